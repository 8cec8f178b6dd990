import numpy as np
import pytest
from scipy import signal, stats
from statsmodels.stats.sandwich_covariance import S_hac_simple

import comovelib as cl
from comovelib.core.warnings import silenced
from comovelib.regimes import contrast
from comovelib.regimes.concordance import whole_cycles

STATES = (np.arange(1200) // 100 % 3 == 1) * 1


def world(rng, rho_high, states=STATES):
    rho = np.where(states, rho_high, 0.5)
    x, noise = rng.normal(size=(2, len(states))) * (1 + 2 * states)
    return rho * x + np.sqrt(1 - rho**2) * noise, x


@pytest.mark.parametrize(
    ("test", "options"),
    [(cl.concordance_test, {"states": STATES, "variance": v}) for v in contrast.VARIANCES]
    + [
        (cl.concordance_test, {}),
        (cl.concordance_test, {"states": STATES, "pairs": "split"}),
        (cl.state_correlation_test, {}),
        (cl.concordance_test, {"states": STATES, "pairs": "all"}),
        (cl.state_correlation_test, {"states": STATES}),
    ],
)
def test_size_and_power(test, options):
    def rate(rho, replications):
        with silenced():
            pvalues = cl.monte_carlo(
                lambda rng: test(*world(rng, rho), **options).pvalue, replications, rng=0
            )
        return np.mean(pvalues < 0.05)

    assert 0.015 < rate(0.5, 250) < 0.095
    assert rate(0.9, 30) > 0.8


def test_estimates_are_differences_of_tau_and_of_correlation(rng):
    y, x = world(rng, 0.8)
    taus = [stats.kendalltau(y[s == STATES], x[s == STATES]).statistic for s in (0, 1)]
    rhos = [np.corrcoef(y[s == STATES], x[s == STATES])[0, 1] for s in (0, 1)]
    assert cl.concordance_test(y, x, states=STATES, pairs="all").estimate == pytest.approx(
        np.diff(taus)[0]
    )
    assert cl.state_correlation_test(y, x, states=STATES).estimate == pytest.approx(
        np.diff(rhos)[0]
    )
    long = np.tile(STATES, 200)
    expected = 2 / np.pi * (np.arcsin(0.8) - np.arcsin(0.5))
    assert cl.concordance_test(*world(rng, 0.8, long), states=long).estimate == pytest.approx(
        expected, abs=0.015
    )


def test_split_pairs_measure_tau_within_states_that_have_no_persistence(rng):
    states = rng.integers(2, size=200_000)
    y, x = world(rng, 0.8, states)
    within = 2 / np.pi * (np.arcsin(0.8) - np.arcsin(0.5))
    with silenced():
        split, blended = (
            cl.concordance_test(y, x, states=states, pairs=p) for p in ("split", "consecutive")
        )
    assert split.estimate == pytest.approx(within, abs=3 * split.std_error)
    assert blended.estimate == pytest.approx(within / 2, abs=3 * blended.std_error)


def test_trimming_keeps_whole_cycles_and_spares_a_single_window(rng):
    assert whole_cycles(np.array([0, 0, 1, 1, 0, 1, 0, 0])) == slice(3, 6)
    window = (np.arange(1200) // 300 == 2) * 1
    y, x = world(rng, 0.8, window)
    trimmed, whole = (cl.concordance_test(y, x, states=window, trim=trim) for trim in (True, False))
    assert trimmed.statistic == whole.statistic


@pytest.mark.parametrize("method", ["kernel", "var", "prewhitened"])
def test_long_run_variance_of_an_autoregression(rng, method):
    terms = signal.lfilter([1], [1, -0.5], rng.normal(size=100_000))
    assert contrast.long_run_variance(terms, method) == pytest.approx(4, rel=0.08)


def test_fixed_b_is_bartlett_over_the_whole_sample_with_its_own_tail(rng):
    draws = rng.normal(size=(4000, 200))
    centred = draws - draws.mean(axis=1, keepdims=True)
    variances = np.array([contrast.long_run_variance(row, "fixed-b") for row in centred])
    assert variances[0] == pytest.approx(S_hac_simple(centred[0], nlags=199).item() / 200)
    z = np.abs(draws.mean(axis=1)) / np.sqrt(variances / 200)
    for cut in (1, 3, 5):
        assert contrast.fixed_b_pvalue(cut) == pytest.approx(np.mean(z > cut), abs=0.02)


def test_tail_asymmetry_is_a_contrast(pair):
    score = np.sign(pair.diff(-1).prod(axis=1))[:-1]
    today = pair[:-1]
    by_hand = cl.contrast_test(score, (today > 0.5).all(axis=1), (today < -0.5).all(axis=1))
    assert (
        cl.tail_asymmetry_test(pair["a"], pair["b"], threshold=0.5).statistic == by_hand.statistic
    )
    assert cl.contrast_test(score, today["a"] > 0).estimate == score[today["a"] > 0].mean()


def test_refusals_and_warnings(rng):
    y, x = world(rng, 0.5)
    with pytest.raises(ValueError, match="states leaves 0"):
        cl.concordance_test(y, x, states=np.zeros(1200))
    with pytest.raises(ValueError, match="whole number"):
        cl.concordance_test(y, x, states=x)
    with pytest.raises(ValueError, match="states must be one of 'past', 'fitted'"):
        cl.concordance_test(y, x, states="markov")
    with pytest.warns(cl.SmallSampleWarning):
        cl.concordance_test(y, x, states=np.arange(1200) % 100 == 50)
