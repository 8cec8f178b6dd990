"""Checks of scalar options."""

from collections.abc import Collection
from numbers import Integral, Real
from typing import Any

import numpy as np

Seed = int | np.random.Generator | np.random.SeedSequence | None


def check_choice(value: Any, name: str, choices: Collection[str]) -> None:
    if not isinstance(value, str) or value not in choices:
        raise ValueError(f"{name} must be one of {', '.join(map(repr, choices))}; got {value!r}.")


def check_probability(value: Any, name: str) -> float:
    if not isinstance(value, Real) or not 0 < float(value) < 1:
        raise ValueError(
            f"{name} must lie strictly between 0 and 1; got {value}. For 5%, pass 0.05."
        )
    return float(value)


def check_integer(value: Any, name: str, low: int, high: int | None = None) -> int:
    whole = isinstance(value, Integral) and not isinstance(value, bool)
    if not whole or value < low or (high is not None and value > high):
        allowed = f"of at least {low}" if high is None else f"from {low} to {high}"
        raise ValueError(f"{name} must be a whole number {allowed}; got {value!r}.")
    return int(value)


def check_quantiles(quantiles: Any) -> np.ndarray:
    if quantiles is None:
        return np.arange(1, 20) / 20
    levels = [check_probability(level, "quantiles") for level in np.ravel(quantiles)]
    if not levels:
        raise ValueError("quantiles is empty. Pass levels such as [0.05, 0.1], or None.")
    # Rounding makes 0.15000000000000002 a usable label, and puts 0.5000000000000001 at the median.
    return np.unique(np.round(levels, 12))
