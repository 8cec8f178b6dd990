from types import SimpleNamespace

import pytest

from comovelib.replication import verdicts
from comovelib.replication.figures import Figures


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


def judged(published, ours, kind, errors=None, stand_in=""):
    figures = Figures()
    figures.add("1", {"a": 1}, ours, stand_in)
    row = SimpleNamespace(table="1", cell="a=1", value=published, printed=f"{published:.2f}")
    return verdicts.observed(row, figures, kind, errors)


@pytest.mark.parametrize(
    ("published", "ours", "kind", "errors", "verdict"),
    [
        (0.06, 0.9, "p-value", None, "agrees"),
        (0.06, 0.04, "p-value", None, "disagrees"),
        (0.1, 1.9, "z", None, "agrees"),
        (1.9, -2.0, "z", None, "disagrees"),
        (3.0, -3.0, "z", None, "disagrees"),
        (0.4, float("nan"), "p-value", None, "disagrees"),
        (0.5, 0.519, "share", None, "agrees"),
        (0.5, 0.521, "share", None, "disagrees"),
        (0.5, 0.59, "share", (0.05, 9), "agrees"),
        (0.5, 0.61, "signed", (0.05, 9), "disagrees"),
        (1.5, 1.504, "other", None, "matches"),
        (1.5, 1.51, "other", None, "differs"),
    ],
)
def test_rules_for_real_prices(published, ours, kind, errors, verdict):
    assert judged(published, ours, kind, errors).verdict == verdict


def test_a_stand_in_gets_no_verdict_but_its_sign_and_decision_count():
    score = judged(0.2, 0.1, "signed", (0.05, 0.08), "Other years.")
    assert (score.verdict, score.same_sign, score.same_decision) == ("stand-in", True, False)
    row = SimpleNamespace(table="1", cell="a=2")
    assert verdicts.observed(row, Figures(), "share").verdict == "no data"


def test_the_papers_own_markets_win_over_a_stand_in_in_either_order():
    own, other = Figures(), Figures()
    own.add("1", {"a": 1}, 1.0)
    other.add("1", {"a": 1}, 2.0, "Other years.")
    for order in ([own, other], [other, own]):
        merged = Figures.from_frames(figures.to_frame() for figures in order)
        assert (merged, merged.stand_ins) == ({("1", "a=1"): 1.0}, {})
