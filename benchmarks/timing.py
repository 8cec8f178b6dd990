"""Timing, and the rows that the benchmarks report."""

import time
import tracemalloc
from collections.abc import Callable
from dataclasses import dataclass
from statistics import median
from typing import Any

Job = Callable[[], Any]
SPELL = 0.25  # seconds for which a quick job is repeated


def once(job: Job) -> float:
    start = time.perf_counter()
    job()
    return time.perf_counter() - start


def seconds(job: Job) -> float:
    """The median of as many calls as fill a short spell; for a slow job, of one."""
    times = [once(job)]
    while sum(times) < SPELL:
        times.append(once(job))
    return median(times)


@dataclass(frozen=True)
class Finding:
    """A measured figure, and the range that it must lie in."""

    what: str
    value: float
    at_least: float = float("-inf")
    at_most: float = float("inf")
    detail: str = ""

    @property
    def holds(self) -> bool:
        return self.at_least <= self.value <= self.at_most


def ratio(
    what: str, top: Job, bottom: Job, *, rounds: int = 7, scale: float = 1.0, **limits: float
) -> Finding:
    """The time of `top`, multiplied by `scale`, over that of `bottom`. Compile both first.

    A shared machine's speed drifts, so the two take turns and the median round is reported.
    """
    times = [(scale * seconds(top), seconds(bottom)) for _ in range(rounds)]
    ratios = [over / under for over, under in times]
    over, under = (1000 * median(side) for side in zip(*times, strict=True))
    detail = f"{over:,.2f} ms over {under:,.2f} ms; {min(ratios):.4g} to {max(ratios):.4g}"
    return Finding(what, median(ratios), detail=detail, **limits)


def speed_up(what: str, ours: Job, baseline: Job, floor: float = 0.0, **options: Any) -> Finding:
    return ratio(f"{what}: times faster", baseline, ours, at_least=floor, **options)


def growth(what: str, small: Job, large: Job, at_most: float = 15) -> Finding:
    """The cost of ten times the length. Up to 15 counts as linear, since caches fill."""
    return ratio(f"{what}: time at ten times the length", large, small, rounds=3, at_most=at_most)


def peak_memory(job: Job) -> float:
    """Most megabytes allocated at once during a call, by NumPy, numba or Python."""
    tracemalloc.start()
    job()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6
