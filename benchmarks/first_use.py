"""What a new user waits for: the import, and each method's one compilation."""

import os
import subprocess
import sys
import tempfile
from functools import partial
from statistics import median

from benchmarks.timing import Finding, once

METHODS = ["box", "tails", "threshold", "regimes", "concordance", "recurrence"]
IMPORT = "import time; t = time.perf_counter(); import {}; print(time.perf_counter() - t)"
FIRST_ANSWER = """import comovelib as cl
cl.fit_caviar(cl.log_returns(cl.datasets.world_indices()["us"]), 0.05)"""


def python(*arguments, **variables):
    command, environment = [sys.executable, *arguments], os.environ | variables
    return subprocess.check_output(command, env=environment, text=True)


def run():
    times = [
        [float(python("-c", IMPORT.format(name))) for name in ("comovelib", "pandas")]
        for _ in range(9)
    ]
    ours, pandas = map(median, zip(*times, strict=True))
    yield Finding(
        "import comovelib: seconds", ours, at_most=1, detail=f"pandas alone {pandas:.2f} s"
    )
    waits = [once(partial(python, "-c", FIRST_ANSWER)) for _ in range(5)]
    yield Finding("From starting Python to a first CAViaR fit: seconds", median(waits))
    for method in METHODS:
        with tempfile.TemporaryDirectory() as cache:
            first, later = (
                float(
                    python("scripts/compile_kernels.py", method, NUMBA_CACHE_DIR=cache).split()[1]
                )
                for _ in range(2)
            )
        yield Finding(
            f"{method}: seconds compiling",
            first - later,
            at_most=15,
            detail=f"{later} s when cached",
        )
