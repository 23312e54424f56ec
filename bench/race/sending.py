"""The web app's memory while it sends a large download on. Run as a program, this is a Gofile that keeps nothing."""
import hashlib
import json
import os
import shutil
import sys
import time
from contextlib import contextmanager
from functools import partial
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from race.scenario import AtMost, Failure, Scenario
from race.server import Server

PEERS = os.path.join(os.path.dirname(os.path.dirname(os.path.abspath(__file__))), "peers")
S3RVER = """new (require(process.argv[1]))({ address: '127.0.0.1', port: 0, silent: true, vhostBuckets: false, directory: 'out',
  configureBuckets: [{ name: 'bench' }] }).run().then(({ port }) => console.log(port))"""


class GofileSink(BaseHTTPRequestHandler):
    """One reply serves as an account, a folder and a file."""

    def do_POST(self):
        left, md5, size = int(self.headers.get("Content-Length", 0)), hashlib.md5(), 0
        if self.path == "/uploadfile":
            blank_lines = 0
            while blank_lines < 2:  # the file starts after the second part's headers
                line = self.rfile.readline()
                left, blank_lines = left - len(line), blank_lines + (line == b"\r\n")
            end = len(f"\r\n--{self.headers.get_boundary()}--\r\n")
            while size < left - end and (chunk := self.rfile.read(min(1 << 20, left - end - size))):
                md5.update(chunk)
                size += len(chunk)
        self.rfile.read(left - size)
        data = {"id": "1", "token": "guest", "tier": "guest", "rootFolder": "0", "size": size, "md5": md5.hexdigest()}
        self.send_response(200)
        self.end_headers()
        self.wfile.write(json.dumps({"status": "ok", "data": data}).encode())

    do_GET = do_DELETE = do_POST


@contextmanager
def gofile(lab):
    with lab.start([sys.executable, "-m", "race.sending"]) as sink:
        yield {"settings": {"kind": "gofile", "endpoint": f"http://127.0.0.1:{sink.read_line()}"}}


@contextmanager
def s3(lab):
    with lab.start(["node", "-e", S3RVER, os.path.join(PEERS, "node_modules", "s3rver")]) as s3rver:
        yield {"settings": {"kind": "s3", "bucket": "bench", "endpoint": f"http://127.0.0.1:{s3rver.read_line()}"},
               "credentials": {"accessKeyId": "S3RVER", "secretAccessKey": "S3RVER"}}


@contextmanager
def folder(_):
    yield {"settings": {"kind": "folder", "folder": os.path.abspath("out")}}


def send(place, lab):
    """Twice the data, as a zip. The server starts afresh, so that nothing of taking the file in hides what sending it needs."""
    shutil.rmtree("server-send", ignore_errors=True)
    server = Server(lab, "server-send")
    json_body = {"Content-Type": "application/json"}
    sample = lab.file(2 * lab.mib)
    with server.running():
        download = "downloads/" + json.loads(server.curl("seeds", "-F", f"file=@{sample.path}"))["id"]
        server.wait_until_done(1)

    def once():
        with place(lab) as destination, server.running() as process:
            name = str(time.time_ns())
            server.call("destinations", json.dumps({"name": name, "zip": True, **destination}).encode(), **json_body)
            server.call(download)
            time.sleep(2)  # for the seed to load
            process.memory = 0  # forgets the peak of starting
            time.sleep(0.2)
            before, started = process.memory, time.perf_counter()
            state = server.call(f"{download}/send", json.dumps({"destination": name}).encode(), **json_body)
            while state["state"] != "done":
                if state["state"] == "failed":
                    raise Failure(state["reason"])
                time.sleep(0.5)
                state = server.call(download)
            if server.call("copies")["items"][0]["length"] < os.path.getsize(sample.path):
                raise Failure("less than the file was sent")
            return {"time": time.perf_counter() - started, "added memory": process.memory - before}

    return {"spate": once}


def scenario(place, what):
    return Scenario(f"send-{place.__name__}", f"the web app sends a zip of twice the data to {what}", partial(send, place),
                    [AtMost("added memory", 100)])


SCENARIOS = [scenario(gofile, "a stand-in for Gofile"), scenario(s3, "s3rver"), scenario(folder, "a folder")]

if __name__ == "__main__":
    with ThreadingHTTPServer(("127.0.0.1", 0), GofileSink) as listener:
        print(listener.server_port, flush=True)
        listener.serve_forever()
