"""The results as Markdown."""
import json
import os
import re
import subprocess

import libtorrent as lt

from race.lab import FULL_SIZE_MIB
from race.programs import PEERS
from race.scenario import show

COLUMNS = ("scenario", "figure", "Spate", "libtorrent", "others", "ratio", "target", "met")


def markdown(outcomes, arguments):
    table = [COLUMNS, ["---"] * len(COLUMNS), *(row(outcome, target) for outcome in outcomes for target in outcome.scenario.targets)]
    return "\n".join([*("| " + " | ".join(cells) + " |" for cells in table), "", conditions(arguments)])


def row(outcome, target):
    cells = {name: show(target.figure, figures[target.figure]) for name, figures in outcome.medians.items() if target.figure in figures}
    cells.update((name, "failed") for name in outcome.failures)
    ratio, met = target.judge(outcome.medians) if "spate" in outcome.medians else ("", False if "spate" in cells else None)
    spate, libtorrent = cells.pop("spate", ""), cells.pop("libtorrent", "")
    others = ", ".join(f"{name} {cell}" for name, cell in cells.items())
    verdict = {True: "yes", False: "**no**", None: ""}[met]
    return [outcome.scenario.name, target.figure, spate, libtorrent, others, ratio, target.goal(), verdict]


def conditions(arguments):
    with open("/proc/cpuinfo") as source:
        cpu = source.read()
    model = re.search(r"model name\s*: (.*)", cpu)
    vectors = "AVX-512" if "avx512bw" in cpu and os.environ.get("DOTNET_EnableAVX512") != "0" else "no AVX-512"
    with open(os.path.join(PEERS, "package.json")) as source:
        webtorrent = json.load(source)["dependencies"]["webtorrent"]
    shrunk = " Counts of files and peers were cut to match." if arguments.mib < FULL_SIZE_MIB else ""
    return (f"{arguments.mib} MiB, median of {arguments.runs}.{shrunk} "
            f"{model[1] if model else os.uname().machine}, {os.cpu_count()} cores, {vectors}. "
            f"Spate {version(arguments.spate, '--version')}, libtorrent {lt.__version__}, "
            f"aria2 {version('aria2c', '--version')}, mktorrent {version('mktorrent', '-h')}, WebTorrent {webtorrent}.")


def version(*command):
    return re.search(r"\d+(\.\d+)+", subprocess.run(command, capture_output=True, text=True).stdout)[0]
