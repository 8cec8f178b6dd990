import matplotlib
import matplotlib.figure
import numpy as np
import pandas as pd
import pytest
from hypothesis import settings

import comovelib as cl

matplotlib.use("Agg")
settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


@pytest.fixture
def rng():
    return np.random.default_rng(0)


@pytest.fixture(scope="session")
def latin():
    return cl.log_returns(cl.datasets.world_indices()[["argentina", "brazil"]])


@pytest.fixture
def pair(rng):
    """Two dated series of 1,000 independent days, with correlation 0.6."""
    values = rng.multivariate_normal([0, 0], [[1, 0.6], [0.6, 1]], 1000)
    return pd.DataFrame(values, pd.bdate_range("2010-01-01", periods=1000), ["a", "b"])


@pytest.fixture
def ax():
    return matplotlib.figure.Figure().subplots()
