"""A tracker that names the one seeder, for programs that cannot be told of a peer directly."""
import http.server
import socket
from contextlib import contextmanager

import libtorrent as lt

from race.link import in_background
from race.programs import SEEDER


class Announce(http.server.BaseHTTPRequestHandler):
    def do_GET(self):
        self.send_response(200)
        self.end_headers()
        self.wfile.write(lt.bencode({"interval": 60, "peers": socket.inet_aton(SEEDER[0]) + SEEDER[1].to_bytes(2, "big")}))

    def log_message(self, *_):
        pass


@contextmanager
def tracker():
    with http.server.HTTPServer(("127.0.0.1", 0), Announce) as server:
        in_background(server.serve_forever)
        try:
            yield f"http://127.0.0.1:{server.server_port}/announce"
        finally:
            server.shutdown()
