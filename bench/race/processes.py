"""Runs programs and measures them."""
import os
import select
import signal
import subprocess
import tempfile
import threading
import time

from race.scenario import Failure


class Process:
    """A program that runs until its `with` block ends, or its time is up."""

    def __init__(self, command, timeout, stdout=subprocess.PIPE):
        self.timeout, self.memory = timeout, 0
        self.errors = tempfile.TemporaryFile()
        self.ended = threading.Event()
        self.started = time.perf_counter()
        self.child = subprocess.Popen([str(word) for word in command], stdin=subprocess.DEVNULL, stdout=stdout, stderr=self.errors,
                                      bufsize=0)
        threading.Thread(target=self.watch, daemon=True).start()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.ended.set()
        self.child.kill()
        self.child.wait()
        self.errors.close()

    def watch(self):
        while not self.ended.wait(0.01):
            try:
                if time.perf_counter() - self.started > self.timeout:
                    os.kill(self.child.pid, signal.SIGKILL)  # Popen.kill would also reap it, behind the back of finish
                with open(f"/proc/{self.child.pid}/status") as status:
                    self.memory = max([self.memory, *(int(line.split()[1]) / 1024 for line in status if line.startswith("RssAnon"))])
            except OSError:
                return

    def cpu(self):
        with open(f"/proc/{self.child.pid}/stat") as stat:
            return sum(map(int, stat.read().rsplit(")", 1)[1].split()[11:13])) / os.sysconf("SC_CLK_TCK")

    def read_line(self):
        ready, _, _ = select.select([self.child.stdout], [], [], self.timeout)
        line = self.child.stdout.readline().decode().strip() if ready else ""
        if not line:
            raise self.failure("printed nothing")
        return line

    def finish(self):
        _, status, usage = os.wait4(self.child.pid, 0)
        elapsed = time.perf_counter() - self.started
        self.child.returncode = os.waitstatus_to_exitcode(status)
        if status:
            raise self.failure("ran out of time" if elapsed > self.timeout else f"exit {self.child.returncode}")
        return {"time": elapsed, "CPU": usage.ru_utime + usage.ru_stime, "memory": self.memory}

    def failure(self, what):
        self.errors.seek(0)
        return Failure(": ".join([what, *self.errors.read().decode(errors="replace").splitlines()[-1:]]))
