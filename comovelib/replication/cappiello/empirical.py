"""Tables 1, 2, 3 and 5 on the shipped indices, and Table 4 from the published Table 1."""

from collections.abc import Callable, Iterator
from itertools import combinations, product
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from comovelib.box.caviar import fit_caviar
from comovelib.box.comovement import comovement_box
from comovelib.box.controls import ewma_dummy
from comovelib.box.correlation import adjusted_correlation, table_4_statistic
from comovelib.data.returns import log_returns
from comovelib.datasets import world_indices
from comovelib.replication.storage import cell_name, published
from comovelib.replication.verdicts import Score, computed, not_comparable, stand_in

MARKETS = ["mexico", "brazil", "argentina", "chile"]
END = "2012-09-03"
# The paper's windows that fall after 1999, where the shipped data begin.
WINDOWS = [
    ("2001-03-26", "2001-05-15"),
    ("2007-02-15", "2007-03-30"),
    ("2008-09-01", "2008-10-31"),
    ("2011-08-01", "2011-09-30"),
]
RANGES = [(0.05, 0.5), (0.5, 0.95), (0.05, 0.25), (0.25, 0.5), (0.5, 0.75), (0.75, 0.95)]

Cells = Iterator[tuple[str, dict[str, Any], float]]


def _regimes(returns: Any) -> dict[str, Any]:
    crisis = np.any([(returns.index >= a) & (returns.index <= b) for a, b in WINDOWS], axis=0)
    return {"all": returns, "tranquil": returns[~crisis], "crisis": returns[crisis]}


def _table_1(prices: pd.DataFrame) -> Cells:
    for market in MARKETS:
        returns = log_returns(prices[market])
        summary = {
            "mean": returns.mean(),
            "minimum": returns.min(),
            "maximum": returns.max(),
            "autocorrelation": returns.autocorr(),
            "skewness": stats.skew(returns),
            "kurtosis": stats.kurtosis(returns, fisher=False),
            "Jarque-Bera": stats.jarque_bera(returns).statistic,
        }
        for stat, value in summary.items():
            yield "1", {"days": "all", "of": market, "stat": stat}, value
        for days, part in _regimes(returns).items():
            yield "1", {"days": days, "of": market, "stat": "sd"}, part.std()
            yield "1", {"days": days, "of": market, "stat": "n"}, len(part)
    for pair in combinations(MARKETS, 2):
        for days, part in _regimes(log_returns(prices[list(pair)])).items():
            fields = {"days": days, "of": "-".join(pair)}
            yield "1", {**fields, "stat": "correlation"}, part.corr().iloc[0, 1]
            yield "1", {**fields, "stat": "n"}, len(part)


def _table_2(prices: pd.DataFrame) -> Cells:
    returns = log_returns(prices[["brazil", "argentina"]])
    for market, quantile in product(returns, (0.1, 0.25, 0.75, 0.9)):
        fit = fit_caviar(returns[market], quantile)
        for parameter in fit.params.index:
            fields = {"market": market, "quantile": quantile, "parameter": parameter}
            yield "2", {**fields, "stat": "estimate"}, fit.params[parameter]
            yield "2", {**fields, "stat": "se"}, fit.std_errors[parameter]


def _tables_3_and_5(prices: pd.DataFrame) -> Cells:
    volatile = ewma_dummy(log_returns(prices[["brazil", "argentina"]]))
    for source, target in combinations(MARKETS, 2):
        returns = log_returns(prices[[source, target]])
        control = volatile.reindex(returns.index, method="ffill", fill_value=False)
        for table, controls in (("3", None), ("5", control)):
            box = comovement_box(
                returns[target], returns[source], crisis=WINDOWS, controls=controls, balance=False
            )
            for dummy, (lower, upper) in product(box.coefficients.columns[1:], RANGES):
                test: Any = box.test(lower, upper, dummy=dummy)
                fields = {"pair": f"{source}-{target}", "dummy": dummy, "range": f"{lower}-{upper}"}
                yield table, {**fields, "stat": "estimate"}, test.estimate
                yield table, {**fields, "stat": "se"}, test.std_error


def tables() -> dict[tuple[str, str], float]:
    prices = world_indices().loc[:END]
    return {
        (table, cell_name(**fields)): float(value)
        for cells in (_table_1, _table_2, _tables_3_and_5)
        for table, fields, value in cells(prices)
    }


def _table_4(row: Any, printed: pd.Series) -> Score:
    def look_up(days: str, of: str, stat: str) -> float:
        return printed[cell_name(days=days, of=of, stat=stat)]

    def statistic(full: float, crisis: float, sd_tranquil: float, sd_crisis: float) -> float:
        adjusted = adjusted_correlation(crisis, (sd_crisis / sd_tranquil) ** 2 - 1)
        if row.stat == "adjusted":
            return adjusted
        return table_4_statistic(adjusted, full, look_up("crisis", row.pair, "n"))

    column_market = row.pair.split("-")[1]
    inputs = np.array(
        [look_up(days, row.pair, "correlation") for days in ("all", "crisis")]
        + [look_up(days, column_market, "sd") for days in ("tranquil", "crisis")]
    )
    ours = statistic(*inputs)
    corners = product((-0.0005, 0.0005), repeat=len(inputs))
    rounding = max(abs(statistic(*(inputs + corner)) - ours) for corner in corners)
    return computed(row, ours, "Recomputed from the published Table 1.", rounding)


def scorer(ours: dict[tuple[str, str], float]) -> Callable[[Any], Score]:
    table_1 = published("cappiello").query("table == '1'").set_index("cell")["value"]

    def score(row: Any) -> Score:
        if row.table != "4":
            why = "National indices from 2000 to 2012, for MSCI indices from 1988 to 2012."
            return stand_in(ours[row.table, row.cell], why)
        if row.stat == "full":
            return not_comparable("An input to the table, repeated from Table 1.")
        return _table_4(row, table_1)

    return score
