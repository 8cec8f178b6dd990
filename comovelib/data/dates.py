"""Read a column of dates in whatever form it has, or say why that cannot be done."""

import re
from datetime import date
from functools import lru_cache

import numpy as np

from comovelib.core.warnings import DataWarning, warn
from comovelib.data.counts import could_be_date, full_year
from comovelib.data.vocabulary import MONTHS, fold

TIME = re.compile(r"(?<=[\dT\s])[T\s,]*(?<!\d)\d{1,2}:\d\d[^;\t|]*$")
CLOCK = re.compile(r"\d\d?:\d\d(:\d\d)?")
NUMERIC = re.compile(r"(\d{1,4})\s*([-/.\s年년])\s*(\d{1,2})\s*(?:\2|月|월)\s*(\d{1,4})\s*[.日일]?")
COMPACT = re.compile(r"(1[89]\d\d|20\d\d)(0[1-9]|1[0-2])([0-3]\d)")

Parts = tuple[str, int, int, int]


@lru_cache(maxsize=2**16)
def split_date(cell: str) -> Parts | None:
    """The order of a date's three numbers ("ymd", or "??y" if unknown) and the numbers."""
    if len(cell) > 100 or cell.replace(".", "", 1).isdecimal() != bool(COMPACT.fullmatch(cell)):
        return None  # a remark, or a plain number
    text = TIME.sub("", cell).strip()
    if match := COMPACT.fullmatch(text):
        return "ymd", int(match[1]), int(match[2]), int(match[3])
    if match := NUMERIC.fullmatch(text):
        if len(match[1]) == 4 or (len(match[1]) <= 2 and len(match[4]) in (2, 4)):
            return (
                "ymd" if len(match[1]) == 4 else "??y",
                int(match[1]),
                int(match[3]),
                int(match[4]),
            )
        return None
    words, numbers = re.findall(r"[^\W\d_]+", text), re.findall(r"\d+", text)
    months = [MONTHS[fold(word)] for word in words if fold(word) in MONTHS]
    extras = [word for word in words if len(word) > 2]  # a month, and perhaps a weekday
    if not months or len(numbers) != 2 or len(extras) > 2:
        return None
    year, day = numbers if len(numbers[0]) == 4 else numbers[::-1]
    return ("ymd", int(year), months[-1], int(day)) if len(year) in (2, 4) else None


def dated_rows(rows: list[list[str]]) -> tuple[int, int]:
    """Rows with a date and something beside it; then those that begin with what may be one."""
    several = [row[:8] for row in rows if sum(map(bool, row)) > 1]
    dated = sum(any(map(split_date, row)) for row in several)
    return dated, sum(any(map(could_be_date, row[:3])) for row in several)


def _date(parts: Parts, order: str) -> date | None:
    numbers = dict(zip(order if parts[0] == "??y" else parts[0], parts[1:], strict=True))
    year = full_year(numbers["y"])
    try:
        return date(year, numbers["m"], numbers["d"]) if 1600 < year < 2200 else None
    except ValueError:
        return None


def read_dates(cells: dict[int, str], dayfirst: bool | None) -> list[date]:
    """One order of day and month must fit every row. Times and UTC offsets are dropped."""
    parts = [found for cell in cells.values() if (found := split_date(cell))]
    if all(part[0] == "ymd" for part in parts):  # there is only one reading
        dayfirst = False
    orders = ["dmy", "mdy"] if dayfirst is None else ["dmy" if dayfirst else "mdy"]
    readings = {order: [_date(part, order) for part in parts] for order in orders}
    year_first = [_date(part, "ymd") for part in parts if dayfirst is None]
    best = min(readings.values(), key=lambda dates: dates.count(None))
    # 20-01-15, 20-01-16, ... could be a day in each of many years, but are consecutive days.
    if (
        dayfirst is None
        and all(day and day <= date.today() for day in year_first)
        and _typical_gap(year_first) < _typical_gap(best)
    ):
        # Yearly prices are dated at the start or the end of a month.
        yearly = len({part[:3] for part in parts}) == 1 and parts[0][1] in (1, 30, 31)
        if yearly and all(day and day <= date.today() for day in best):
            warn(
                f"Dates such as {next(iter(cells.values()))!r} were read year first, as days of "
                f"{year_first[0]:%B %Y}. If there is one price a year, pass dayfirst.",
                DataWarning,
            )
        return [day for day in year_first if day]
    if None in best:
        row, cell = list(cells.items())[best.index(None)]
        raise ValueError(
            f"row {row}: {cell!r} is not a date in the form of the others. "
            "Correct it, or check dayfirst."
        )
    for other in readings.values():
        if None not in other and other != best:
            row, cell = list(cells.items())[int(np.argmax(np.array(other) != best))]
            raise ValueError(
                f"the dates are ambiguous, since no day is above 12: {cell!r} in row {row} could "
                "have its day or its month first. Pass dayfirst=True or dayfirst=False."
            )
    return [day for day in best if day]


def _typical_gap(dates: list[date | None]) -> float:
    days = sorted({day.toordinal() for day in dates if day})
    return float(np.median(np.diff(days))) if len(days) > 1 else np.inf
