"""The rule that gives each published number its verdict."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

import numpy as np
import pandas as pd

from comovelib.replication.study import Study

VERDICTS = ["matches", "differs", "stand-in", "not comparable"]


@dataclass(frozen=True)
class Score:
    verdict: str
    ours: float = np.nan
    std_error: float = np.nan  # of the gap between the two figures
    note: str = ""


@dataclass(frozen=True)
class Paper:
    """What a paper gives the scorecard.

    `empirical` computes its tables from data, as a dict from (table, cell) to a number.
    `scorer` takes that dict as it was stored and returns a function from a published row, with
    its cell's fields as attributes, to a `Score`.
    """

    key: str
    title: str
    studies: Sequence[Study]
    empirical: Callable[[], dict[tuple[str, str], float]]
    scorer: Callable[[dict[tuple[str, str], float]], Callable[[Any], Score]]


def _judge(agrees: bool, ours: float, std_error: float, tried: str) -> Score:
    if agrees:
        return Score("matches", ours, std_error)
    return Score("differs", ours, std_error, tried)


def simulated(row: Any, ours: float, sd: float, replications: int, tried: str) -> Score:
    """Within three standard errors of both runs together; `sd` is that of one replication."""
    std_error = sd * np.sqrt(1 / replications + 1 / row.replications)
    return _judge(abs(ours - row.value) <= 3 * std_error, ours, std_error, tried)


def simulated_rate(row: Any, ours: float, replications: int, tried: str) -> Score:
    """As `simulated`, for a rejection rate, whose variance comes from the pooled rate."""
    pooled = np.average([ours, row.value], weights=[replications, row.replications])
    return simulated(row, ours, np.sqrt(pooled * (1 - pooled)), replications, tried)


def computed(row: Any, ours: float, tried: str, input_rounding: float = 0.0) -> Score:
    """Equal to the printed precision, plus whatever the rounding of printed inputs can add."""
    half_unit = 0.5 * 10.0 ** int(Decimal(row.printed).as_tuple().exponent)
    return _judge(
        abs(ours - row.value) <= (half_unit + input_rounding) * (1 + 1e-9), ours, np.nan, tried
    )


def stand_in(ours: float, why: str) -> Score:
    return Score("stand-in", ours, note=why)


def not_comparable(why: str, ours: float = np.nan) -> Score:
    return Score("not comparable", ours, note=why)


def count(scores: pd.DataFrame, by: str | list[str]) -> pd.DataFrame:
    """How many numbers have each verdict."""
    counts = (
        scores.groupby(by, sort=False)["verdict"].value_counts().unstack(fill_value=0, sort=False)
    )
    return counts.reindex(columns=VERDICTS, fill_value=0).rename_axis(columns=None)
