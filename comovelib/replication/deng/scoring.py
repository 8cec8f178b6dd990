"""Verdicts on the thesis's numbers."""

from collections.abc import Callable
from typing import Any

from comovelib.replication.deng.simulation import POWER, SIZE, STATE_FREE
from comovelib.replication.verdicts import Score, computed, not_comparable, simulated_rate, stand_in

TRIED = {
    "3.1": "The stated design, with sigmas as standard deviations and EM started at the truth.",
    "3.2": "The stated design. For two states we also tried sigmas as variances, swapped "
    "correlations, pairs within a state, a split by state and all pairs; see the chapter.",
    "3.4-a": "Li's test as rebuilt from the thesis, which we take to have used 1,000 samples.",
}


def scorer(ours: dict[tuple[str, str], float]) -> Callable[[Any], Score]:
    studies = {"3.1": SIZE, "3.2": POWER, "3.4-a": STATE_FREE}
    rates = {table: study.table() for table, study in studies.items()}

    def score(row: Any) -> Score:
        if row.table in rates:
            if row.table == "3.4-a":
                rate = rates[row.table].loc[(row.design, row.corr, row.n), row.hac]
            else:
                rate = rates[row.table].loc[(row.corr, row.tran, row.vol, row.n), row.states]
            return simulated_rate(row, rate, studies[row.table].replications, TRIED[row.table])
        if (row.table, row.cell) not in ours:
            return not_comparable(
                "The shipped data have no stand-in for these stocks or this pair."
            )
        value = ours[row.table, row.cell]
        if row.table.startswith("C"):
            return computed(
                row, value, "The same stock and dates, from a later set of adjusted prices."
            )
        return stand_in(
            value, "Other or fewer stocks or indices than the thesis's, which are not shipped."
        )

    return score
