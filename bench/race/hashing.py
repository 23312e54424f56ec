"""Making and checking a torrent of one file."""
import os
from functools import partial

import libtorrent as lt

from race.lab import MIB
from race.scenario import Ahead, Failure, Scenario

MADE = "out/made.torrent"


def hashes(torrent):
    both = lt.torrent_info(torrent).info_hashes()
    return str(both.v1), str(both.v2)


def create(version, lab):
    sample = lab.file(version=version)

    def once(command):
        figures = lab.run(command)
        if hashes(MADE) != hashes(sample.torrent):
            raise Failure("its info hash is not libtorrent's")
        return figures

    commands = {name: program.create(sample.path, MADE, version, MIB) for name, program in lab.both.items()}
    if version == "v1":
        commands["mktorrent"] = ["mktorrent", "-l", 20, "-t", os.cpu_count(), "-o", MADE, sample.path]
    return {name: partial(once, command) for name, command in commands.items()}


def verify(version, lab):
    sample = lab.file(version=version)
    commands = {name: program.verify(sample) for name, program in lab.both.items()}
    if version == "v1":
        commands["aria2"] = ["aria2c", "-V", "--hash-check-only", "--enable-dht=false", "-d", sample.folder, sample.torrent]
    return {name: partial(lab.run, command) for name, command in commands.items()}


SCENARIOS = [
    Scenario("create-v1", "make a v1 torrent of one file, in 1 MiB pieces", partial(create, "v1"), [Ahead("time", 2)]),
    Scenario("create-v2", "the same as v2", partial(create, "v2"), [Ahead("time", 3)]),
    Scenario("create-hybrid", "the same as a hybrid", partial(create, "hybrid"), [Ahead("time", 3)]),
    Scenario("verify-v1", "check that file against its v1 torrent", partial(verify, "v1"), [Ahead("time", 5)]),
    Scenario("verify-v2", "the same against v2", partial(verify, "v2"), [Ahead("time", 5)]),
]
