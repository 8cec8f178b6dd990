"""The thesis's empirical tables, on the groups that the shipped data can form."""

from collections.abc import Iterator
from itertools import combinations, product
from typing import Any

import pandas as pd
from scipy import stats

from comovelib.data.returns import log_returns
from comovelib.datasets import us_stocks, world_indices
from comovelib.regimes.concordance import (
    concordance_test,
    state_correlation_test,
    tail_asymmetry_test,
)
from comovelib.regimes.fitting import fit_regimes
from comovelib.replication.storage import cell_name, published, with_fields

DOW = ["GE", "HD", "JNJ", "JPM", "KO", "MRK", "MSFT", "PG", "WMT", "XOM"]
# Our stand-in for each of the thesis's groups. Its name ends in the sample's years.
GROUPS = {
    "fin4": ["JPM", "BAC"],
    "fin10": ["JPM", "BAC"],
    "djia4": ["MSFT", "CVX", "PG", "GE"],
    "dji10": DOW,
    "energy10": ["XOM", "CVX", "RRC"],
    "health10": ["JNJ", "PFE", "MRK", "UNH", "LLY"],
}
THESIS_NAMES = {
    "MSFT": "IBM",
    "PG": "MMM",
    "GE": "BA",
    "us": "SP500",
    "germany": "DAX",
    "japan": "NKY",
}
MEASURES = {"top": "Cm", "spread": "Cm_diff", "average": "Cm_avg"}
STATES = {2: ["low", "high"], 3: ["low", "mid", "high"], 4: ["low", "2", "3", "high"]}

Cells = Iterator[tuple[str, dict[str, Any], float]]


def group_returns(data: str) -> pd.DataFrame:
    """Prices are cut to the years first and differenced after, as the thesis's counts imply."""
    group, first, last = data.split("_")
    prices = (
        world_indices()[["us", "germany", "japan"]]
        if group == "indices"
        else us_stocks()[GROUPS[group]]
    )
    return log_returns(prices.loc[first:last], holidays="cumulate")


def _comovement_tables(rows: pd.DataFrame) -> Cells:
    wanted = with_fields(rows[rows["table"].str.match(r"2\.[14]")])
    for table, data, model, m in (
        wanted[["table", "data", "model", "m"]].drop_duplicates().itertuples(index=False)
    ):
        if data.split("_")[0] in GROUPS:
            fit = fit_regimes(
                group_returns(data),
                int(m),
                durations="gamma" if model.startswith("hsmm") else "geometric",
                clip=4 if model.endswith("winsor") else None,
                prewhiten=model.endswith("var1"),
                tol=1e-3,
            )
            for (state, measure), value in fit.comovement.stack().items():
                fields = {"data": data, "model": model, "m": m, "measure": MEASURES[measure]}
                yield table, {**fields, "state": STATES[m][state]}, value


def _matching_tables() -> Cells:
    kinds = {"2.3": ("hsmm", "gamma"), "3.B.1": ("hmm", "geometric")}
    for data, (table, (model, durations)) in product(
        ["fin4_2007_2010", "djia4_2007_2010"], kinds.items()
    ):
        rates = fit_regimes(group_returns(data), 3, durations=durations).matching_rates(1000, rng=0)
        for (state, decoder), value in rates.stack().items():
            fields = {"data": data, "model": model, "m": 3, "state": STATES[3][state]}
            yield table, {**fields, "decoder": decoder}, value
        if model == "hmm":
            fit = fit_regimes(group_returns(data), 2, durations=durations)
            for j in (0, 1):
                yield (
                    "2.2",
                    {"data": data, "term": f"p{j + 1}{j + 1}", "stat": "estimate"},
                    fit.transition[j, j],
                )


def _test_tables() -> Cells:
    for data in ("fin4_2007_2010", "djia4_2007_2010", "indices_1998_2012"):
        returns = group_returns(data).rename(columns=THESIS_NAMES)
        paths = {m: fit_regimes(returns, m, durations="geometric").states for m in (2, 3)}
        for a, b in combinations(returns, 2):
            fields = {"data": data, "pair": f"{a}/{b}"}
            for m, table in ((2, "3.3-a"), (3, "3.3-b")):
                test = concordance_test(returns[a], returns[b], states=paths[m])
                wald: Any = state_correlation_test(returns[a], returns[b], states=paths[m])
                found = {
                    "z": test.statistic,
                    "p": test.pvalue,
                    "corr_diff": wald.estimate,
                    "wald_p": wald.pvalue,
                }
                yield from ((table, {"m": m, **fields, "stat": s}, v) for s, v in found.items())
            for c in (0, 1):
                test = tail_asymmetry_test(returns[a], returns[b], threshold=c)
                yield "3.4-b", {"c": c, **fields, "stat": "z"}, test.statistic
                yield "3.4-b", {"c": c, **fields, "stat": "p"}, test.pvalue


def _summary_statistics(rows: pd.DataFrame) -> Cells:
    prices, wanted = us_stocks(), with_fields(rows[rows["table"].str.startswith("C")])
    for table, years, ticker in (
        wanted[["table", "years", "ticker"]].drop_duplicates().itertuples(index=False)
    ):
        returns = log_returns(prices.loc[slice(*years.split("-")), ticker])
        summary = {
            "n": len(returns),
            "mean": returns.mean(),
            "sd": returns.std(),
            "skewness": stats.skew(returns),
            "kurtosis": stats.kurtosis(returns),
            "outliers": (abs(returns - returns.mean()) > 4 * returns.std()).sum(),
        }
        yield from (
            (table, {"years": years, "ticker": ticker, "stat": s}, v) for s, v in summary.items()
        )


def tables() -> dict[tuple[str, str], float]:
    rows = published("deng")
    wanted = set(zip(rows["table"], rows["cell"], strict=True))
    parts = (
        _comovement_tables(rows),
        _matching_tables(),
        _test_tables(),
        _summary_statistics(rows),
    )
    cells = {(table, cell_name(**fields)): float(v) for part in parts for table, fields, v in part}
    return {key: value for key, value in cells.items() if key in wanted}
