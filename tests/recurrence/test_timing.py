import pytest

import comovelib as cl
from comovelib.replication.comparison.worlds import simulate


@pytest.mark.parametrize("quantiles", [(0.1, 0.1), (0.9, 0.9), (0.1, 0.9)])
@pytest.mark.parametrize(
    ("world", "message"), [("different hours", "min_lag=2"), ("stale prices", "exactly zero")]
)
def test_a_false_delay_warns_at_a_lag_and_only_there(rng, world, message, quantiles):
    pair = simulate(rng, world, 2500)
    with pytest.warns(cl.DataWarning, match=message):
        cl.recurrence_test(*pair, quantiles=quantiles, min_lag=1, rng=0)
    cl.recurrence_test(*pair, quantiles=quantiles, rng=0)


def test_a_true_echo_does_not_warn(rng):
    assert cl.recurrence_test(*simulate(rng, "delayed crashes", 2500), min_lag=1).pvalue < 0.01


def test_tokyo_closes_before_new_york_and_toronto_with_it():
    prices = cl.datasets.world_indices()
    japan, canada = (cl.log_returns(prices[[m, "us"]]) for m in ("japan", "canada"))
    with pytest.warns(cl.DataWarning, match="closes earlier"):
        cl.recurrence_test(japan["japan"], japan["us"], min_lag=1, rng=0)
    cl.recurrence_test(japan["us"], japan["japan"], min_lag=1, rng=0)
    cl.recurrence_test(canada["us"], canada["canada"], min_lag=1, rng=0)
