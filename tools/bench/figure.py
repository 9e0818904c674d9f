"""A measured figure with its target, and a fair way to time two things against each other."""

import time
from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True)
class Figure:
    """``most`` bounds ``value / baseline``, or the value itself where there is no baseline. None sets no target."""

    what: str
    value: float
    unit: str
    most: float | None
    baseline: float | None = None

    @property
    def met(self) -> bool:
        return self.most is None or self.value / (self.baseline or 1) <= self.most

    def row(self) -> str:
        """A row of the Markdown table that ``HEADING`` opens."""
        value, verdict = f"{self.value:,.4g} {self.unit}", "met" if self.met else "MISSED"
        if self.most is None:
            return f"| {self.what} | {value} | | | | |"
        if self.baseline is None:
            return f"| {self.what} | {value} | | | {self.most:g} {self.unit} | {verdict} |"
        baseline = f"{self.baseline:,.4g} {self.unit}"
        return f"| {self.what} | {value} | {baseline} | {self.value / self.baseline:.2f} | {self.most:g} | {verdict} |"


HEADING = "| What | Measured | Baseline | Ratio | At most | |\n|---|---|---|---|---|---|"


def best_seconds(*jobs: Callable[[], object], rounds: int = 5) -> list[float]:
    """Each job's best time. They take turns, so that a busy moment slows them alike."""
    best = [float("inf")] * len(jobs)
    for _ in range(rounds):
        for index, job in enumerate(jobs):
            start = time.perf_counter()
            job()
            best[index] = min(best[index], time.perf_counter() - start)
    return best
