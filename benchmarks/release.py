"""Whole public calls beside the same calls of the first release, which is taken from git."""

import subprocess
import sys
import tempfile
import warnings
from functools import partial
from importlib import import_module
from pathlib import Path

import numpy as np

import comovelib as cl
from benchmarks.timing import ratio, seconds, speed_up

FIRST, NAME = "77655cc", "comovelib_first"
CRISIS = [("2008-09", "2009-08")]
MARKETS = ["germany", "france", "japan", "us", "canada", "mexico", "brazil", "argentina"]


def first_release():
    """The old package under another name, so that both can take turns in one process."""
    folder = Path("_build/first-release")
    if not (folder / NAME / "done").exists():
        listing = ["git", "ls-tree", "-r", "--name-only", FIRST, "comovelib"]
        for name in subprocess.check_output(listing, text=True).splitlines():
            data = subprocess.check_output(["git", "show", f"{FIRST}:{name}"])
            path = folder / name.replace("comovelib", NAME, 1)
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(
                data.replace(b"comovelib", NAME.encode()) if path.suffix == ".py" else data
            )
        (folder / NAME / "done").touch()
    sys.path.append(str(folder))
    return import_module(NAME)


def box_scan(library, returns):
    def test(target, source):
        return library.comovement_box(target, source, crisis=CRISIS, balance=True).test()

    return library.pairwise(test, returns)


def other_calls(prices, file):
    """Where a default has changed, both releases are asked for the first one's."""
    pair, stocks = (
        prices[["mexico", "us"]],
        cl.log_returns(cl.datasets.us_stocks().iloc[-3800:, :10]),
    )
    r = cl.log_returns(pair)
    y, x, old = r["mexico"], r["us"], r.index.year < 2009
    lags = (y[:-1].to_numpy(), x[:-1].to_numpy())
    fit = {"y": -r[1:], "exog": lags, "thresholds": (2, 2)}
    means = np.zeros((5000, 2))
    return {
        "read_prices": lambda m: m.read_prices(file),
        "log_returns": lambda m: m.log_returns(pair),
        "fit_caviar": lambda m: m.fit_caviar(y, 0.05),
        "comovement_box": lambda m: m.comovement_box(y, x, crisis=CRISIS, balance=False).test(),
        "ewma_dummy": lambda m: m.ewma_dummy(r),
        "copula_benchmarks": lambda m: m.copula_benchmarks(y, x),
        "forbes_rigobon_test": lambda m: m.forbes_rigobon_test(y, x, crisis=CRISIS),
        "tail_test": lambda m: m.tail_test(y, x, rng=0),
        "tail_test, MES": lambda m: m.tail_test(y, x, measure="mes", rng=0),
        "tail_test, eta": lambda m: m.tail_test(y, x, measure="distribution", rng=0),
        "tail_persistence": lambda m: m.tail_persistence(y, x, lags=[1, 2, 3], rng=0),
        "integrated_regression": lambda m: m.integrated_regression(y, x, rng=0),
        "distributional_dependence": lambda m: m.distributional_dependence(y, x),
        "threshold_contagion": lambda m: m.threshold_contagion(r),
        "threshold_test, Hansen": lambda m: m.threshold_test(y, x, method="hansen", rng=0),
        "fit_threshold_model": lambda m: m.fit_threshold_model(**fit),
        "fit_threshold_model, GIVE": lambda m: m.fit_threshold_model(**fit, method="give"),
        "fit_threshold_model, exact": lambda m: m.fit_threshold_model(**fit, method="exact"),
        "simulate_threshold_model": lambda m: m.simulate_threshold_model(
            means, contagion=(1, 1), thresholds=(2, 2), rng=0
        ),
        "fit_regimes": lambda m: m.fit_regimes(stocks),
        "fit_regimes, Markov": lambda m: m.fit_regimes(stocks, 3, durations="geometric"),
        "concordance_test": lambda m: m.concordance_test(y, x, states=old),
        "concordance_test, all pairs": lambda m: m.concordance_test(y, x, states=old, pairs="all"),
        "state_correlation_test": lambda m: m.state_correlation_test(y, x, states=old),
        "tail_asymmetry_test": lambda m: m.tail_asymmetry_test(y, x, variance="var"),
        "contrast_test": lambda m: m.contrast_test(y, old, ~old),
        "recurrence_test": lambda m: m.recurrence_test(y, x, rng=0),
        "recurrence_test, pooled": lambda m: m.recurrence_test(y, x, null="pooled", rng=0),
        "ledford_tawn_test": lambda m: m.ledford_tawn_test(y, x),
        "falk_michel_test": lambda m: m.falk_michel_test(y, x),
        "extremogram": lambda m: m.extremogram(y, x),
        "pairwise": lambda m: m.pairwise(m.recurrence_test, stocks.iloc[:, :4], rng=0),
        "moving_window": lambda m: m.moving_window(
            m.recurrence_test, y, x, window=1000, step=200, rng=0
        ),
        "monte_carlo": lambda m: m.monte_carlo(lambda rng: rng.normal(size=100).mean(), 500, rng=0),
    }


def run():
    first, prices = first_release(), cl.datasets.world_indices()
    warnings.simplefilter("ignore", first.ComovementWarning)
    y, x = cl.log_returns(prices[["mexico", "us"]]).to_numpy().T
    ours, theirs = (partial(m.threshold_test, y, x, rng=0) for m in (cl, first))
    np.testing.assert_allclose(
        ours(errors="wild").null_distribution, theirs().null_distribution, atol=1e-3
    )
    yield speed_up(f"Default threshold_test, {len(y):,} days", ours, theirs, 3, rounds=5)

    returns = cl.log_returns(prices[MARKETS])
    ours, theirs = (partial(box_scan, m) for m in (cl, first))
    np.testing.assert_allclose(ours(returns.iloc[:, :2]), theirs(returns.iloc[:, :2]), atol=1e-4)
    name = f"Box scan of {len(MARKETS)} markets"
    yield speed_up(name, partial(ours, returns), partial(theirs, returns), 3, rounds=1)
    ragged = 100 * np.log(prices[MARKETS]).diff()
    name += ", each with its own holidays"
    yield speed_up(name, partial(ours, ragged), partial(theirs, ragged), rounds=1)

    with tempfile.TemporaryDirectory() as folder:
        prices.to_csv(file := Path(folder, "prices.csv"))
        for name, call in other_calls(prices, file).items():
            ours, theirs = partial(call, cl), partial(call, first)
            ours(), theirs()
            rounds = 3 if seconds(ours) > 1 else 7
            name += ": time over the first release's"
            yield ratio(name, ours, theirs, rounds=rounds, at_most=1.1)
