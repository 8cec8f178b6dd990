"""Decide what each column beside the dates is: a price, an asset's name, or neither."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

import numpy as np

from comovelib.data import vocabulary as words
from comovelib.data.dates import CLOCK, split_date
from comovelib.data.header import BAR, quoted_fields
from comovelib.data.numbers import is_missing, marks, to_number
from comovelib.data.table import Table, distinct
from comovelib.data.vocabulary import FIELDS, PREFERENCE, fold


@dataclass(frozen=True)
class Body:
    """The dated rows of a table."""

    table: Table
    rows: np.ndarray
    date: int

    def cells(self, column: int, rows: slice = slice(None)) -> np.ndarray:
        cells, first, last = self.table.text[:, column], self.rows[0], self.rows[-1]
        unbroken = last - first + 1 == len(self.rows)  # then a view will do
        return cells[first : last + 1][rows] if unbroken else cells[self.rows[rows]]

    def filled(self, column: int) -> Iterator[str]:
        """The cells that are not empty. The first few are usually enough, and come quickly."""
        for rows in (slice(20), slice(20, None)):
            cells = self.cells(column, rows)
            yield from cells[cells != ""]

    def is_empty(self, column: int) -> bool:
        return not any(self.filled(column))

    def is_text(self, column: int) -> bool:
        seen = set()
        for cell in self.filled(column):
            if cell not in seen and marks(cell):
                return False
            seen.add(cell)
        return not all(map(is_missing, seen))

    def count(self, *columns: int) -> int:
        """How many different values, or combinations of them, there are."""
        return len(np.unique(self.codes(columns)))

    def codes(self, columns: Sequence[int]) -> np.ndarray:
        codes = np.zeros(len(self.rows), dtype=int)
        for column in columns:
            values, places = distinct(self.cells(column))
            codes = np.unique(codes * len(values) + places, return_inverse=True)[1]
        return codes


def used_columns(
    body: Body, names: list[str], fields: list[str], *, headed: bool
) -> tuple[list[int], list[str]]:
    """The columns that hold something other than dates and row numbers, and all the fields."""
    used = [
        j
        for j, field in enumerate(fields)
        if j != body.date and not body.is_empty(j) and not _holds_dates(body, j, field)
    ]
    if not headed:
        return _without_header(body, used, fields)
    # An unnamed column before the dates holds row numbers.
    unnamed = {j for j in used if not (names[j] or fields[j]) or fold(names[j]) == "ticker"}
    used = [j for j in used if j > body.date or j not in unnamed]
    for j in used if len(used) > 1 else []:
        if not names[j] and not fields[j] and not all(map(is_missing, body.filled(j))):
            line = body.table.lines[body.rows[np.argmax(body.cells(j) != "")]]
            quotes = ", or put numbers that contain commas in quotes" * (
                body.table.delimiter == ","
            )
            raise ValueError(
                f"row {line} has a value in column {body.table.place(j)}, which has no heading. "
                f"Name the column{quotes}."
            )
    return used, fields


def _holds_dates(body: Body, column: int, field: str) -> bool:
    heading = fold(field).rstrip("0123456789")
    return heading in ["", *words.DATE] and all(
        split_date(cell) or CLOCK.fullmatch(cell) for cell in islice(body.filled(column), 300)
    )


def _without_header(body: Body, used: list[int], fields: list[str]) -> tuple[list[int], list[str]]:
    """MetaTrader writes none. Its open, high, low and close are known by their order in size."""
    if len(used) <= 1:
        return used, fields
    if len(used) in (4, 5, 6, 7) and len(body.rows) > 1:
        cells = [body.cells(j, slice(300)) for j in used[:4]]
        bars = np.array(
            [[to_number(c.replace(",", "."), ".") for c in row] for row in cells], float
        )
        if (bars[1] == bars.max(axis=0)).all() and (bars[2] == bars.min(axis=0)).all():
            roles = dict(zip(used, ["open", "high", "low", "close"], strict=False))
            return used[:4], [roles.get(j, "") for j in range(len(fields))]
    raise ValueError("it has several columns and no header. Add a row that names them.")


def named_column(name: str, fields: list[str], argument: str) -> int:
    folded = list(map(fold, fields))
    if not fold(name) or fold(name) not in folded:
        headings = list(dict.fromkeys(filter(None, fields)))
        raise ValueError(f"it has no column {name!r}. Pass {argument} as one of {headings[:30]}.")
    return fields.index(name) if name in fields else folded.index(fold(name))


def find_ticker(
    body: Body, used: list[int], fields: list[str], given: Sequence[str]
) -> tuple[int, ...]:
    """The columns that name each row's asset; none, unless the table is long."""
    if given:
        return tuple(named_column(name, fields, "asset_column") for name in given)
    rows, folded = len(body.rows), {fold(fields[j]): j for j in reversed(used)}
    repeats = body.count(body.date) < 0.75 * rows

    def with_issue(word: str) -> tuple[int, ...]:
        j = folded[word]
        issue = folded.get(words.ISSUE.get(word, word), j)
        return (j, issue) if issue != j and body.count(j, issue) > body.count(j) else (j,)

    def one_a_day(columns: tuple[int, ...]) -> bool:
        return body.count(*columns, body.date) == rows

    for word in words.TICKER if len(used) > 1 else []:
        if (j := folded.get(word)) is None:
            continue
        if body.is_text(j) or (body.count(j) <= rows / 2 and (repeats or word in words.IDENTIFIER)):
            for code in (with_issue(name) for name in words.PERMANENT if name in folded):
                if body.count(j, *code) > min(body.count(j), body.count(*code)) and one_a_day(code):
                    return code
            return (j,)
    text = tuple(islice(filter(body.is_text, used), 1)) if repeats else ()
    for code in (with_issue(word) for word in words.ASSET_CODES if word in folded):
        if 1 < body.count(*code) < rows + repeats and not (text and one_a_day(text)):
            return code
    return text


