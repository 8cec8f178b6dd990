"""Each test's rejection rate in each world, and the cost of misdating a crisis."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import optimize, signal

from comovelib.box.comovement import comovement_box
from comovelib.box.correlation import forbes_rigobon_test
from comovelib.recurrence.testing import recurrence_test
from comovelib.regimes.concordance import concordance_test
from comovelib.regimes.fitting import fit_regimes
from comovelib.replication.cappiello.simulation import LOWER_HALF
from comovelib.replication.comparison.worlds import WORLDS, crisis_days, simulate
from comovelib.replication.massacci.extensions import bootstrap_rejects
from comovelib.replication.study import Study, grid
from comovelib.tails.testing import tail_test
from comovelib.threshold.returns import devolatilise


def quick_volatility(returns: np.ndarray) -> np.ndarray:
    """A Gaussian GARCH(1,1) with the sample's variance as its mean.

    The threshold test's own AR(5)-GARCH-t fits would take longer than all the rest of the study.
    """
    excess = (returns - returns.mean()) ** 2 / returns.var() - 1

    def variances(params: np.ndarray) -> np.ndarray:
        persistence, share = params
        return 1 + signal.lfilter([0, persistence * share], [1, persistence * (share - 1)], excess)

    def loss(params: np.ndarray) -> float:
        path = variances(params)
        return float(np.mean(np.log(path) + (excess + 1) / path))

    best = optimize.minimize(loss, [0.96, 0.07], bounds=[(0, 0.999), (0, 1)]).x
    return returns.std() * np.sqrt(variances(best))


def _dated_tests(target: np.ndarray, source: np.ndarray, crisis: np.ndarray) -> dict[str, bool]:
    tests = {
        "correlation": forbes_rigobon_test(target, source, crisis=crisis, adjust=False),
        "Forbes-Rigobon": forbes_rigobon_test(target, source, crisis=crisis),
        "box": comovement_box(target, source, crisis=crisis, quantiles=LOWER_HALF).test(),
    }
    return {name: test.pvalue <= 0.05 for name, test in tests.items()}


def _unless_refused(rejects: Callable[[], bool]) -> float:
    """NaN where a test cannot run, as when no volatile state is found; those are counted."""
    try:
        return float(rejects())
    except ValueError:
        return np.nan


def experiment(rng: np.random.Generator, world: str, days: int) -> dict[str, float]:
    target, source = simulate(rng, world, days)
    markets = devolatilise(
        np.column_stack([target, source]),
        np.column_stack([quick_volatility(target), quick_volatility(source)]),
    )
    return {
        **_dated_tests(target, source, crisis_days(days)),
        "integrated regression": tail_test(target, source, rng=rng).pvalue <= 0.05,
        "threshold": bootstrap_rejects(markets, "wild", rng),
        "concordance": _unless_refused(lambda: concordance_test(target, source).pvalue <= 0.05),
        "recurrence": recurrence_test(target, source, rng=rng).pvalue <= 0.05,
    }


def misdated(rng: np.random.Generator, late: float) -> dict[str, bool]:
    return _dated_tests(*simulate(rng, "correlation rise", 2500), crisis_days(2500, late))


def by_source_of_states(rng: np.random.Generator, days: int) -> dict[str, float]:
    target, source = simulate(rng, "independent", days)
    fitted = fit_regimes(source, durations="geometric").states

    def rejects(states: Any) -> float:
        return _unless_refused(
            lambda: concordance_test(target, source, states=states).pvalue <= 0.05
        )

    return {
        "the pair": rejects(None),
        "the source": rejects(fitted),
        "dates": rejects(crisis_days(days)),
    }


COMPARISON = Study("comparison-worlds", experiment, grid(world=WORLDS, days=[500, 2500]), 500)
MISDATING = Study("comparison-misdating", misdated, grid(late=[0.25, 0.5, 1.0]), 500)
STATES = Study("comparison-states", by_source_of_states, grid(days=[500, 2500]), 1000)
