import numpy as np
import pytest

import comovelib as cl


def ewma(values, decay):
    level = [values[:30].mean()]
    for value in values[:-1]:
        level.append(decay * level[-1] + (1 - decay) * value)
    return np.array(level)


@pytest.mark.parametrize("measure", ["volatility", "mean variance", "correlation"])
def test_dummy_equals_the_recursion_on_earlier_days(pair, measure):
    a, b = pair.to_numpy().T
    level = {
        "volatility": ewma((a + b) ** 2 / 4, 0.94),
        "mean variance": (ewma(a * a, 0.94) + ewma(b * b, 0.94)) / 2,
        "correlation": ewma(a * b, 0.94) / np.sqrt(ewma(a * a, 0.94) * ewma(b * b, 0.94)),
    }[measure]
    dummy = cl.ewma_dummy(pair, measure=measure, decay=0.94, share=0.05)
    assert set(np.flatnonzero(dummy)) == set(np.argsort(level)[-50:])
