"""Many files, peers and torrents, and the cost of starting at all."""
import os
from functools import partial

import libtorrent as lt

from race.lab import MIB
from race.programs import SEEDER
from race.scenario import Ahead, AtMost, Scenario
from race.transfers import pairs, transfer


def many_peers(lab):
    samples = [lab.file(lab.mib // 2)]
    count = lab.scaled(200)
    peers = [(f"127.0.1.{number + 1}", SEEDER[1]) for number in range(count)]
    crowd = lab.libtorrent.seed(samples, crowd=count)
    return {name: partial(transfer, lab, samples, crowd, program.get(samples, peers), "leecher") for name, program in lab.both.items()}


def many_torrents(lab):
    return pairs(lab, [lab.file(lab.mib // 40, number=number + 1) for number in range(lab.scaled(20))])


def parse(lab):
    """libtorrent only loads the torrent, while Spate also lists it."""
    files = [{"length": 20_000 + index, "path": ["collection", f"volume {index // 1000}", f"part {index // 50}", f"scan-{index:040}.png"]}
             for index in range(lab.scaled(166_000))]
    pieces = -(-sum(file["length"] for file in files) // MIB)
    with open("huge.torrent", "wb") as out:
        out.write(lt.bencode({"info": {"name": "huge", "piece length": MIB, "pieces": os.urandom(20 * pieces), "files": files}}))
    return info(lab, "huge.torrent")


def info(lab, torrent):
    return {name: partial(lab.run, program.info(torrent)) for name, program in lab.both.items()}


SCENARIOS = [
    Scenario("small-files", "each program downloads 50,000 files of 1 to 8 KiB from itself",
             lambda lab: pairs(lab, [lab.small_files(lab.scaled(50_000))]), [Ahead("time")]),
    Scenario("many-peers", "half of the data from 200 libtorrent seeders", many_peers, [Ahead("time"), Ahead("CPU")]),
    Scenario("many-torrents", "each downloads 20 torrents at once from itself, half of the data in all", many_torrents, [Ahead("time")]),
    Scenario("parse", "read a torrent of 166,000 files", parse, [Ahead("time")]),
    Scenario("info", "start, read a small torrent and exit", lambda lab: info(lab, lab.file(1).torrent), [AtMost("time", 0.15)]),
]
