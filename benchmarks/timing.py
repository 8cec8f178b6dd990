"""Timing, and the rows that the benchmarks report."""

import time
import tracemalloc
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any


def seconds(function: Callable[[], Any], repeats: int = 5) -> float:
    """Best of several calls. Compile first, or take more than one."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        function()
        times.append(time.perf_counter() - start)
    return min(times)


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


def speed_up(what: str, ours: float, baseline: float, at_least: float = float("-inf")) -> Finding:
    detail = f"{1000 * ours:,.2f} ms against {1000 * baseline:,.1f} ms"
    return Finding(f"{what}: times faster", baseline / ours, at_least=at_least, detail=detail)


def growth(what: str, small: Callable[[], Any], large: Callable[[], Any]) -> Finding:
    """The cost of ten times the length. Up to 15 counts as linear, since caches fill."""
    ratio = seconds(large, 3) / seconds(small, 7)
    return Finding(f"{what}: time at ten times the length", ratio, at_most=15)


def peak_memory(function: Callable[[], Any]) -> float:
    """Most megabytes allocated at once during a call, by NumPy, numba or Python."""
    tracemalloc.start()
    function()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6
