"""Find the dates, the header and the price columns among a file's rows."""

import re
from collections import Counter
from dataclasses import dataclass
from itertools import accumulate, islice

from comovelib.data import vocabulary as words
from comovelib.data.dates import from_serial, split_date
from comovelib.data.numbers import is_missing, marks
from comovelib.data.sheets import Rows
from comovelib.data.vocabulary import fold

PREFERENCE = (words.ADJUSTED, words.CLOSE, words.PRICE)
FIELDS = frozenset(words.OTHER_FIELDS).union(*PREFERENCE)
QUALIFIED = re.compile(
    r"(.+?)[._ ]+(adj[._ ]*close|adjusted|close|open|high|low|volume)", re.IGNORECASE
)


@dataclass(frozen=True)
class Layout:
    """`rows` are the dated ones, of equal length. An asset named "" takes the file's name."""

    rows: Rows
    date: int
    ticker: int | None
    assets: dict[int, str]  # by column
    skipped: list[str]  # what was left out that might have been prices


def find_layout(rows: Rows, column: str | None) -> Layout:
    if len(rows) < 2:
        raise ValueError("it is empty, or has only one row. Download it again.")
    width = max(map(len, rows.values()))
    rows = {number: row + [""] * (width - len(row)) for number, row in rows.items()}
    date = _date_column(rows)
    beside = [j for j in range(width) if j != date]
    dated = {number: row for number, row in rows.items() if split_date(row[date])}
    priced = [
        n
        for n, row in dated.items()
        if any(row[j] != "" and (marks(row[j]) or is_missing(row[j])) for j in beside)
    ]
    if not priced:
        raise ValueError("no row has a date and a number beside it. Is this a table of prices?")
    above = [n for n in rows if n < priced[0] and n not in dated and _is_heading(rows[n], date)]
    start = above[-1] if above else 0
    body = {number: row for number, row in dated.items() if number > start}
    used = [j for j in beside if any(row[j] != "" for row in body.values())]

    names, fields = _header([rows[n] for n in above[-2:]], date, width)
    if not above and len(used) > 1:
        raise ValueError("it has several columns and no header. Add a row that names them.")
    used = [j for j in used if j > date or names[j] or fields[j] or not above]  # else row numbers
    for j in used if above else []:
        if not names[j] and not fields[j]:
            row = next(number for number, cells in body.items() if cells[j] != "")
            raise ValueError(
                f"row {row} has a value in column {j + 1}, which has no heading. Name the column, "
                "or put numbers that contain commas in quotes."
            )

    ticker = _ticker_column(body, date, used, fields)
    # A column without a single number is a remark, unless it is all that there is.
    remarks = [
        j for j in used if j != ticker and fold(fields[j]) not in FIELDS and _is_text(body, j)
    ]
    if column is None and len(remarks) < len(used) - (ticker is not None):
        used = [j for j in used if j not in remarks]
    assets = _price_columns(
        [j for j in used if j != ticker], names, fields, column, ticker is not None
    )
    stray = [
        number
        for number, row in rows.items()
        if number > start
        and number not in body
        and row != rows.get(start)
        and any(marks(row[j]) for j in assets)
    ]
    for number in stray:
        if number < max(body):
            raise ValueError(
                f"row {number} has a price, but {rows[number][date]!r} is not a date. Correct it."
            )
    skipped = [f"row {number} has a number but no date" for number in stray[:1]]
    if ticker is None and all(assets.values()) and not any(names) and column is None:
        skipped += [f"column {fields[j]!r} has only text from row {min(body)}" for j in remarks]
    return Layout(body, date, ticker, assets, skipped)


def _date_column(rows: Rows) -> int:
    first = list(islice(rows.values(), 300))
    headed = [j for row in first[:30] for j, cell in enumerate(row) if fold(cell) in words.DATE]
    for j in headed[:1]:
        for row in rows.values():
            row[j] = from_serial(row[j])
    counts = Counter(j for row in first for j, cell in enumerate(row) if split_date(cell))
    if not counts:
        raise ValueError("no column of dates was found. Write them like 2020-03-16.")
    return min(counts, key=lambda j: (counts[j] < max(counts.values()) - 3, j not in headed, j))


def _is_heading(row: list[str | float], date: int) -> bool:
    beside = [cell for j, cell in enumerate(row) if j != date and cell != ""]
    # Tickers can be numbers, as in Tokyo, if the date's own heading shows that this is no data row.
    return bool(beside) and (fold(row[date]) in words.DATE or not all(map(marks, beside)))


def _header(
    headings: list[list[str | float]], date: int, width: int
) -> tuple[list[str], list[str]]:
    """Each column's asset, where the header gives one, and its field or other heading."""
    text = [[f"{c:.12g}" if isinstance(c, float) else c for c in row] for row in headings] or [
        [""] * width
    ]
    if len(text) == 2:  # yfinance has a row of tickers and a row of fields, in either order
        upper: list[str] = list(
            accumulate(text[0], lambda last, cell: cell or last)
        )  # merged cells
        for names, fields in ((text[1], upper), (upper, text[1])):
            labelled = fold(names[date]) in ["", *words.TICKER]
            if (
                labelled
                and any(fold(field) in FIELDS for field in fields[date + 1 :])
                and any(names[date + 1 :])
            ):
                return names, fields
    matches = [None if fold(cell) in FIELDS else QUALIFIED.fullmatch(cell) for cell in text[-1]]
    if sum(map(bool, matches)) > 1 and not any(fold(cell) in FIELDS for cell in text[-1]):
        return [m[1] if m else "" for m in matches], [
            m[2] if m else c for m, c in zip(matches, text[-1], strict=True)
        ]
    return [""] * width, text[-1]


def _is_text(body: Rows, column: int) -> bool:
    cells = [row[column] for row in body.values()]
    return not any(map(marks, cells)) and not all(map(is_missing, cells))


def _ticker_column(body: Rows, date: int, used: list[int], fields: list[str]) -> int | None:
    repeats = len({row[date] for row in body.values()}) < 0.75 * len(body)
    text = [j for j in used if _is_text(body, j)]
    for word in words.TICKER:
        for j in used:
            values = {row[j] for row in body.values()} if fold(fields[j]) == word else None
            if (
                values
                and len(used) > 1
                and (j in text or (repeats and len(values) < len(body) / 2))
            ):
                return j
    return text[0] if repeats and text else None


def _price_columns(
    used: list[int], names: list[str], fields: list[str], column: str | None, long: bool
) -> dict[int, str]:
    folded, listed = {j: fold(fields[j]) for j in used}, [fields[j] for j in used]
    preference = PREFERENCE if column is None else ((fold(column),),)
    chosen: dict[int, str] = {}
    for name in dict.fromkeys(names[j] for j in used):
        for kind in preference:
            if found := [j for j in used if names[j] == name and folded[j] in kind]:
                chosen |= {j: name or ("" if folded[j] in FIELDS else fields[j]) for j in found}
                break
    if chosen:
        return chosen
    if (
        column is None
        and not (long and len(used) > 1)
        and sum(f in FIELDS for f in folded.values()) < min(3, len(used))
    ):
        return {j: fields[j] for j in used}  # a wide table
    wanted = "closing price" if column is None else f"column {column!r}"
    raise ValueError(f"it has no {wanted}. Pass column as one of {list(dict.fromkeys(listed))}.")
