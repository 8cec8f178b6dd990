"""What a new user waits for: the import, and each method's one compilation."""

import os
import subprocess
import sys
import tempfile

from benchmarks.timing import Finding

METHODS = ["box", "tails", "threshold", "regimes", "concordance", "recurrence"]
IMPORT = "import time; t = time.perf_counter(); import comovelib; print(time.perf_counter() - t)"


def python(*arguments, **variables):
    command, environment = [sys.executable, *arguments], os.environ | variables
    return subprocess.check_output(command, env=environment, text=True)


def run():
    yield Finding(
        "import comovelib: seconds", min(float(python("-c", IMPORT)) for _ in range(5)), at_most=1
    )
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
