"""A simulation study: an experiment, its designs, and the stored summary of its full run."""

import zlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from comovelib.core.parallel import monte_carlo
from comovelib.core.warnings import silenced
from comovelib.replication.storage import cell_name, read_stored, with_fields

HEAD = 5  # the mean of this many first replications is stored, for a quick exact recomputation


def grid(**levels: Sequence[Any]) -> list[dict[str, Any]]:
    """Every combination of the levels, as designs."""
    return [dict(zip(levels, values, strict=True)) for values in product(*levels.values())]


@dataclass(frozen=True)
class Study:
    """`experiment(rng, **design)` returns a dict of outcomes, and their means are stored."""

    name: str
    experiment: Callable[..., Mapping[str, Any]]
    designs: Sequence[Mapping[str, Any]]
    replications: int

    def run(
        self, design: Mapping[str, Any], replications: int, n_jobs: int | None = None
    ) -> pd.DataFrame:
        """The first replications of a design."""
        experiment = partial(_quietly, self.experiment, design)
        found = monte_carlo(experiment, replications, rng=self._seed(design), n_jobs=n_jobs)
        return found.astype(float)

    def piece(self, design: Mapping[str, Any], numbers: range) -> pd.DataFrame:
        """Some of the rows of `run`, computed in this process."""
        seed = self._seed(design)
        streams = (np.random.SeedSequence(seed, spawn_key=[i]) for i in numbers)
        with silenced():
            rows = [self.experiment(np.random.default_rng(stream), **design) for stream in streams]
        return pd.DataFrame(rows, numbers).astype(float)

    def _seed(self, design: Mapping[str, Any]) -> int:
        """A design's name is its seed, so nobody picks one."""
        return zlib.crc32(f"{self.name}:{cell_name(**design)}".encode())

    def summarise(self, design: Mapping[str, Any], n_jobs: int | None = None) -> pd.DataFrame:
        """Run a design in full, and return its rows of the stored table."""
        return self.summary(design, self.run(design, self.replications, n_jobs))

    @staticmethod
    def summary(design: Mapping[str, Any], outcomes: pd.DataFrame) -> pd.DataFrame:
        outcomes = outcomes.rename_axis(columns="outcome")
        summary = {
            "mean": outcomes.mean(),
            "sd": outcomes.std(),
            "replications": outcomes.count(),
            "head": outcomes.head(HEAD).mean(),
        }
        table = pd.DataFrame(summary).reset_index()
        table.insert(0, "design", cell_name(**design))
        return table

    def stored(self) -> pd.DataFrame:
        """One row for each design and outcome, with the design's fields and `std_error`."""
        table = with_fields(read_stored(self.name).rename(columns={"design": "cell"}))
        return table.assign(std_error=table["sd"] / np.sqrt(table["replications"]))

    def table(self, column: str = "mean") -> pd.DataFrame:
        """The stored run with one row a design and one column an outcome."""
        fields = list(self.designs[0])
        stored = self.stored()
        return stored.pivot_table(column, fields, "outcome", sort=False).rename_axis(columns=None)

    def agrees(self, design: Mapping[str, Any], stored: pd.DataFrame | None = None) -> bool:
        """Whether today's code gives the stored beginning of this design's run."""
        stored = read_stored(self.name) if stored is None else stored
        rows = stored[stored["design"] == cell_name(**design)].set_index("outcome")
        now = self.run(design, HEAD).mean()
        same_outcomes = list(rows.index) == list(now.index)
        # Rounding differs between processors, and can move one day across a fitted quantile.
        slack = 1e-6 + 0.1 * rows["sd"].fillna(0).to_numpy()
        return same_outcomes and np.allclose(now, rows["head"], 1e-3, slack, equal_nan=True)


def _quietly(experiment: Callable[..., Any], design: Mapping[str, Any], rng: Any) -> Any:
    with silenced():
        return experiment(rng, **design)
