"""Tables 3 to 5 on the shipped indices, and the verdicts."""

from collections.abc import Callable
from itertools import combinations_with_replacement
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from comovelib.data.returns import log_returns
from comovelib.datasets import world_indices
from comovelib.replication.massacci.simulation import TABLES
from comovelib.replication.storage import cell_name
from comovelib.replication.verdicts import (
    Score,
    not_comparable,
    simulated,
    simulated_rate,
    stand_in,
)
from comovelib.threshold.returns import threshold_contagion
from comovelib.threshold.testing import threshold_test

INDICES = {"us": "SP500", "germany": "DAX30", "france": "CAC40"}


def paper_returns() -> pd.DataFrame:
    """From the start of the shipped data to the paper's last day."""
    prices = world_indices().loc[:"2005-06-30", list(INDICES)].rename(columns=INDICES)
    return log_returns(prices, holidays="cumulate")


def tables() -> dict[tuple[str, str], float]:
    cells: dict[tuple[str, str], float] = {}
    returns = paper_returns()
    for market, series in returns.items():
        normality = stats.jarque_bera(series)
        summary = {
            "mean": series.mean(),
            "median": series.median(),
            "maximum": series.max(),
            "minimum": series.min(),
            "std_dev": series.std(),
            "skewness": stats.skew(series),
            "kurtosis": stats.kurtosis(series, fisher=False),
            "jarque_bera": normality.statistic,
            "jarque_bera_p": normality.pvalue,
        }
        cells |= {("3", cell_name(market=market, stat=s)): value for s, value in summary.items()}
    for market, other in combinations_with_replacement(returns, 2):
        cell = cell_name(market=market, other=other, stat="correlation")
        cells["3", cell] = returns[market].corr(returns[other])

    for europe in ("DAX30", "CAC40"):
        pair, fit = f"{europe}-SP500", threshold_contagion(returns[[europe, "SP500"]])
        columns = {
            "c": fit.thresholds,
            "beta": fit.contagion,
            "n": fit.crisis_days,
            "pi": fit.crisis_days / (len(returns) - 5),
            "W": fit.identification["statistic"],
            "W_p": fit.identification["pvalue"],
        }
        for (market, stat), value in pd.DataFrame(columns).stack().items():
            cells["4", cell_name(pair=pair, market=market, stat=stat)] = value
        cells["4", cell_name(pair=pair, stat="logL")] = fit.loglik
        test = threshold_test(
            returns["SP500"], returns[europe], method="hansen", n_resamples=2000, rng=0
        )
        cells["5", cell_name(pair=pair, stat="LR_standardised")] = test.statistic
        cells["5", cell_name(pair=pair, stat="p_value")] = test.pvalue
    return cells


def scorer(ours: dict[tuple[str, str], float]) -> Callable[[Any], Score]:
    runs = {
        (row.table, row.alpha, row.pi, row.T, row.outcome): row
        for row in TABLES.stored().itertuples()
    }
    tried = (
        "The stated design at a correlation of 0.4461, redrawn until both markets have a crisis."
    )

    def score(row: Any) -> Score:
        if (row.table, row.cell) in ours:
            why = (
                "Closes in local currency from 2000, for 16:00 London prices in dollars from 1990."
            )
            return stand_in(ours[row.table, row.cell], why)
        if row.table not in "12":
            return not_comparable("No UK or Swiss index is shipped for these years.")
        outcome = f"{row.estimator} {'mse' if row.stat == 'rmse' else row.stat}"
        run = runs[int(row.table), row.alpha, row.pi, row.T, outcome]
        if row.stat in ("size", "power"):
            return simulated_rate(row, run.mean, run.replications, tried)
        value, sd = run.mean, run.sd
        if row.stat == "rmse":
            value, sd = np.sqrt(value), sd / (2 * np.sqrt(value))  # the delta method
        if row.estimator == "GIVE1":
            return not_comparable("A just-identified IV estimator has no mean or variance.", value)
        return simulated(row, value, sd, run.replications, tried)

    return score
