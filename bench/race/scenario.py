"""A scenario is a field of programs and the targets that Spate has in it."""
import statistics
import sys
from dataclasses import dataclass
from typing import Callable

UNITS = {"time": "{:.2f} s", "CPU": "{:.2f} s", "memory": "{:.0f} MiB", "start": "{:.2f} s", "median seek": "{:.3f} s",
         "worst seek": "{:.3f} s", "idle link": "{:.1f}%", "error": "{:.1f}%", "first page": "{:.3f} s",
         "idle CPU": "{:.1f}%", "time growth": "{:.1f}×", "memory growth": "{:.1f}×", "added memory": "{:.0f} MiB"}

# Not programs, but what the machine or the link allows.
LIMITS = ("copy", "link")


class Failure(Exception):
    """A program did not do the job, so it gets no figures."""


def show(figure, value):
    return UNITS[figure].format(value)


@dataclass
class Ahead:
    """The best rival needs `factor` times as much as Spate."""
    figure: str
    factor: float = 1

    def goal(self):
        return f"{self.factor:g}× ahead" if self.factor > 1 else "ahead"

    def judge(self, medians):
        rivals = [row[self.figure] for name, row in medians.items() if name not in ("spate", *LIMITS)]
        if not rivals:
            return "no rival", None
        lead = min(rivals) / max(medians["spate"][self.figure], 0.001)
        return f"{lead:.2f}×", lead >= self.factor


@dataclass
class Within:
    """Spate needs at most `factor` times as much as one of LIMITS."""
    figure: str
    factor: float
    limit: str

    def goal(self):
        return f"within {self.factor:g}× of {self.limit}"

    def judge(self, medians):
        if self.limit not in medians:
            return f"no {self.limit}", None
        ratio = medians["spate"][self.figure] / medians[self.limit][self.figure]
        return f"{ratio:.2f}×", ratio <= self.factor


@dataclass
class AtMost:
    figure: str
    most: float

    def goal(self):
        return f"at most {show(self.figure, self.most)}"

    def judge(self, medians):
        return "", medians["spate"][self.figure] <= self.most


@dataclass
class Scenario:
    name: str
    summary: str
    field: Callable  # takes the lab; gives each program's name and a function that runs it once and returns its figures
    targets: list

    def race(self, lab, runs, only):
        """The programs take turns, so that a change in the machine's load falls on all of them."""
        field = {name: once for name, once in self.field(lab).items() if not only or name in (*only, *LIMITS)}
        figures, failures = {name: [] for name in field}, {}
        for _ in range(runs):
            for name in [name for name in field if name not in failures]:
                lab.reset()
                try:
                    figures[name].append(field[name]())
                except (Failure, OSError) as error:
                    failures[name] = str(error)
        medians = {name: {figure: statistics.median(row[figure] for row in rows) for figure in rows[0]}
                   for name, rows in figures.items() if name not in failures}
        for name in field:
            line = ", ".join(f"{figure} {show(figure, value)}" for figure, value in medians.get(name, {}).items())
            print(f"{self.name:18}{name:12}{line or 'FAILED: ' + failures[name]}", file=sys.stderr, flush=True)
        return Outcome(self, medians, failures)


@dataclass
class Outcome:
    scenario: Scenario
    medians: dict
    failures: dict
