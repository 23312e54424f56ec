"""Playing a file from a magnet link, through a slow link to libtorrent."""
import http.client
import statistics
import time
import urllib.request
from contextlib import ExitStack
from functools import partial

from race.lab import MIB
from race.link import CHUNK, Link
from race.programs import SEEDER, WebTorrent
from race.scenario import Ahead, AtMost, Failure, Scenario, Within

SEEKS = (50, 20, 37, 59, 28, 43, 12)  # in 64ths of the file
SLOW_SEEDER = ("127.0.0.1", 7002)


def play(url, sample, offset):
    """As a player does: asks for the rest of the file, plays for a second and hangs up. Returns when the first 64 KiB came."""
    try:
        with urllib.request.urlopen(urllib.request.Request(url, headers={"Range": f"bytes={offset}-"}), timeout=30) as reply:
            data = reply.read(CHUNK)
            arrived = time.perf_counter()
            for _ in range(10):
                data += reply.read(CHUNK)
                time.sleep(0.1)
    except http.client.HTTPException as error:
        raise Failure(repr(error)) from error
    with open(sample.path, "rb") as source:
        source.seek(offset)
        if data != source.read(11 * CHUNK):
            raise Failure(f"wrong bytes at {offset}")
    return arrived


def seeks(lab, piece_length=MIB, rate=8 * MIB, version="v1", slow_seeder=False):
    """The file is what the link passes in 64 seconds, so that little of it is there before it is sought."""
    mib = lab.scaled(64 * rate // MIB, least=16)
    sample = lab.file(mib, version, piece_length)

    def once(program):
        with ExitStack() as stack:
            stack.enter_context(lab.seeding(lab.libtorrent.seed([sample])))
            links = [stack.enter_context(Link(rate))]
            if slow_seeder:
                stack.enter_context(lab.seeding(lab.libtorrent.seed([sample], port=SLOW_SEEDER[1])))
                links.insert(0, stack.enter_context(Link(16 * 1024, host="127.0.0.2", seeder=SLOW_SEEDER)))
            client = stack.enter_context(lab.start(program.stream(sample, [link.address for link in links])))
            url = client.read_line()
            start, waits = play(url, sample, 0) - client.started, []
            for place in SEEKS:
                asked = time.perf_counter()
                waits.append(play(url, sample, mib * MIB * place // 64) - asked)
        return {"start": start, "median seek": statistics.median(waits), "worst seek": max(waits)}

    one_piece = dict.fromkeys(("median seek", "worst seek"), piece_length / rate)
    players = {**lab.both, "webtorrent": WebTorrent()} if WebTorrent.is_installed and version == "v1" else lab.both
    return {**{name: partial(once, program) for name, program in players.items()}, "link": lambda: one_piece}


def full_link(lab):
    rate, sample = 8 * MIB, lab.file(64)

    def once(program):
        with lab.seeding(lab.libtorrent.seed([sample])), Link(rate) as link, lab.start(program.stream(sample, [link.address])) as client:
            with urllib.request.urlopen(client.read_line(), timeout=30) as reply:
                reply.read(CHUNK)
                return {"idle link": max(0, 100 - 100 * link.measure(4) / rate)}

    return {name: partial(once, program) for name, program in lab.both.items()}


def cache(lab, piece_length):
    sample = lab.file(lab.mib // 2, piece_length=piece_length)

    def once():
        with lab.seeding(lab.libtorrent.seed([sample])), lab.start(lab.spate.stream(sample, [SEEDER], cache="64MiB")) as client:
            with urllib.request.urlopen(client.read_line(), timeout=30) as reply, open(sample.path, "rb") as source:
                while expected := source.read(MIB):
                    if reply.read(MIB) != expected:
                        raise Failure(f"wrong bytes before {source.tell()}")
            return {"time": time.perf_counter() - client.started, "memory": client.memory}

    return {"spate": once}


SEEK = Within("median seek", 2.5, "link")
SCENARIOS = [
    Scenario("seeks", 'start and seek with 1 MiB pieces at 8 MiB/s; "link" is one piece over the link', seeks, [SEEK, Ahead("start")]),
    Scenario("seeks-small", "256 KiB pieces at 2 MiB/s", partial(seeks, piece_length=MIB // 4, rate=2 * MIB), [SEEK]),
    Scenario("seeks-large", "4 MiB pieces at 16 MiB/s", partial(seeks, piece_length=4 * MIB, rate=16 * MIB), [SEEK]),
    Scenario("seeks-v2", "4 MiB v2 pieces at 8 MiB/s, where a block needs no whole piece",
             partial(seeks, piece_length=4 * MIB, version="v2"), [Within("median seek", 1, "link")]),
    Scenario("slow-seeder", "as seeks, with a second seeder at 16 KiB/s", partial(seeks, slow_seeder=True),
             [SEEK, Within("worst seek", 8, "link")]),
    Scenario("full-link", "the share of the link that goes unused while a player does not seek", full_link, [AtMost("idle link", 10)]),
    Scenario("cache", "read half of the data through --cache 64MiB, in 8 MiB pieces", partial(cache, piece_length=8 * MIB),
             [AtMost("memory", 128)]),
    Scenario("cache-large", "the same in 16 MiB pieces", partial(cache, piece_length=16 * MIB), [AtMost("memory", 128)]),
]
