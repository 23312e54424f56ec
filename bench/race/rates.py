"""How closely a rate limit is kept, measured on the wire."""
from functools import partial

from race.lab import MIB
from race.link import Link
from race.scenario import AtMost, Scenario

RATE = 2 * MIB


def limited(direction, lab):
    seconds = lab.scaled(10, least=3)
    samples = [lab.file(2 * (seconds + 6))]

    def once(program):
        seed = program.seed(samples, upload_limit=RATE) if direction == "upload" else lab.libtorrent.seed(samples)
        get = partial(program.get, download_limit=RATE) if direction == "download" else lab.libtorrent.get
        with lab.seeding(seed), Link() as link, lab.start(get(samples, [link.address])):
            if direction == "download":
                link.measure(1)  # the sockets' buffers fill before the limit holds the sender back
            return {"error": abs(100 * link.measure(seconds) / RATE - 100)}

    return {name: partial(once, program) for name, program in lab.both.items()}


SCENARIOS = [
    Scenario("download-limit", "download from libtorrent under a limit of 2 MiB/s", partial(limited, "download"), [AtMost("error", 5)]),
    Scenario("upload-limit", "upload to libtorrent under a limit of 2 MiB/s", partial(limited, "upload"), [AtMost("error", 5)]),
]
