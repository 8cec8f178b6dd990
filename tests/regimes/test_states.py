import numpy as np
import pandas as pd
import pytest
from scipy import stats

import comovelib as cl
from comovelib.core.sample import series_sample
from comovelib.core.volatility import standardised
from comovelib.regimes.states import read_states
from comovelib.replication.comparison.worlds import crisis_days, simulate

TESTS = [cl.concordance_test, cl.state_correlation_test]


def past_states(y, x):
    return read_states(series_sample(target=y, source=x, min_rows=50), None)[1]


def test_a_crash_makes_the_next_day_volatile_and_not_its_own(rng):
    y, x = simulate(rng, "constant", 2500)
    day = next(t for t in range(500, 2500) if not past_states(y, x)[t : t + 2].any())
    y[day] = x[day] = -12
    assert past_states(y, x)[day : day + 2].tolist() == [0, 1]


def test_default_is_kendalls_tau_of_standardised_returns_in_past_states(rng):
    y, x = simulate(rng, "correlation rise", 1000)
    size = stats.zscore(y) ** 2 + stats.zscore(x) ** 2
    level = [2.0]
    for today in size[:-1]:
        level.append(0.94 * level[-1] + 0.06 * today)
    volatile = level > np.quantile(level, 0.75)
    high, low = (
        stats.kendalltau(standardised(y)[days], standardised(x)[days]).statistic
        for days in (volatile, ~volatile)
    )
    assert cl.concordance_test(y, x).estimate == pytest.approx(high - low)


def test_options_of_consecutive_pairs_select_them(pair):
    for options in ({"variance": "kernel"}, {"trim": True}):
        implied = cl.concordance_test(pair["a"], pair["b"], **options)
        named = cl.concordance_test(pair["a"], pair["b"], pairs="consecutive")
        assert implied.statistic == named.statistic


@pytest.mark.parametrize("test", TESTS)
def test_states_that_use_the_days_own_returns_warn(rng, test):
    y, x = simulate(rng, "joint burst", 2500)
    fitted = cl.fit_regimes(x, durations="geometric").states
    for states in ("fitted", fitted, fitted == 1, np.abs(x) > 2, np.arange(2500) // 100 % 3):
        with pytest.warns(cl.FitWarning, match="reject too often"):
            test(y, x, states=states)


@pytest.mark.parametrize("test", TESTS)
def test_dates_and_the_past_do_not_warn(rng, test):
    y, x = simulate(rng, "joint burst", 2500)
    recent = pd.Series(x**2).ewm(alpha=0.06).mean().shift().fillna(0)
    for states in (None, "past", crisis_days(2500), recent > recent.quantile(0.75)):
        assert 0 < test(y, x, states=states).pvalue < 1
