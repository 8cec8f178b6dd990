"""Find the dates, the header and the price columns among a file's rows."""

from collections import Counter
from dataclasses import dataclass
from itertools import islice

from comovelib.data import vocabulary as words
from comovelib.data.dates import from_serial, split_date
from comovelib.data.header import is_heading, read_header
from comovelib.data.numbers import is_missing, marks
from comovelib.data.sheets import Rows
from comovelib.data.vocabulary import FIELDS, PREFERENCE, fold


@dataclass(frozen=True)
class Layout:
    """`rows` are the dated ones, of equal length. An asset named "" takes the file's name."""

    rows: Rows
    date: int
    ticker: int | None
    assets: dict[int, str]  # by column
    skipped: tuple[str, ...]  # what was left out that might have been prices


def find_layout(rows: Rows, column: str | None) -> Layout:
    if len(rows) < 2:
        raise ValueError("it is empty, or has only one row. Download it again.")
    width = max(map(len, rows.values()))
    rows = {number: row + [""] * (width - len(row)) for number, row in rows.items()}
    date = _date_column(rows)
    above, body = _split_rows(rows, date)
    names, fields = read_header([rows[n] for n in above[-3:]], date, width)
    _refuse_second_table(rows, body, date, above)
    used = _used_columns(body, date, names, fields, headed=bool(above))

    ticker = _ticker_column(body, date, used, fields)
    used = [j for j in used if j != ticker]
    # A column without a single number is a remark, unless it is all that there is.
    remarks = [j for j in used if fold(fields[j]) not in FIELDS and _is_text(body, j)]
    if column is None and len(remarks) < len(used):
        used = [j for j in used if j not in remarks]
    assets = _price_columns(used, names, fields, column, ticker is not None)

    skipped = _undated_rows(rows, body, date, assets, above[-1] if above else 0)
    if ticker is None and column is None:
        if all(assets.values()) and not any(names):
            skipped += [f"column {fields[j]!r} has only text from row {min(body)}" for j in remarks]
        beside = [j for j in range(width) if j != date]
        skipped += _doubtful_columns(body, beside, assets, names, fields)
    return Layout(body, date, ticker, assets, tuple(skipped))


def _split_rows(rows: Rows, date: int) -> tuple[list[int], Rows]:
    """The numbers of the rows of headings, and the dated rows below them."""

    def has_price(row: list[str | float]) -> bool:
        beside = (cell for j, cell in enumerate(row) if j != date and cell != "")
        return any(marks(cell) or is_missing(cell) for cell in beside)

    dated = {number: row for number, row in rows.items() if split_date(row[date])}
    first = next((number for number, row in dated.items() if has_price(row)), None)
    if first is None:
        raise ValueError("no row has a date and a number beside it. Is this a table of prices?")
    above = [n for n in rows if n < first and n not in dated and is_heading(rows[n], date)]
    start = above[-1] if above else 0
    return above, {number: row for number, row in dated.items() if number > start}


def _used_columns(
    body: Rows, date: int, names: list[str], fields: list[str], *, headed: bool
) -> list[int]:
    """The columns that hold something other than dates and row numbers."""
    used = [
        j
        for j in range(len(fields))
        if j != date
        and any(row[j] != "" for row in body.values())
        and not _repeats_dates(body, date, j, fields)
    ]
    if not headed:
        if len(used) > 1:
            raise ValueError("it has several columns and no header. Add a row that names them.")
        return used
    # An unnamed column before the dates holds row numbers.
    unnamed = [j for j in used if not (names[j] or fields[j]) or fold(names[j]) == "ticker"]
    used = [j for j in used if j > date or j not in unnamed]
    for j in used if len(used) > 1 else []:
        if not names[j] and not fields[j]:
            row = next(number for number, cells in body.items() if cells[j] != "")
            raise ValueError(
                f"row {row} has a value in column {j + 1}, which has no heading. Name the column, "
                "or put numbers that contain commas in quotes."
            )
    return used


def _undated_rows(
    rows: Rows, body: Rows, date: int, assets: dict[int, str], header: int
) -> list[str]:
    """A price without a date is refused inside the table, and reported below it."""
    for number, row in rows.items():
        undated = number > header and number not in body and row != rows.get(header)
        if undated and any(marks(row[j]) for j in assets):
            if number < max(body):
                raise ValueError(
                    f"row {number} has a price, but {row[date]!r} is not a date. Correct it."
                )
            return [f"row {number} has a number but no date"]
    return []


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


def _refuse_second_table(rows: Rows, body: Rows, date: int, above: list[int]) -> None:
    headers = [rows[number] for number in above]
    for number in range(min(body), max(body)) if above else []:
        row = rows.get(number)
        if row and fold(row[date]) in words.DATE and row not in headers:
            raise ValueError(
                f"row {number} starts a second table, with other headings. "
                "Save each table in a file of its own."
            )


def _repeats_dates(body: Rows, date: int, column: int, fields: list[str]) -> bool:
    """Whether a column is a copy of the dates. One with dates of its own is refused."""
    heading = fold(fields[column]).rstrip("0123456789")
    cells = {number: row[column] for number, row in body.items() if row[column] != ""}
    if heading not in ["", *words.DATE] or not all(map(split_date, cells.values())):
        return False
    for number, cell in cells.items():
        if split_date(cell) != split_date(body[number][date]):
            raise ValueError(
                f"columns {date + 1} and {column + 1} both hold dates, and they differ in row "
                f"{number}. Save each asset with its dates in a file of its own."
            )
    return True


def _doubtful_columns(
    body: Rows, columns: list[int], assets: dict[int, str], names: list[str], fields: list[str]
) -> list[str]:
    """Columns left out that may be assets: there is no open, high or volume to suggest not."""
    if any(fold(field) in words.OTHER_FIELDS for field in fields):
        return []
    doubts = []
    for j in columns:
        if j in assets or names[j] or fold(fields[j]) in ["", *FIELDS, *words.DATE]:
            continue
        if all(row[j] == "" for row in body.values()):
            doubts.append(f"column {fields[j]!r} is empty")
        elif not _is_text(body, j):
            doubts.append(f"column {fields[j]!r} stands beside a closing price")
    return doubts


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
                and (
                    j in text
                    or (len(values) <= len(body) / 2 and (repeats or word in words.IDENTIFIER))
                )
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
                best = min((folded[j] for j in found), key=kind.index)  # Close before Last
                found = [j for j in found if folded[j] == best]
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
