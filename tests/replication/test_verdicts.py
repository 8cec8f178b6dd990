from types import SimpleNamespace

import pytest

from comovelib.replication import verdicts


@pytest.mark.parametrize(("ours", "verdict"), [(0.141, "matches"), (0.143, "differs")])
def test_simulated_counts_both_sides_error(ours, verdict):
    row = SimpleNamespace(value=0.1, replications=100)  # 3 * 0.1 * sqrt(2 / 100) = 0.0424
    score = verdicts.simulated(row, ours, 0.1, 100, "tried")
    assert score.verdict == verdict
    assert score.note == ("tried" if verdict == "differs" else "")


@pytest.mark.parametrize(
    ("ours", "verdict"), [(1, "matches"), (0.996, "matches"), (0.97, "differs")]
)
def test_rate_of_one_can_be_judged(ours, verdict):
    row = SimpleNamespace(value=1.0, replications=500)
    assert verdicts.simulated_rate(row, ours, 500, "").verdict == verdict


@pytest.mark.parametrize(
    ("printed", "ours", "rounding", "verdict"),
    [
        ("1.5", 1.549, 0, "matches"),
        ("1.50", 1.506, 0, "differs"),
        ("1.50", 1.506, 0.002, "matches"),
        ("1.50", float("nan"), 0, "differs"),
    ],
)
def test_computed_uses_the_printed_digits(printed, ours, rounding, verdict):
    row = SimpleNamespace(value=float(printed), printed=printed)
    assert verdicts.computed(row, ours, "", rounding).verdict == verdict
