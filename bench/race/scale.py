"""Many files, peers and torrents, and the cost of starting at all."""
import os
import time
from functools import partial

import libtorrent as lt

from race.lab import MIB
from race.programs import SEEDER
from race.scenario import Ahead, AtMost, Scenario
from race.transfers import pairs, transfer

SETTLING_SECONDS, IDLE_SECONDS = 20, 12


def from_crowd(lab, samples, count, program):
    peers = [(f"127.0.1.{number + 1}", SEEDER[1]) for number in range(count)]
    return transfer(lab, samples, lab.libtorrent.seed(samples, crowd=count), program.get(samples, peers), "leecher")


def many_peers(lab):
    return {name: partial(from_crowd, lab, [lab.file(lab.mib // 2)], lab.scaled(200), program) for name, program in lab.both.items()}


def many_torrents(lab):
    return pairs(lab, [lab.file(lab.mib // 40, number=number + 1) for number in range(lab.scaled(20))])


def idle(lab):
    samples = lab.tiny_torrents(lab.scaled(10_000))

    def once(program):
        with lab.seeding(program.seed(samples), len(samples)) as seeder:
            time.sleep(SETTLING_SECONDS)
            before = seeder.cpu()
            time.sleep(IDLE_SECONDS)
            return {"idle CPU": 100 * (seeder.cpu() - before) / IDLE_SECONDS, "memory": seeder.memory}

    return {name: partial(once, program) for name, program in lab.both.items()}


def growth(job, lab):
    """How many times as much the job takes at ten times the size."""
    def once(program):
        small = job(lab, program, 1)
        lab.reset()
        large = job(lab, program, 10)
        return {"time growth": large["time"] / small["time"], "memory growth": large["memory"] / small["memory"]}

    return {"spate": partial(once, lab.spate)}


def from_itself(samples_of):
    def job(lab, program, size):
        samples = samples_of(lab, size)
        return transfer(lab, samples, program.seed(samples), program.get(samples), "both")

    return job


GROWTH = {
    "pieces": ("6,400 and 64,000 pieces", from_itself(lambda lab, size: [lab.file(lab.scaled(100 * size), piece_length=16384)])),
    "files": ("5,000 and 50,000 files", from_itself(lambda lab, size: [lab.small_files(lab.scaled(5000 * size))])),
    "torrents": ("20 and 200 torrents", from_itself(lambda lab, size: lab.tiny_torrents(lab.scaled(20 * size)))),
    "peers": ("20 and 200 peers, each with 4 MiB to give",
              lambda lab, program, size: from_crowd(lab, [lab.file(lab.scaled(80 * size))], lab.scaled(20 * size), program)),
}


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
    Scenario("idle", "seed 10,000 torrents to no one", idle, [AtMost("memory", 300), AtMost("idle CPU", 1)]),
    *(Scenario(f"tenfold-{name}", summary, partial(growth, job), [AtMost("time growth", 10), AtMost("memory growth", 10)])
      for name, (summary, job) in GROWTH.items()),
    Scenario("parse", "read a torrent of 166,000 files", parse, [Ahead("time")]),
    Scenario("info", "start, read a small torrent and exit", lambda lab: info(lab, lab.file(1).torrent), [AtMost("time", 0.15)]),
]
