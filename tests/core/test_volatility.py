import numpy as np
from arch import arch_model

from comovelib.core.volatility import garch_volatility
from comovelib.replication.processes import garch


def test_garch_volatility_is_close_to_archs_and_to_the_truth(rng):
    shocks = rng.normal(size=(1, 5000))
    returns = garch(shocks, 0.08, 0.9)[0]
    ours = garch_volatility(returns)[100:]
    theirs = arch_model(returns).fit(disp="off").conditional_volatility[100:]
    np.testing.assert_allclose(ours, theirs, rtol=0.03)
    np.testing.assert_allclose(ours, (returns / shocks[0])[100:], rtol=0.15)
