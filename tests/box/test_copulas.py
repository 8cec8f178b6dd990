import numpy as np
import pytest
from scipy import stats
from statsmodels.distributions.copula.api import ClaytonCopula

import comovelib as cl
from comovelib.box import copulas


@pytest.mark.parametrize("rho", [-0.7, 0.0, 0.305, 0.95])
@pytest.mark.parametrize("theta", [0.05, 0.5, 0.8])
def test_elliptical_diagonals_equal_scipy(rho, theta):
    shape = [[1, rho], [rho, 1]]
    normal = stats.multivariate_normal([0, 0], shape).cdf([stats.norm.ppf(theta)] * 2)
    cut = [stats.t.ppf(theta, 5)] * 2
    student = stats.multivariate_t([0, 0], shape, df=5).cdf(cut, maxpts=10**5, random_state=0)
    assert copulas.elliptical_diagonal(theta, rho) == pytest.approx(normal, abs=2e-5)
    assert copulas.elliptical_diagonal(theta, rho, 5) == pytest.approx(student, abs=1e-4)


@pytest.mark.parametrize(
    ("name", "params"), [("Clayton", [1.5]), ("Joe-Clayton", [0.7, 1.6]), ("Plackett", [5.0])]
)
def test_density_is_the_mixed_derivative_and_margins_are_uniform(rng, name, params):
    family, h = copulas.FAMILIES[name][0], 1e-4
    u, v = rng.uniform(0.05, 0.95, (2, 20))
    mixed = sum(i * j * family(u + i * h, v + j * h, *params)[0] for i in (-1, 1) for j in (-1, 1))
    np.testing.assert_allclose(np.exp(family(u, v, *params)[1]), mixed / (4 * h * h), rtol=1e-3)
    np.testing.assert_allclose(family(u, 1 - 1e-9, *params)[0], u, atol=1e-6)


def test_fits_recover_a_clayton_sample(rng):
    truth = ClaytonCopula(2.0)
    u, v = truth.rvs(5000, rng=rng).T
    table = cl.copula_benchmarks(u, v, quantiles=[0.1, 0.9])
    expected = [truth.cdf([0.1, 0.1]) / 0.1, (truth.cdf([0.9, 0.9]) - 0.8) / 0.1]
    for name in ("Clayton", "Joe-Clayton"):
        np.testing.assert_allclose(table[name], expected, atol=0.03)
    np.testing.assert_allclose(table["independence"], 0.1)
