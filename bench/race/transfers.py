"""One file from one peer."""
from functools import partial

from race.link import Link
from race.programs import SEEDER, script
from race.scenario import Ahead, AtMost, Scenario, Within
from race.tracker import tracker


def transfer(lab, samples, seed, get, charge):
    """Time is the download's. CPU and memory are those of the "seeder", the "leecher" or "both" (the sum, and the larger)."""
    with lab.seeding(seed, len(samples)) as seeder:
        lab.warm(samples)
        before = seeder.cpu()
        figures = lab.run(get)
        spent = seeder.cpu() - before
    if charge == "seeder":
        figures.update(CPU=spent, memory=seeder.memory)
    elif charge == "both":
        figures.update(CPU=figures["CPU"] + spent, memory=max(figures["memory"], seeder.memory))
    for sample in samples:
        sample.check_download()
    return figures


def pairs(lab, samples, **options):
    """Each program downloads from itself."""
    return {name: partial(transfer, lab, samples, program.seed(samples, **options), program.get(samples, **options), "both")
            for name, program in lab.both.items()}


def leech(lab):
    samples = [lab.file()]
    once = partial(transfer, lab, samples, lab.libtorrent.seed(samples), charge="leecher")

    def aria2():
        with tracker() as url:
            return once(["aria2c", "--enable-dht=false", "--seed-time=0", "--file-allocation=none", "-d", "out",
                         f"--bt-tracker={url}", samples[0].torrent])

    return {**{name: partial(once, program.get(samples)) for name, program in lab.both.items()}, "aria2": aria2}


def seed(lab):
    samples = [lab.file()]
    return {name: partial(transfer, lab, samples, program.seed(samples), lab.libtorrent.get(samples), "seeder")
            for name, program in lab.both.items()}


def pair(lab):
    sample = lab.file()
    send, receive = script("plain.py", "send", sample.path, SEEDER[1]), script("plain.py", "receive", f"out/{sample.name}", SEEDER[1])
    return {**pairs(lab, [sample]), "copy": partial(transfer, lab, [sample], send, receive, "both")}


def distant(lab):
    samples = [lab.file(lab.mib // 4)]

    def once(program):
        with Link(round_trip=0.1) as link:
            return transfer(lab, samples, lab.libtorrent.seed(samples), program.get(samples, [link.address]), "leecher")

    return {name: partial(once, program) for name, program in lab.both.items()}


SCENARIOS = [
    Scenario("leech", "each program downloads from one libtorrent seeder", leech, [Ahead("CPU", 2)]),
    Scenario("seed", "libtorrent downloads from each program; CPU is the seeder's", seed, [Ahead("CPU", 3)]),
    Scenario("pair", 'each downloads from itself; "copy" is the same bytes through a socket into a file, unhashed', pair,
             [Ahead("time", 4), Within("time", 2, "copy"), AtMost("memory", 128)]),
    Scenario("pair-rc4", "the same, encrypted", lambda lab: pairs(lab, [lab.file()], encryption="require"), [Ahead("time", 2)]),
    Scenario("pair-utp", "the same over uTP, with a sixteenth of the data",
             lambda lab: pairs(lab, [lab.file(lab.mib // 16)], transport="utp"), [Ahead("time", 10)]),
    Scenario("low-memory", "the same under each program's low-memory preset, with a quarter of the data",
             lambda lab: pairs(lab, [lab.file(lab.mib // 4)], preset="low-memory"), [AtMost("memory", 64)]),
    Scenario("round-trip", "a quarter of the data from one libtorrent seeder, 100 ms away", distant, [Ahead("time")]),
]
