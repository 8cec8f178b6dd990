"""Two workers against one, once the workers have started."""

from dataclasses import replace
from functools import partial

import comovelib as cl
from benchmarks.timing import speed_up
from comovelib.replication.deng.simulation import POWER
from comovelib.replication.reproduce import finished_designs


def reproduction(study, n_jobs):
    return list(finished_designs(study, range(len(study.designs)), n_jobs))


def run():
    returns = cl.log_returns(cl.datasets.us_stocks()).iloc[:, :12]
    jobs = {
        "monte_carlo, a reproduction design": partial(POWER.run, POWER.designs[-1], 2000),
        "The reproduction, three designs": partial(
            reproduction, replace(POWER, designs=POWER.designs[-3:])
        ),
        "pairwise, 132 tail tests": partial(cl.pairwise, cl.tail_test, returns, rng=0),
    }
    for name, job in jobs.items():
        one, two = (partial(job, n_jobs=workers) for workers in (1, 2))
        one(), two()
        yield speed_up(f"{name}, two workers", two, one, rounds=5)
