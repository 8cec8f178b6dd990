"""Every published number beside ours, with its verdict."""

from dataclasses import asdict

import pandas as pd

from comovelib.replication import cappiello, deng, escanciano_hualde, massacci, tan_sen_chaudhuri
from comovelib.replication.comparison import simulation as comparison
from comovelib.replication.storage import published, read_stored, with_fields

PAPERS = {
    module.PAPER.key: module.PAPER
    for module in (cappiello, escanciano_hualde, massacci, deng, tan_sen_chaudhuri)
}
STUDIES = {
    study.name: study
    for study in [*(s for paper in PAPERS.values() for s in paper.studies), *comparison.STUDIES]
}


def stored_empirical(key: str) -> dict[tuple[str, str], float]:
    return read_stored(f"{key}-empirical").set_index(["table", "cell"])["value"].to_dict()


def scores(key: str, table: str | None = None) -> pd.DataFrame:
    """One paper's rows. With `table`, only that table's, and a column for each cell field."""
    score = PAPERS[key].scorer(stored_empirical(key))
    parts = []
    for name, part in published(key).groupby("table", sort=False):
        if table in (None, name):
            rows = with_fields(part)
            ours = pd.DataFrame([asdict(score(row)) for row in rows.itertuples()], index=rows.index)
            kept = part if table is None else rows
            kept = kept.rename(columns={"value": "published", "note": "reading"})
            parts.append(kept.join(ours))
    return pd.concat(parts)


def scorecard() -> pd.DataFrame:
    """All the papers' rows."""
    parts = [scores(key).assign(paper=paper.title) for key, paper in PAPERS.items()]
    return pd.concat(parts, ignore_index=True)
