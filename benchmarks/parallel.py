"""Two workers against one, once the workers have started."""

from functools import partial

import comovelib as cl
from benchmarks.timing import seconds, speed_up
from comovelib.replication.deng.simulation import POWER


def run():
    returns = cl.log_returns(cl.datasets.us_stocks()).iloc[:, :12]
    jobs = {
        "monte_carlo, a reproduction design": partial(POWER.run, POWER.designs[-1], 2000),
        "pairwise, 132 tail tests": partial(cl.pairwise, cl.tail_test, returns, rng=0),
    }
    for name, job in jobs.items():
        one, two = (seconds(partial(job, n_jobs=workers), 2) for workers in (1, 2))
        yield speed_up(f"{name}, two workers", two, one)
