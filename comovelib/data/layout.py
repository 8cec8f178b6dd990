"""Find the dates, the header and the price columns among a file's cells."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice

import numpy as np

from comovelib.data import vocabulary as words
from comovelib.data.columns import Body, choose_prices, doubts, find_ticker, used_columns
from comovelib.data.header import is_heading, read_header
from comovelib.data.numbers import is_missing, marks
from comovelib.data.table import Table
from comovelib.data.vocabulary import fold


@dataclass(frozen=True)
class Layout:
    """An asset named "" takes its name from a title or from the file."""

    body: Body
    fields: list[str]
    ticker: tuple[int, ...]  # the columns that name each row's asset, in a long table
    assets: dict[int, str]  # by column
    title: str
    skipped: tuple[str, ...]  # what was left out that might have been prices


def find_layout(
    table: Table, date: int, dated: np.ndarray, column: str | None, asset: Sequence[str]
) -> Layout:
    """`dated` marks the rows whose cell in column `date` is a date."""
    above, rows = _split_rows(table, date, dated)
    body, headings = Body(table, rows, date), [table.row(k) for k in above]
    names, fields = read_header(headings, date, table.width)
    undated = np.setdiff1d(np.arange(above[-1] + 1 if above else 0, len(table)), rows)
    _refuse_second_table(body, undated, headings)
    used, fields = used_columns(body, names, fields, headed=bool(above))
    ticker = find_ticker(body, used, fields, asset)
    used = [j for j in used if j not in ticker]
    assets = choose_prices(body, used, names, fields, column, long=bool(ticker))
    skipped = _undated_rows(body, undated, assets, headings[-1:])
    if not ticker and column is None:
        skipped += doubts(body, assets, names, fields)
    top = table.rows(min(above[-1] if above else rows[0], 50))
    titles = (cell for row in [*top[::-1], *headings[-1:]] for cell in row if cell)
    title = next((cell for cell in titles if fold(cell) not in words.KNOWN), "")
    return Layout(body, fields, ticker, assets, title, tuple(skipped))


def _split_rows(table: Table, date: int, dated: np.ndarray) -> tuple[list[int], np.ndarray]:
    """The positions of the rows of headings, and of the dated rows below them."""

    def has_price(position: int) -> bool:
        beside = (cell for j, cell in enumerate(table.row(position)) if j != date and cell)
        return any(marks(cell) or is_missing(cell) for cell in beside)

    rows = np.flatnonzero(dated)
    first = next((k for k in rows.tolist() if has_price(k)), None)
    if first is None:
        raise ValueError("no row has a date and a number beside it. Is this a table of prices?")
    undated = np.flatnonzero(~dated[:first])
    above = [int(k) for k in undated[-50:] if is_heading(table.row(k), date)]
    return above, rows[rows > above[-1]] if above else rows


def _refuse_second_table(body: Body, undated: np.ndarray, headings: list[list[str]]) -> None:
    table = body.table
    for k in undated[(undated > body.rows[0]) & (undated < body.rows[-1])] if headings else []:
        if fold(table.text[k, body.date]) in words.DATE and table.row(k) not in headings:
            raise ValueError(
                f"row {table.lines[k]} starts a second table, with other headings. "
                "Save each table in a file of its own."
            )


def _undated_rows(
    body: Body, undated: np.ndarray, assets: dict[int, str], header: list[list[str]]
) -> list[str]:
    """A price without a date is refused inside the table, and reported above or below it."""
    table, lines = body.table, []
    for k in undated:
        row = table.row(k)
        if row in header or not any(marks(row[j]) for j in assets):
            continue
        if body.rows[0] < k < body.rows[-1]:
            cell = row[body.date]
            fault = f"{cell!r} is not a date" if cell else "its date is empty or an error cell"
            raise ValueError(f"row {table.lines[k]} has a price, but {fault}. Correct it.")
        lines.append(table.lines[k])
    if len(lines) > 1:
        listed = ", ".join(map(str, islice(lines, 5))) + ", ..." * (len(lines) > 5)
        return [f"each of {len(lines)} rows ({listed}) has a number but no date"]
    return [f"row {line} has a number but no date" for line in lines]
