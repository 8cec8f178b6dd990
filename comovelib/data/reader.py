"""Read downloaded price files into one clean table."""

import os
from collections import Counter
from collections.abc import Iterable
from pathlib import Path

import numpy as np
import pandas as pd

from comovelib.core.arguments import check_choice
from comovelib.core.warnings import DataWarning, warn
from comovelib.data import numbers
from comovelib.data.dates import read_dates
from comovelib.data.layout import Layout, find_layout
from comovelib.data.sheets import read_rows

PathLike = str | os.PathLike[str]


def read_prices(
    path: PathLike | Iterable[PathLike],
    *,
    column: str | None = None,
    dayfirst: bool | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | int | None = None,
) -> pd.DataFrame:
    """Read daily prices from files as finance sites and spreadsheets save them.

    CSV, TSV, xlsx and xls files of up to 100 MB each are read, with one asset, one column an
    asset, or a ticker column. Encodings, delimiters, date and number formats, titles and footers
    are worked out. A file that is truly ambiguous is refused, with the argument that settles it.

    Parameters
    ----------
    path : path or list of paths
        Several files are joined on their dates.
    column : str, optional
        The heading to read. By default the adjusted close, else the close, else "Price" or
        "Value"; in a table with none of them, every column is an asset.
    dayfirst : bool, optional
        Whether 01/02/2020 is in February. Needed only if no day is above 12.
    decimal : {".", ","}, optional
        The decimal mark. Needed only if every price looks like 1.234 or 1,234.
    encoding : str, optional
        Such as ``"cp1250"``, if names come out garbled.
    sheet : str or int, optional
        Needed only if several of a workbook's sheets have dates.

    Returns
    -------
    DataFrame
        One float column an asset, named by its ticker, its heading or else its file. Dates rise
        and have no time or zone. A missing price is NaN, and a date with no price is left out.

    Warns
    -----
    DataWarning
        If a price jumps and returns the next day, or something that may be a price is left out.

    Examples
    --------
    >>> rows = ["Datum;Schluss", "13.03.2020;1.210,50", "12.03.2020;1.200,25"]
    >>> with open("fund.csv", "w") as file:
    ...     print(*rows, sep="\\n", file=file)
    >>> cl.read_prices("fund.csv")["fund"].tolist()
    [1200.25, 1210.5]
    """
    try:
        paths = [Path(p) for p in ([path] if isinstance(path, str | os.PathLike) else path)]
    except TypeError:
        paths = []
    if not paths:
        raise ValueError("path must be the path of a file, or a list of them.")
    if decimal is not None:
        check_choice(decimal, "decimal", (".", ","))

    stems, parts = Counter(file.stem for file in set(paths)), []
    for file in paths:
        name = file.stem if stems[file.stem] == 1 else f"{file.parent.name}/{file.name}"
        try:
            rows, delimiter = read_rows(file.expanduser(), encoding, sheet)
            layout = find_layout(rows, column)
            mark = decimal or _decimal_mark(layout, delimiter)
            parts.append(_records(layout, name, mark, dayfirst).assign(file=file.name))
        except ValueError as error:
            raise ValueError(f"{file.name}: {error}") from None
        for skipped in [*layout.skipped, *_unpriced_tickers(layout, parts[-1])]:
            warn(f"{file.name}: {skipped}, and was left out.", DataWarning)

    records = pd.concat(parts).drop_duplicates(["asset", "date", "price"])
    clashes = records[records.duplicated(["asset", "date"], keep=False)]
    if len(clashes):
        first, second = (
            next(iter(clashes.groupby(["asset", "date"], sort=False)))[1].iloc[:2].itertuples()
        )
        raise ValueError(
            f"{first.asset} has conflicting prices for the duplicate date {first.date:%Y-%m-%d}: "
            f"{first.price:g} in row {first.row} of {first.file}, and {second.price:g} in row "
            f"{second.row} of {second.file}. Keep one price a day."
        )
    prices = records.pivot(index="date", columns="asset", values="price")
    prices = prices[records["asset"].unique()].rename_axis(columns=None)
    _warn_of_spikes(prices)
    return prices


def _decimal_mark(layout: Layout, delimiter: str | None) -> str:
    cells = [(number, row[j]) for number, row in layout.rows.items() for j in layout.assets]
    others = (
        cell for row in layout.rows.values() for j, cell in enumerate(row) if j != layout.date
    )
    if mark := numbers.vote(cell for _, cell in cells) or numbers.vote(others):
        return mark
    for number, cell in cells:
        # Where commas part the columns, an unexplained point is a decimal point.
        if numbers.to_number(cell, ".") != numbers.to_number(cell, ",") and not (
            delimiter == "," and "." in str(cell)
        ):
            raise ValueError(
                f"the decimal mark is ambiguous: the separator in {cell!r} (row {number}) could "
                "mark decimals or thousands. Pass decimal='.' or decimal=','."
            )
    return "."


def _records(layout: Layout, name: str, mark: str, dayfirst: bool | None) -> pd.DataFrame:
    dates = read_dates({number: row[layout.date] for number, row in layout.rows.items()}, dayfirst)
    records = []
    for j, asset in layout.assets.items():
        for date, (number, row) in zip(dates, layout.rows.items(), strict=True):
            price = numbers.to_number(row[j], mark)
            if price is None and numbers.is_missing(row[j]):
                continue
            if price is None:
                raise ValueError(
                    f"row {number} has the text {row[j]!r} in price column {j + 1}, where numbers "
                    f"have the decimal mark {mark!r}. Correct or empty it, or pass column."
                )
            ticker = asset or name if layout.ticker is None else row[layout.ticker]
            if ticker == "":
                raise ValueError(f"row {number} has a price but no ticker. Fill it in.")
            records.append(
                (date, f"{ticker:.12g}" if isinstance(ticker, float) else ticker, price, number)
            )
    if not records:
        raise ValueError("every price is missing. Pass another column.")
    table = pd.DataFrame(records, columns=["date", "asset", "price", "row"])
    return table.astype({"date": "datetime64[us]"})


def _unpriced_tickers(layout: Layout, records: pd.DataFrame) -> list[str]:
    if layout.ticker is None:
        return []
    tickers = dict.fromkeys(row[layout.ticker] for row in layout.rows.values())
    priced = {layout.rows[number][layout.ticker] for number in records["row"]}
    return [f"{t} has no price in the column read" for t in tickers if t and t not in priced]


def _warn_of_spikes(prices: pd.DataFrame) -> None:
    for asset, column in prices.items():
        series = column[column > 0]
        changes = np.diff(np.log(series.to_numpy()))
        if len(changes) < 2:
            continue
        size = np.minimum(np.abs(changes[:-1]), np.abs(changes[1:]))
        usual = np.median(np.abs(changes)) if len(changes) > 10 else 0.0
        spikes = (size > max(0.2, 15 * usual)) & (np.abs(changes[:-1] + changes[1:]) < size / 4)
        for t in np.flatnonzero(spikes)[:1]:
            before, spike, after = series.iloc[t : t + 3]
            warn(
                f"{asset} has a one-day spike on {series.index[t + 1]:%Y-%m-%d}: {before:g}, "
                f"{spike:g}, {after:g} ({spikes.sum()} in all). If a bad tick, set it to NaN.",
                DataWarning,
            )
