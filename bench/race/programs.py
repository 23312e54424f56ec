"""The command line of each job, for Spate and for libtorrent. Both take the same keywords."""
import os
import sys

PEERS = os.path.join(os.path.dirname(os.path.dirname(os.path.abspath(__file__))), "peers")
SEEDER = ("127.0.0.1", 7001)


def script(name, *arguments):
    return [sys.executable, os.path.join(PEERS, name), *map(str, arguments)]


def flags(peers=(), **options):
    words = [word for host, port in peers for word in ("--peer", f"{host}:{port}")]
    return words + [word for name, value in options.items() for word in ("--" + name.replace("_", "-"), str(value))]


class Program:
    """ltpeer.py takes Spate's own commands and flags."""
    launcher = []
    alone = []

    def create(self, path, torrent, version, piece_length):
        return [*self.launcher, "create", path, "-o", torrent, *flags(format=version, piece_length=piece_length)]

    def verify(self, sample):
        return [*self.launcher, "verify", sample.torrent, "--data", sample.folder]

    def info(self, torrent):
        return [*self.launcher, "info", torrent]

    def seed(self, samples, **options):
        torrents = [sample.torrent for sample in samples]
        return self.in_swarm(["seed", *torrents, "--data", samples[0].folder], {"port": SEEDER[1], **options})

    def get(self, samples, peers=(SEEDER,), **options):
        return self.in_swarm(["get", *(sample.torrent for sample in samples), "-o", "out"], {"peers": peers, **options})

    def stream(self, sample, peers, **options):
        place = [] if "cache" in options else ["-o", "out"]
        return self.in_swarm(["stream", sample.magnet, *place], {"peers": peers, **options})

    def in_swarm(self, words, options):
        return [*self.launcher, *words, *self.alone, *flags(**{"port": 0, "transport": "tcp", "encryption": "off", **options})]


class Spate(Program):
    alone = ["--no-dht", "--no-lsd", "--no-port-mapping", "--no-trackers"]

    def __init__(self, executable):
        self.launcher = [executable]


class Libtorrent(Program):
    launcher = script("ltpeer.py")


class WebTorrent:
    """It only streams here."""
    node = os.environ.get("SPATE_BENCH_NODE")
    is_installed = node is not None and os.path.isdir(os.path.join(PEERS, "node_modules", "webtorrent"))

    def stream(self, sample, peers):
        return [self.node, os.path.join(PEERS, "webtorrent.mjs"), sample.magnet, "out", *(f"{host}:{port}" for host, port in peers)]
