"""Recompute the stored tables at their full replication counts."""

import shutil
import zlib
from pathlib import Path

import pandas as pd

from comovelib.core.warnings import silenced
from comovelib.replication.storage import cell_name, stored_path, write_table
from comovelib.replication.study import Study
from comovelib.replication.verdicts import Paper


def reproduce_study(study: Study, checkpoints: Path, n_jobs: int | None) -> None:
    """Run each design that has no checkpoint from the same code, then write the whole table."""
    folder = checkpoints / f"{study.name}-{study.replications}"
    parts = []
    for number, design in enumerate(study.designs, 1):
        name = cell_name(**design)
        print(f"{study.name} {number}/{len(study.designs)}: {name}", flush=True)
        path = folder / f"{zlib.crc32(name.encode()):08x}.csv"
        if not (path.exists() and study.agrees(design, pd.read_csv(path))):
            write_table(study.summarise(design, n_jobs), path)
        parts.append(pd.read_csv(path))
    write_table(pd.concat(parts), stored_path(study.name))


def reproduce_empirical(paper: Paper) -> None:
    print(f"{paper.key}-empirical", flush=True)
    with silenced():
        rows = [(*key, value) for key, value in paper.empirical().items()]
    table = pd.DataFrame(rows, columns=["table", "cell", "value"])
    write_table(table, stored_path(f"{paper.key}-empirical"))


def reproduce(jobs: list[Paper | Study], checkpoints: Path, n_jobs: int | None = None) -> None:
    """Checkpoints are removed only once every job is done, so an interrupted run resumes."""
    for job in jobs:
        if isinstance(job, Study):
            reproduce_study(job, checkpoints, n_jobs)
        else:
            reproduce_empirical(job)
    for job in jobs:
        if isinstance(job, Study):
            shutil.rmtree(checkpoints / f"{job.name}-{job.replications}")
