"""The reader beside pandas.read_csv, and at the largest files that it accepts."""

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

import comovelib as cl
from benchmarks.chapters import BYTES, PEAK
from benchmarks.timing import Finding, growth, once, peak_memory, ratio


def wide(path: Path, days: int, assets: int, digits: int = 2, title: str = "") -> Path:
    """A thousand rows of made-up prices, repeated under new dates. With a title, not plain."""
    walks = 50 * np.exp(np.random.default_rng(0).normal(0, 0.003, (1000, assets)))
    rows = pd.DataFrame(walks).round(digits).to_csv(header=False, index=False).splitlines()
    with path.open("w") as file:
        file.write(title)
        print("Date", *(f"A{j}" for j in range(assets)), sep=",", file=file)
        for t, day in enumerate(pd.bdate_range(end="2020-12-31", periods=days)):
            print(day.date(), rows[t % 1000], sep=",", file=file)
    return path


def long(path: Path, days: int, assets: int) -> Path:
    dates = pd.bdate_range(end="2020-12-31", periods=days).strftime("%Y%m%d")
    with path.open("w") as file:
        print("PERMNO,date,PRC", file=file)
        for code in range(10_000, 10_000 + assets):
            file.writelines(f"{code},{day},{50 + t % 100 / 100}\n" for t, day in enumerate(dates))
    return path


def alone(path: Path) -> Finding:
    """The peak memory of a process that only reads the file."""
    script = f"import comovelib as cl; cl.read_prices({str(path)!r}); {PEAK}"
    done = []
    command = [sys.executable, "-c", script]
    elapsed = once(lambda: done.append(subprocess.check_output(command)))
    what = f"Reader, {path.stem}, {path.stat().st_size / 2**20:.0f} MB: peak MB"
    return Finding(what, int(done[0]) * BYTES / 1e6, at_most=1500, detail=f"{elapsed:.0f} s")


def splits_found(factor: float, trials: int = 500) -> Finding:
    """Each is planted on a random day of a shipped stock, with 100 days before it and 20 after."""
    stocks, rng, found = cl.datasets.us_stocks(), np.random.default_rng(0), 0
    for _ in range(trials):
        prices = stocks.iloc[:, rng.integers(stocks.shape[1])].dropna()
        day = rng.integers(100, len(prices) - 20)
        window = prices.iloc[day - 100 : day + 20].copy()
        window.iloc[100:] /= factor
        faults = cl.check_prices(window)
        found += any((faults["date"] == window.index[100]) & (faults["kind"] == "split"))
    return Finding(f"Screen: share of splits found, {factor:g} for 1", found / trials)


def run():
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        yield alone(wide(folder / "most cells.csv", 14_900, 1000))
        yield alone(wide(folder / "most cells, titled.csv", 14_900, 1000, title="Prices\n"))
        yield alone(long(folder / "most rows.csv", 5000, 990))
        yield alone(wide(folder / "long numbers.csv", 5500, 1000, 15, title="Prices\n"))
        small, large = wide(folder / "a.csv", 1000, 100), wide(folder / "b.csv", 10_000, 100)
        yield ratio(
            "Reader, 10,000 days of 100 assets: time over pandas.read_csv",
            lambda: cl.read_prices(large),
            lambda: pd.read_csv(large),
            at_most=10,
        )
        yield growth("Reader", lambda: cl.read_prices(small), lambda: cl.read_prices(large))
        peaks = [peak_memory(lambda path=path: cl.read_prices(path)) for path in (small, large)]
        yield Finding("Reader: memory at ten times the length", peaks[1] / peaks[0], at_most=12)
    yield from map(splits_found, (1.5, 2, 3, 10))