def choose_prices(
    body: Body,
    used: list[int],
    names: list[str],
    fields: list[str],
    column: str | None,
    *,
    long: bool,
) -> dict[int, str]:
    """Each column of prices, and its asset's name where the headings give one."""
    # A column without a single number is a remark, unless it is all that there is.
    remarks = {j for j in used if fold(fields[j]) not in FIELDS and body.is_text(j)}
    if column is None and len(remarks) < len(used):
        used = [j for j in used if j not in remarks]
    roles = quoted_fields(fields) if column is None else list(map(fold, fields))
    if column is None and not (long or any(names) or _describes_one_asset(roles)):
        roles = ["" if role in words.CODED else role for role in roles]
    preference = PREFERENCE if column is None else ((fold(column),),)
    by_name: dict[str, list[int]] = {}
    for j in used:
        by_name.setdefault(names[j], []).append(j)

    chosen: dict[int, str] = {}
    for name, columns in by_name.items():
        for kind in preference:
            if found := [j for j in columns if roles[j] in kind]:
                best = min((roles[j] for j in found), key=kind.index)  # Close before Last
                found = [j for j in found if roles[j] == best]
                generic = best in FIELDS and (column is None or best not in words.CODED)
                alone = generic and len({fold(fields[j]) for j in found}) == 1
                chosen |= {j: name or ("" if alone else fields[j]) for j in found}
                break
    if chosen:
        return chosen
    wide = sum(roles[j] in FIELDS for j in used) < min(3, len(used))
    if column is None and wide and not (long and len(used) > 1):
        return {j: fields[j] for j in used}
    wanted = "closing price" if column is None else f"column {column!r}"
    listed = list(dict.fromkeys(fields[j] for j in used))
    raise ValueError(f"it has no {wanted}. Pass column as one of {listed[:30]}.")


def _describes_one_asset(roles: list[str]) -> bool:
    """Whether there are fields beside the price. LOW or OPEN alone may be a ticker."""
    others = set(roles) & {*words.OTHER_FIELDS, *words.SPLIT_FACTOR.values()}
    return len(others) > 1 or bool(others - set(BAR))


def doubts(body: Body, assets: dict[int, str], names: list[str], fields: list[str]) -> list[str]:
    """Columns left out that may be assets: there is no open, high or volume to suggest not."""
    roles = quoted_fields(fields)
    priced = {"", *(names[j] for j in [body.date, *assets])}
    unpriced = {name: j for j, name in enumerate(names) if name not in priced and j > body.date}
    found = [f"{name} has no closing price" for name, j in unpriced.items() if not body.is_empty(j)]
    if _describes_one_asset(roles):
        return found
    known = {"", *FIELDS, *words.DATE, *words.ASSET_CODES}
    wide = all(assets.values()) and not any(names)
    for j, field in enumerate(fields):
        if j in assets or j == body.date or names[j] or roles[j] in known:
            continue
        if body.is_empty(j):
            found.append(f"column {field!r} is empty")
        elif not body.is_text(j):
            found.append(f"column {field!r} stands beside a closing price")
        elif wide:
            line = body.table.lines[body.rows[0]]
            found.append(f"column {field!r} has only text from row {line}")
    return found
