import numpy as np
import pytest

from comovelib.core import _kernels


@pytest.mark.parametrize("exp", [_kernels.exp, _kernels.exp.__wrapped__], ids=["compiled", "plain"])
def test_exp_equals_numpys(rng, exp):
    x = np.r_[-700, 0, 700, rng.uniform(-700, 700, 2000), rng.normal(size=2000)]
    np.testing.assert_allclose([exp(value) for value in x], np.exp(x), rtol=1e-13)


def test_bits_rank_as_the_floats_do(rng):
    x = np.r_[0.0, 5e-324, np.sort(np.exp(rng.normal(0, 50, 200))), np.inf]
    assert (np.diff([_kernels.bits(value) for value in x]) > 0).all()


@pytest.mark.parametrize("count", range(1, 10))
def test_blocked_products_equal_numpys_whatever_is_left_over(rng, count):
    left, right = rng.normal(size=(count, 50)), rng.normal(size=(10 - count, 50))
    weights, out = rng.normal(size=count), np.ones(37)
    _kernels.add_rows(out, weights, left, 5)
    np.testing.assert_allclose(out, 1 + weights @ left[:, 5:42])

    products = np.ones((count, 10 - count))
    _kernels.add_products(products, out, left, right, 5)
    np.testing.assert_allclose(products, 1 + out * left[:, 5:42] @ right[:, 5:42].T)
