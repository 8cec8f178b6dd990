import pandas as pd
import pytest

import comovelib as cl


def test_one_seed_one_answer_for_any_number_of_workers(capfd):
    def draw(rng):
        return {"x": rng.normal(), "y": rng.random()}

    serial = cl.monte_carlo(draw, 40, rng=3)
    pd.testing.assert_frame_equal(serial, cl.monte_carlo(draw, 40, rng=3, n_jobs=2))
    pd.testing.assert_frame_equal(serial.head(7), cl.monte_carlo(draw, 7, rng=3))
    assert serial["x"].is_unique
    assert not serial.equals(cl.monte_carlo(draw, 40, rng=4))
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize("replications", [0, 2.5, True])
def test_bad_replications(replications):
    with pytest.raises(ValueError, match="replications"):
        cl.monte_carlo(lambda rng: 0, replications)
