"""The web app: a long list, a restart with many seeds, and a finished file."""
import base64
import filecmp
import json
import os
import subprocess
import time
import urllib.request
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial

from race.processes import Process
from race.scenario import AtMost, Failure, Scenario, Within

PASSWORD = "only for this run"
NGINX_PORT = 7080
NGINX = """daemon off; master_process off; pid nginx.pid; events {{ }}
http {{
  access_log off; sendfile on; tcp_nopush on;
  client_body_temp_path tmp; proxy_temp_path tmp; fastcgi_temp_path tmp; uwsgi_temp_path tmp; scgi_temp_path tmp;
  server {{ listen 127.0.0.1:{port}; root {root}; }}
}}"""


class Server:
    """A data folder, and a token that outlasts restarts."""

    def __init__(self, lab, folder):
        self.command = ["env", f"SPATE_ADMIN_PASSWORD={PASSWORD}", *lab.spate.in_swarm(["serve", "--data", folder], {})]
        self.command += ["--listen", "127.0.0.1:0", "--set", "seed-ratio="]
        self.timeout, self.url = lab.timeout, None
        self.authorization = "Basic " + base64.b64encode(f"admin:{PASSWORD}".encode()).decode()
        with self.running():
            self.authorization = "Bearer " + self.call("tokens", b"")["token"]

    @contextmanager
    def running(self, patience=1):
        with Process(self.command, patience * self.timeout) as process:
            self.url = process.read_line()
            yield process

    def call(self, path, body=None, **headers):
        request = urllib.request.Request(f"{self.url}/v1/{path}", body, {"Authorization": self.authorization, **headers})
        with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request) as response:
            return json.load(response)

    def curl(self, path, *arguments):
        return curl("-H", f"Authorization: {self.authorization}", *arguments, f"{self.url}/v1/{path}")

    def seed(self, number):
        body = f'--b\r\nContent-Disposition: form-data; name="file"; filename="{number}.txt"\r\n\r\n{number}\r\n--b--\r\n'
        self.call("seeds", body.encode(), **{"Content-Type": "multipart/form-data; boundary=b"})

    def wait_until_done(self, count):
        while self.call("downloads?state=done&limit=0")["total"] < count:
            time.sleep(0.1)


def curl(*arguments):
    return subprocess.check_output(["curl", "-fsS", "--noproxy", "*", *arguments], text=True)


def many_downloads(lab):
    count = lab.scaled(10_000)
    server = Server(lab, "server-list")
    with server.running(patience=10), ThreadPoolExecutor(8) as pool:
        list(pool.map(server.seed, range(count)))
        server.wait_until_done(count)

    def once():
        with server.running() as process:
            page = server.call("downloads")
            answered = time.perf_counter()
            if page["total"] != count or not all(item["isSeeding"] for item in page["items"]):
                raise Failure("the restart lost downloads")
            server.call("downloads")
            return {"start": answered - process.started, "first page": time.perf_counter() - answered}

    return {"spate": once}


def finished_file(lab):
    sample = lab.file()
    server = Server(lab, "server-file")
    with server.running():
        download = json.loads(server.curl("seeds", "-F", f"file=@{sample.path}"))
        server.wait_until_done(1)
    folder = os.path.abspath(f"server-file/downloads/{download['infoHash']}")
    with open("nginx.conf", "w") as out:
        out.write(NGINX.format(port=NGINX_PORT, root=folder))

    def measure(fetch):
        fetch("-o", "out/copy")
        if not filecmp.cmp(sample.path, "out/copy", shallow=False):
            raise Failure("the download differs from the source")
        os.remove("out/copy")
        return {"time": float(fetch("-o", os.devnull, "-w", "%{time_total}"))}

    def spate():
        with server.running():
            return measure(partial(server.curl, f"downloads/{download['id']}/files/0"))

    def nginx():
        with lab.start(["/usr/sbin/nginx", "-p", os.getcwd(), "-e", "stderr", "-c", "nginx.conf"]):
            return measure(partial(curl, "--retry", "5", "--retry-connrefused", f"http://127.0.0.1:{NGINX_PORT}/{sample.name}"))

    return {"nginx": nginx, "spate": spate}


SCENARIOS = [
    Scenario("server-list", "the web app's first answer after kill -9 with 10,000 seeds, and a page of its list while they load",
             many_downloads, [AtMost("start", 3), AtMost("first page", 0.2)]),
    Scenario("server-file", "curl fetches a finished file from the web app, and from nginx with sendfile",
             finished_file, [Within("time", 1.42, "nginx")]),
]
