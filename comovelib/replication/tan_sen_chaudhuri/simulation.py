"""The designs of Tables 1 to 3, and studies of where each null holds."""

import numpy as np

from comovelib.recurrence.comparators import FALK_MICHEL, falk_michel_test, ledford_tawn_test
from comovelib.recurrence.testing import recurrence_test
from comovelib.replication.processes import garch
from comovelib.replication.study import Study, grid
from comovelib.replication.tan_sen_chaudhuri import dcc

DAYS = 1000
STATED_CORRELATION = 2 / np.sqrt(10 * 3)


def delayed_extremes(rng: np.random.Generator, days: int = DAYS) -> tuple[np.ndarray, np.ndarray]:
    """Section 4.1: each extreme of the source lifts the target 0, 1 or 2 days later."""
    target, source = rng.standard_normal((2, days))
    events = np.flatnonzero(source > np.quantile(source, 0.9))
    source[events] += 1
    echoes = events + rng.choice(3, len(events), p=[1 / 6, 1 / 3, 1 / 2])
    np.add.at(target, echoes[echoes < days], 4)
    return target, source


def correlated(
    rng: np.random.Generator, rho: float, clustered: bool = False
) -> tuple[np.ndarray, np.ndarray]:
    source, noise = rng.standard_normal((2, DAYS + 500 * clustered))
    shocks = np.array([rho * source + np.sqrt(1 - rho**2) * noise, source])
    target, source = garch(shocks, 0.09, 0.9)[:, 500:] if clustered else shocks
    return target, source


def tables(rng: np.random.Generator, table: int, row: str) -> dict[str, bool]:
    if table == 1:
        pair = delayed_extremes(rng)
    elif table == 2:
        pair = correlated(rng, 0.0 if row == "size" else STATED_CORRELATION)
    else:
        pair = dcc.simulate(rng, DAYS, linked=row != "size")
    quantiles = (0.9, 0.1 if row == "opposite_quadrant" else 0.9)
    tests = {
        "RRT": recurrence_test(
            *pair, quantiles=quantiles, null="pooled", alternative="two-sided", rng=rng
        ),
        "CLM": ledford_tawn_test(*pair, quantiles=quantiles),
        "shift": recurrence_test(*pair, quantiles=quantiles),
    }
    for name, method in zip(("NP", "Fish", "KS", "ChiSq"), FALK_MICHEL, strict=True):
        tests[name] = falk_michel_test(*pair, quantiles=quantiles, method=method)
    return {name: test.pvalue <= 0.05 for name, test in tests.items()}


def _both_nulls(
    pair: tuple[np.ndarray, np.ndarray],
    rng: np.random.Generator,
    quantiles: tuple[float, float],
    min_lag: int = 0,
) -> dict[str, bool]:
    settings = {"paper": ("pooled", "two-sided"), "shift": ("shift", "greater")}
    return {
        name: recurrence_test(
            *pair, quantiles=quantiles, null=null, alternative=side, min_lag=min_lag, rng=rng
        ).pvalue
        <= 0.05
        for name, (null, side) in settings.items()
    }


def power(rng: np.random.Generator, rho: float) -> dict[str, bool]:
    pair = correlated(rng, rho)
    opposite = _both_nulls(pair, rng, (0.9, 0.1))["paper"]
    return _both_nulls(pair, rng, (0.9, 0.9)) | {"paper, opposite quadrant": opposite}


def nulls(
    rng: np.random.Generator, days: str, rho: float, tails: str, min_lag: int
) -> dict[str, bool]:
    target, source = map(float, tails.split("/"))
    return _both_nulls(correlated(rng, rho, days == "GARCH"), rng, (target, source), min_lag)


KINDS = ["independent", "GARCH"]
TABLES = Study(
    "tan-sen-chaudhuri-tables",
    tables,
    grid(table=[1], row=["power"]) + grid(table=[2, 3], row=["size", "power", "opposite_quadrant"]),
    1000,
)
POWER = Study(
    "tan-sen-chaudhuri-power", power, grid(rho=[0.2, 0.365, 0.5, 0.6, 0.65, 0.7, 0.8]), 1000
)
NULLS = Study(
    "tan-sen-chaudhuri-nulls",
    nulls,
    grid(days=KINDS, rho=[0], tails=["0.1/0.1", "0.1/0.05", "0.05/0.1"], min_lag=[0])
    + grid(days=KINDS, rho=[0.65], tails=["0.1/0.1"], min_lag=[0, 1]),
    2000,
)
