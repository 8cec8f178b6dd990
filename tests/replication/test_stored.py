"""The stored runs are complete, and today's code still gives them."""

import numpy as np
import pytest

from comovelib.core.warnings import silenced
from comovelib.replication.scorecard import PAPERS, STUDIES, scores, stored_empirical
from comovelib.replication.storage import cell_name, published
from comovelib.replication.verdicts import VERDICTS


@pytest.mark.parametrize("study", STUDIES.values(), ids=STUDIES)
def test_study_is_complete_and_a_sample_recomputes(study, rng):
    stored = study.stored()
    assert list(stored["cell"].unique()) == [cell_name(**design) for design in study.designs]
    assert stored["replications"].max() == study.replications
    for position in rng.permutation(len(study.designs))[:3]:
        assert study.agrees(study.designs[position])


@pytest.mark.parametrize("key", PAPERS)
def test_empirical_tables_recompute(key):
    with silenced():
        now = PAPERS[key].empirical()
    stored = stored_empirical(key)
    assert list(now) == list(stored)
    np.testing.assert_allclose(list(now.values()), list(stored.values()), rtol=2e-3, atol=1e-4)


@pytest.mark.parametrize("key", PAPERS)
def test_every_published_number_has_one_verdict_and_a_reason(key):
    table = scores(key)
    assert len(table) == len(published(key))
    assert not table.duplicated(["table", "cell"]).any()
    assert table["verdict"].isin(VERDICTS).all()
    assert (table.loc[table["verdict"] != "matches", "note"] != "").all()
    assert table.loc[table["verdict"] != "not comparable", "ours"].notna().all()
