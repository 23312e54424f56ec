"""A slow or distant link, as a TCP relay in front of a seeder."""
import queue
import socket
import threading
import time
from contextlib import suppress

from race.programs import SEEDER

CHUNK = 1 << 16


def in_background(function, *arguments):
    threading.Thread(target=function, args=arguments, daemon=True).start()


class Link:
    """Passes `rate` bytes a second from the seeder, and holds each byte for half of `round_trip` seconds either way."""

    def __init__(self, rate=0, round_trip=0, host="127.0.0.1", seeder=SEEDER):
        self.rate, self.delay, self.seeder = rate, round_trip / 2, seeder
        self.passed = 0
        self.server = socket.create_server((host, 0))
        self.address = self.server.getsockname()
        in_background(self.accept)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.server.shutdown(socket.SHUT_RDWR)
        self.server.close()

    def measure(self, seconds):
        """Bytes a second from the seeder, once the first payload has passed and a second more."""
        deadline = time.perf_counter() + 30
        while self.passed < CHUNK and time.perf_counter() < deadline:
            time.sleep(0.01)
        time.sleep(1)
        start, before = time.perf_counter(), self.passed
        time.sleep(seconds)
        return (self.passed - before) / (time.perf_counter() - start)

    def accept(self):
        with suppress(OSError):
            while True:
                near, far = self.server.accept()[0], socket.socket()
                if self.rate:
                    far.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 4 * CHUNK)
                far.connect(self.seeder)
                for end in near, far:
                    end.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                in_background(self.send, self.delayed(self.receive(near, CHUNK)), far)
                in_background(self.send, self.delayed(self.paced(far)), near)

    def paced(self, source):
        due = time.perf_counter()
        for data in self.receive(source, min(CHUNK, self.rate // 16) if self.rate else 16 * CHUNK):
            if self.rate:
                due = max(due, time.perf_counter() - 0.005) + len(data) / self.rate
                time.sleep(max(0, due - time.perf_counter()))
            self.passed += len(data)
            yield data

    def delayed(self, chunks):
        if not self.delay:
            yield from chunks
            return
        on_the_wire = queue.SimpleQueue()

        def fill():
            for data in chunks:
                on_the_wire.put((time.perf_counter() + self.delay, data))
            on_the_wire.put(None)

        in_background(fill)
        for due, data in iter(on_the_wire.get, None):
            time.sleep(max(0, due - time.perf_counter()))
            yield data

    @staticmethod
    def receive(source, size):
        with suppress(OSError):
            while data := source.recv(size):
                yield data

    @staticmethod
    def send(chunks, sink):
        with suppress(OSError):
            for data in chunks:
                sink.sendall(data)
        with suppress(OSError):
            sink.shutdown(socket.SHUT_RDWR)
