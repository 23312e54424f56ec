import argparse
import json
import os
import signal
import socket
import sys
import tempfile

import race
from race import hashing, rates, report, scale, sending, server, streaming, transfers
from race.lab import FULL_SIZE_MIB, Lab

SCENARIOS = {scenario.name: scenario for module in (hashing, transfers, scale, streaming, rates, server, sending)
             for scenario in module.SCENARIOS}


def read_arguments():
    listing = "scenarios (default: all):\n" + "\n".join(f"  {name:18}{scenario.summary}" for name, scenario in SCENARIOS.items())
    parser = argparse.ArgumentParser("bench/run", description=race.__doc__, epilog=listing,
                                     formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("scenarios", nargs="*", metavar="SCENARIO")
    parser.add_argument("--spate", type=os.path.abspath, metavar="PATH", help="the spate executable (default: publish this tree)")
    parser.add_argument("--mib", type=int, default=2048,
                        help=f"size of the data (default 2048); below {FULL_SIZE_MIB}, counts of files and peers shrink with it")
    parser.add_argument("--runs", type=int, default=3, help="runs of each program (default 3)")
    parser.add_argument("--only", action="append", metavar="PROGRAM", help="run only this program, such as spate; repeatable")
    parser.add_argument("--timeout", type=int, default=180, help="seconds for one run (default 180)")
    parser.add_argument("--json", type=os.path.abspath, metavar="FILE", help="also save every median there")
    arguments = parser.parse_args()
    if unknown := set(arguments.scenarios) - set(SCENARIOS):
        parser.error(f"no scenario is called {', '.join(sorted(unknown))}")
    if min(arguments.mib, arguments.runs, arguments.timeout) < 1:
        parser.error("--mib, --runs and --timeout must be at least 1")
    if not os.access(arguments.spate or "", os.X_OK):
        parser.error(f"cannot run {arguments.spate}")
    return arguments


def main():
    arguments = read_arguments()
    if [name for _, name in socket.if_nameindex()] != ["lo"]:
        sys.exit("Run this through bench/run, which cuts it off from the network.")
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that peers are stopped and gigabytes deleted
    with tempfile.TemporaryDirectory(prefix="spate-bench-") as scratch:
        os.chdir(scratch)
        lab = Lab(arguments.spate, arguments.mib, arguments.timeout)
        outcomes = [SCENARIOS[name].race(lab, arguments.runs, arguments.only) for name in arguments.scenarios or SCENARIOS]
        os.chdir("/")
    print(report.markdown(outcomes, arguments))
    if arguments.json:
        with open(arguments.json, "w") as out:
            json.dump({outcome.scenario.name: {**outcome.medians, **outcome.failures} for outcome in outcomes}, out, indent=1)
    return 1 if any(outcome.failures for outcome in outcomes) else 0


sys.exit(main())
