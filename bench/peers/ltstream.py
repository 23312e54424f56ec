"""Serves a single-file torrent over HTTP as libtorrent's streaming guide suggests: deadlines on the pieces ahead of the reader."""
import http.server
import re
import threading
from contextlib import suppress

import libtorrent as lt

READ_AHEAD = 4 << 20


class Pieces:
    def __init__(self, handle):
        self.handle, self.torrent = handle, handle.torrent_file()
        self.arrived, self.changed = {}, threading.Condition()

    def deliver(self, alert):
        with self.changed:
            self.arrived[alert.piece] = alert.buffer
            self.changed.notify_all()

    def read(self, offset):
        """Yields the file from `offset` on."""
        size, count = self.torrent.piece_length(), self.torrent.num_pieces()
        self.handle.clear_piece_deadlines()
        first = asked = offset // size
        for piece in range(first, count):
            while asked < min(count, piece + max(2, READ_AHEAD // size)):
                self.handle.set_piece_deadline(asked, 500 * (asked - piece), lt.deadline_flags_t.alert_when_available)
                asked += 1
            with self.changed:
                self.changed.wait_for(lambda: piece in self.arrived)
                data = self.arrived[piece]
            yield data[offset % size if piece == first else 0:]


def serve(session, handle):
    pieces = Pieces(handle)
    length = pieces.torrent.files().file_size(0)

    class Player(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            offset = int(re.match(r"bytes=(\d+)-", self.headers.get("Range", "bytes=0-"))[1])
            self.send_response(206)
            self.send_header("Content-Range", f"bytes {offset}-{length - 1}/{length}")
            self.send_header("Content-Length", length - offset)
            self.end_headers()
            with suppress(OSError):
                for data in pieces.read(offset):
                    self.wfile.write(data)

        def log_message(self, *_):
            pass

    server = http.server.ThreadingHTTPServer(("127.0.0.1", 0), Player)
    threading.Thread(target=server.serve_forever, daemon=True).start()
    print(f"http://127.0.0.1:{server.server_port}/0", flush=True)
    while True:
        session.wait_for_alert(1000)
        for alert in session.pop_alerts():
            if isinstance(alert, lt.read_piece_alert) and not alert.error.value():
                pieces.deliver(alert)
