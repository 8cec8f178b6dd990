"""Table 4 on the shipped indices, and the verdicts."""

from collections.abc import Callable
from typing import Any

from comovelib.core.scans import pairwise
from comovelib.recurrence.testing import recurrence_test
from comovelib.replication.storage import cell_name
from comovelib.replication.tan_sen_chaudhuri.dcc import weekly_returns
from comovelib.replication.tan_sen_chaudhuri.simulation import TABLES
from comovelib.replication.verdicts import Score, not_comparable, simulated_rate, stand_in

MARKETS = {
    "argentina": "Arg",
    "brazil": "Bra",
    "chile": "Chile",
    "mexico": "Mexico",
    "china": "China",
    "india": "India",
    "indonesia": "Indonesia",
    "korea": "Korea",
    "taiwan": "Taiwan",
    "europe": "Europe",
    "us": "USA",
    "japan": "Japan",
}


def tables() -> dict[tuple[str, str], float]:
    returns = weekly_returns(list(MARKETS), "2006", "2011").rename(columns=MARKETS)
    pvalues = pairwise(recurrence_test, returns, null="pooled", alternative="two-sided", rng=0)
    return {
        ("4", cell_name(target=t, source=s)): p for (t, s), p in pvalues.stack().dropna().items()
    }


def scorer(ours: dict[tuple[str, str], float]) -> Callable[[Any], Score]:
    rates = TABLES.table()

    def score(row: Any) -> Score:
        if (row.table, row.cell) in ours:
            why = "National indices for MSCI's. The paper does not say that rows are targets."
            return stand_in(ours[row.table, row.cell], why)
        if row.table == "4":
            return not_comparable("One of the two markets is not shipped.")
        if "failed_fits" in row.cell:
            return not_comparable("How often the paper's own optimiser failed.")
        rate = rates.loc[(int(row.table), row.row), row.method]
        if row.table == "3":
            return stand_in(
                rate, "The model's parameters are not given; ours are fitted to other indices."
            )
        if row.method not in ("RRT", "CLM"):
            return stand_in(
                rate, "The paper gives no threshold for these tests; we keep 10% of days."
            )
        tried = "The stated design; the chapter tries other correlations and readings."
        if row.method == "CLM":
            tried = "The stated design, with a logistic model on ranks; the paper gives no details."
        return simulated_rate(row, rate, TABLES.replications, tried)

    return score
