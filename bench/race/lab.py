"""The scratch folder: generated data and its torrents, each made when a scenario first asks for it."""
import hashlib
import os
import shutil
import subprocess
import tempfile
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import libtorrent as lt

from race import programs
from race.processes import Process
from race.scenario import Failure

MIB = 1 << 20
FULL_SIZE_MIB = 1024


@dataclass
class Sample:
    """`folder`/`name` is the file or folder that `torrent` describes."""
    torrent: str
    folder: str
    name: str

    @property
    def path(self):
        return os.path.join(self.folder, self.name)

    @property
    def magnet(self):
        return lt.make_magnet_uri(lt.torrent_info(self.torrent))

    def check_download(self):
        if subprocess.call(["diff", "-rq", self.path, os.path.join("out", self.name)], stdout=subprocess.DEVNULL):
            raise Failure("the download differs from the source")


class Lab:
    def __init__(self, spate, mib, timeout):
        self.mib, self.timeout = mib, timeout
        self.spate, self.libtorrent = programs.Spate(spate), programs.Libtorrent()
        self.both = {"libtorrent": self.libtorrent, "spate": self.spate}
        os.environ["SPATE_STATE"] = os.path.abspath("state")
        os.mkdir("data")

    def reset(self):
        """No run finds anything of the one before, nor pays for writing it to disk."""
        for folder in "out", "state":
            shutil.rmtree(folder, ignore_errors=True)
        os.mkdir("out")
        os.sync()

    def warm(self, samples):
        """A virtual machine may give free memory back to its host, and the next writer then waits several times as long for it.
        Writing as much just before spares each program most of that, however long its seeder took to start."""
        block = bytes(MIB)
        with tempfile.TemporaryFile(dir=".", buffering=0) as out:
            for _ in range(sum(lt.torrent_info(sample.torrent).total_size() for sample in samples) * 5 // 4 // MIB + 256):
                out.write(block)

    def scaled(self, count, least=2):
        return max(least, count * min(self.mib, FULL_SIZE_MIB) // FULL_SIZE_MIB)

    def file(self, mib=None, version="v1", piece_length=MIB, number=0):
        mib = self.mib if mib is None else max(1, mib)
        name = f"{mib}-{number}.bin"
        if not os.path.exists(f"data/{name}"):
            with open(f"data/{name}", "wb") as out:
                for _ in range(mib):
                    out.write(os.urandom(MIB))
        return self.describe(name, version, piece_length)

    def small_files(self, count):
        """From 1 to 8 KiB each, a hundred to a folder."""
        name = f"{count}-files"
        if not os.path.exists(f"data/{name}"):
            for index in range(count):
                os.makedirs(f"data/{name}/{index // 100}", exist_ok=True)
                with open(f"data/{name}/{index // 100}/{index}.bin", "wb") as out:
                    out.write(os.urandom(1024 + index * 7919 % 7168))
        return self.describe(name, "v1", MIB // 4)

    def tiny_torrents(self, count):
        """One piece each."""
        samples = [Sample(f"tiny-{number}.torrent", "data", f"tiny-{number}.bin") for number in range(count)]
        for sample in (sample for sample in samples if not os.path.exists(sample.torrent)):
            data = os.urandom(4096)
            info = {"name": sample.name, "length": len(data), "piece length": 16384, "pieces": hashlib.sha1(data).digest()}
            Path(sample.path).write_bytes(data)
            Path(sample.torrent).write_bytes(lt.bencode({"info": info}))
        return samples

    def describe(self, name, version, piece_length):
        sample = Sample(f"{name}-{version}-{piece_length}.torrent", "data", name)
        if not os.path.exists(sample.torrent):
            subprocess.check_call(self.libtorrent.create(sample.path, sample.torrent, version, piece_length))
        return sample

    def start(self, command):
        return Process(command, self.timeout)

    def run(self, command):
        with Process(command, self.timeout, stdout=subprocess.DEVNULL) as process:
            return process.finish()

    @contextmanager
    def seeding(self, command, torrents=1):
        """A seeder prints a line for each torrent once it serves it."""
        with self.start(command) as process:
            for _ in range(torrents):
                process.read_line()
            yield process
