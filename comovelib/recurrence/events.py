"""Extreme events, and the times between them."""

from typing import Any

import numpy as np

from comovelib.core.arguments import check_probability
from comovelib.core.sample import series_sample

MIN_ROWS = 20


def directions(quantiles: Any) -> np.ndarray:
    """-1 where events are low values, and 1 where they are high."""
    return np.where(np.asarray(quantiles) < 0.5, -1.0, 1.0)


def oriented(
    target: Any, source: Any, quantiles: Any, *, distinct: bool = True
) -> tuple[np.ndarray, np.ndarray]:
    """One row a market, signed so that events are high values; and the size of each tail."""
    if np.shape(quantiles) != (2,):
        raise ValueError(
            f"quantiles must be a pair, for the target and the source; got {quantiles!r}."
        )
    levels = np.array([check_probability(level, "quantiles") for level in quantiles])
    sample = series_sample(target=target, source=source, min_rows=MIN_ROWS, distinct=distinct)
    return directions(levels)[:, None] * sample.values.T, np.minimum(levels, 1 - levels)


def event_times(values: np.ndarray, tail: float, name: str) -> np.ndarray:
    """Times, counted from 1, of the values strictly beyond the sample quantile."""
    # Strictly beyond the interpolated quantile means above the order statistic just below it.
    rank = int((1 - tail) * (len(values) - 1) + 1e-9)
    threshold = np.partition(values, rank)[rank]
    times = 1 + np.flatnonzero(values > threshold)
    tied = np.count_nonzero(values == threshold)
    if tied > len(values) / 2:
        raise ValueError(
            f"{tied} of the {len(values)} values of {name} tie at its threshold, so the quantile "
            "does not mark a tail. Drop stale prices, or choose other quantiles."
        )
    if len(times) < 2:
        raise ValueError(
            f"{name} has {'only one event' if len(times) else 'no events'} beyond its quantile, "
            "so there is no time between events. Use less extreme quantiles or a longer sample."
        )
    return times


def both_event_times(values: np.ndarray, tails: np.ndarray) -> list[np.ndarray]:
    return list(map(event_times, values, tails, ("target", "source")))


def residual_times(target: np.ndarray, source: np.ndarray) -> np.ndarray:
    """Definition 2.4: of the source events that share their next target event, the first."""
    answers, first = np.unique(np.searchsorted(target, source), return_index=True)
    answered = answers < len(target)
    return target[answers[answered]] - source[first[answered]] + 1
