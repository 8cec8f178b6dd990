"""Table 3 on the shipped indices, Example 2, and the verdicts."""

import zlib
from collections.abc import Callable
from itertools import product
from typing import Any

import pandas as pd
from scipy import stats

from comovelib.data.returns import log_returns
from comovelib.datasets import world_indices
from comovelib.replication.escanciano_hualde.simulation import MEASURES, TABLE_1, TABLE_2
from comovelib.replication.storage import cell_name
from comovelib.replication.verdicts import Score, computed, not_comparable, simulated_rate, stand_in
from comovelib.tails.testing import tail_test

INDICES = {"SP500": "us", "FTSE": "uk", "DAX": "germany", "CAC": "france"}
PERIODS = {
    "before": ("2005-01-01", "2007-08-08"),
    "during": ("2007-08-09", "2009-08-07"),
    "after": ("2009-08-08", "2018-03-02"),
}


def period_returns(
    prices: pd.DataFrame, markets: list[str], dates: tuple[str, str]
) -> pd.DataFrame:
    """Returns between common trading days, so that the next row is the next such day."""
    unique = list(dict.fromkeys(markets))
    return log_returns(prices[unique], holidays="cumulate").loc[dates[0] : dates[1]]


def _example_2() -> dict[str, float]:
    """In closed form. The second scenario's loss is what makes its MES equal the first's."""
    gamma = 0.25 * stats.norm.pdf(stats.norm.ppf(0.05))
    mes = gamma / 0.05
    loss = (mes + 0.9) / 0.1
    mean = 0.995 - 0.005 * loss
    larger = 0.005 * (loss + mean) / gamma - 1
    return {"MES, millions": 1000 * mes, "loss, billions": loss, "larger, %": 100 * larger}


def tables() -> dict[tuple[str, str], float]:
    prices = world_indices()
    cells = {("Example 2", cell_name(stat=stat)): value for stat, value in _example_2().items()}
    for period, y, x in product(PERIODS, INDICES, INDICES):
        returns = period_returns(prices, [INDICES[y], INDICES[x]], PERIODS[period])
        for tau, test in product([1, 0.05], MEASURES) if len(returns) else []:
            cell = cell_name(period=period, tau=tau, y=y, x=x, test=test)
            cells["3", cell] = tail_test(
                returns[INDICES[y]],
                returns[INDICES[x]],
                lag=1,
                tail=tau,
                measure=MEASURES[test],
                n_resamples=500,
                rng=zlib.crc32(cell.encode()),
            ).pvalue
    return cells


def scorer(ours: dict[tuple[str, str], float]) -> Callable[[Any], Score]:
    rates = {"1": TABLE_1.table(), "2": TABLE_2.table()}

    def score(row: Any) -> Score:
        if row.table == "Example 2":
            return computed(row, ours[row.table, row.cell], "Computed in closed form.")
        if row.table == "3" and ("3", row.cell) not in ours:
            return not_comparable("No UK index is shipped for the years before 2010.")
        if row.table == "3":
            why = "Public closes for Datastream's, and the Cboe UK 100 from 2010 for the FTSE 100."
            return stand_in(ours["3", row.cell], why)
        rate = rates[row.table].loc[(row.n, row.tau, row.dgp), row.test]
        tried = "The stated design, with Politis-White block lengths from arch and not from R's np."
        verdict = simulated_rate(row, rate, TABLE_1.replications, tried)
        if row.dgp == 2:
            why = "The GARCH parameters are not given; ours are 0.05, 0.10 and 0.85."
            return Score("stand-in", rate, verdict.std_error, why)
        return verdict

    return score
