"""Find a file's column of dates, or its several, where each asset has dates of its own."""

from collections import Counter
from dataclasses import dataclass
from datetime import date
from itertools import pairwise

import numpy as np

from comovelib.data import vocabulary as words
from comovelib.data.columns import named_column
from comovelib.data.counts import counted_dates
from comovelib.data.dates import split_date
from comovelib.data.numbers import marks
from comovelib.data.table import Table, distinct
from comovelib.data.vocabulary import fold

MAX_DATES = 200_000  # more than five centuries of days


@dataclass(frozen=True)
class Block:
    """Some columns of a file, and the one among them that holds their dates."""

    table: Table
    date: int
    headed: bool  # whether a heading or the user says that these are dates

    def dates(self, dayfirst: bool | None) -> tuple[list[str], np.ndarray]:
        """The date column's different cells, with bare numbers as ISO dates; and each row's."""
        cells, codes = distinct(self.table.text[:, self.date])
        if len(cells) > MAX_DATES:
            raise ValueError(
                f"it has {len(cells):,} different dates and times, so it is not daily. "
                "Keep one price a day."
            )
        counted: dict[str, date] = {}
        if self.headed or sum(map(bool, map(split_date, cells[:300]))) < min(len(cells), 300) / 3:
            others = [cell for cell in cells if not split_date(cell)]
            counted = counted_dates(others, dayfirst, headed=self.headed)
        if len(cells) > 3 * len(counted) and not any(map(str.isdecimal, counted)):
            counted = {}  # a month in a title, among daily dates
        return [str(counted.get(cell, cell)) for cell in cells], codes


def find_blocks(table: Table, name: str | None) -> list[Block]:
    if len(table) < 2:
        raise ValueError("it is empty, or has only one row. Download it again.")
    first = table.rows(min(300, max(100_000 // table.width, 40)))
    if name is not None:
        heading = next((row for row in first if fold(name) in map(fold, row)), None)
        heading = heading or max(first[:30], key=lambda row: sum(map(bool, row)))
        main = named_column(name, heading, "date_column")
        starts = _side_by_side(
            table, first, [j for j, c in enumerate(heading) if c == heading[main]]
        )
        return _parts(table, starts, starts) if starts else [Block(table, main, True)]

    headed = [j for row in first[:30] for j, cell in enumerate(row) if _says_date(cell)]
    counts = Counter(j for row in first for j, cell in enumerate(row) if split_date(cell))
    written_out = max(counts.values(), default=0) >= max(len(first) / 2, 2)
    for j in [] if written_out else dict.fromkeys(headed or [0]):
        cells = [row[j] for row in first]
        counted = counted_dates(cells, None, headed=bool(headed), quiet=True)
        counts[j] += sum(cell in counted for cell in cells)
    if not +counts:
        raise ValueError(
            "no column of dates was found. Write them like 2020-03-16, or pass date_column."
        )
    most = max(counts.values())
    main = min(+counts, key=lambda j: (counts[j] < most - 3, j not in headed, j))
    starts = _side_by_side(table, first, [j for j in sorted(+counts) if j == main or j in headed])
    if len(starts) < 2 and not headed:
        starts = _side_by_side(table, first, [j for j in sorted(counts) if counts[j] > 1])
    if len(starts) < 2:
        return [Block(table, main, main in headed)]
    return _parts(table, starts, headed)


def _parts(table: Table, starts: list[int], headed: list[int]) -> list[Block]:
    return [Block(table.columns(a, b), 0, a in headed) for a, b in pairwise([*starts, table.width])]


def _says_date(cell: str) -> bool:
    return not cell[:1].isdigit() and fold(cell).rstrip("0123456789") in words.DATE


def _side_by_side(table: Table, first: list[list[str]], dates: list[int]) -> list[int]:
    """Those columns of dates that each begin a table, with numbers straight after them."""
    starts = [
        j
        for j in dates
        if j + 1 < table.width
        and j + 1 not in dates
        and any(marks(row[j + 1]) for row in first if split_date(row[j]) or row[j].isdecimal())
    ]
    if len(starts) < 2 or any(marks(cell) for row in first for cell in row[1 : starts[0]]):
        return []
    # Under one row of different headings, the same dates again are a mere copy.
    header = [row for row in first[:30] if _says_date(row[starts[0]])][:1]
    headings = [cell for row in header for cell in row if cell and not _says_date(cell)]
    below = table.text[first.index(header[0]) + 1 :] if header else table.text
    copies = all((below[:, j] == below[:, starts[0]]).all() for j in starts)
    return [] if header and copies and len(set(headings)) == len(headings) else starts
