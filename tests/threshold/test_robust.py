import numpy as np
import pytest
from statsmodels.sandbox.regression.gmm import IV2SLS

import comovelib as cl
from comovelib.core.warnings import silenced
from comovelib.replication.massacci.extensions import standard_errors


def test_robust_errors_match_the_spread_under_fat_tails_and_the_usual_ones_do_not():
    with silenced():
        draws = cl.monte_carlo(lambda rng: standard_errors(rng, 5, 2500), 200, rng=0)
    spread = draws["estimate"].std()
    assert draws["robust s.e."].mean() == pytest.approx(spread, rel=0.15)
    assert draws["usual s.e."].mean() < 0.8 * spread


@pytest.mark.parametrize("method", ["cfiml", "give"])
def test_the_two_agree_under_normality_and_the_estimates_do_not_move(rng, method):
    x = rng.normal(size=(20_000, 2))
    y = cl.simulate_threshold_model(x, contagion=(0.5, 0.2), thresholds=(1, 1), rng=rng)
    usual, robust = (
        cl.fit_threshold_model(y, tuple(x.T), thresholds=(1, 1), method=method, robust=robust)
        for robust in (False, True)
    )
    np.testing.assert_array_equal(usual.params, robust.params)
    np.testing.assert_allclose(robust.std_errors, usual.std_errors, rtol=0.05)


def test_give_has_whites_errors(rng):
    x = rng.normal(size=(1000, 2))
    y = x + rng.normal(size=(1000, 2)) * np.abs(x)
    fit = cl.fit_threshold_model(
        y, tuple(x.T), thresholds=(1, 1), method="give", degree=1, robust=True
    )
    design, instruments = (np.c_[np.ones(1000), x[:, 0], z] for z in (y[:, 1] > 1, x[:, 1]))
    residuals = IV2SLS(y[:, 0], design, instruments).fit().resid
    bread = np.linalg.inv(instruments.T @ design)
    covariance = bread @ (instruments.T * residuals**2 @ instruments) @ bread.T
    np.testing.assert_allclose(fit.std_errors[0], np.sqrt(np.diag(covariance)))
    with pytest.raises(ValueError, match="robust"):
        cl.fit_threshold_model(y, tuple(x.T), thresholds=(1, 1), method="exact", robust=True)
