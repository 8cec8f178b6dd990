"""Dates that are bare numbers or months. No one cell shows its form, so the column must."""

import re
from collections.abc import Callable
from datetime import date, timedelta

from comovelib.core.warnings import DataWarning, warn
from comovelib.data.vocabulary import MONTHS, fold

NUMBER = re.compile(r"(\d{3,7}|\d{8}(?=\.)|\d{9,19})(?:[.,]0*)?")  # 20200316 needs no help
MONTH = re.compile(
    r"(?P<year>\d{4})\s*(?:[-/mM]|年)\s*(?P<month>\d\d?)月?"
    r"|(?P<first>\d\d?|[^\W\d_]{3,})[-/., ]*?[-/, ](?P<last>\d{4})"
)


def full_year(year: int) -> int:
    return year + (0 if year > 99 else 1900 if year > 49 else 2000)


def _fits(digits: str, pattern: str) -> int:
    if not re.fullmatch(pattern, digits):
        raise ValueError
    return int(digits)


def _six_digits(order: str) -> Callable[[str], date]:
    """A spreadsheet drops the leading zeros."""

    def read(digits: str) -> date:
        number = _fits(digits, r"\d{3,6}")
        parts = dict(zip(order, (number // 10_000, number // 100 % 100, number % 100), strict=True))
        return date(full_year(parts["y"]), parts["m"], parts["d"])

    return read


def _unix(digits: str) -> date:
    """In seconds, or thousandths of them, and so on. The date is that of Greenwich."""
    count = _fits(digits, r"\d{9,10}(\d{3}){0,3}")
    return date(1970, 1, 1) + timedelta(seconds=count // 1000 ** ((len(digits) - 9) // 3))


def _since_1960(digits: str) -> date:
    """As Stata and SAS count. Only its weekdays tell this from a spreadsheet's count."""
    day = date(1960, 1, 1) + timedelta(_fits(digits, r"[12]\d{4}"))
    if day.weekday() > 4:
        raise ValueError
    return day


SERIAL, MONTHLY, UNIX = "a spreadsheet's day counts", "yyyymm", "Unix times"
FORMS: dict[str, Callable[[str], date]] = {
    SERIAL: lambda digits: date(1899, 12, 30) + timedelta(_fits(digits, r"[1-7]\d{4}")),
    MONTHLY: lambda digits: date(*divmod(_fits(digits, r"(1[89]|20)\d{4}"), 100), 1),
    "days since 1960": _since_1960,
    UNIX: _unix,
    "yyyymmdd": lambda digits: date.fromisoformat(str(_fits(digits, r"(1[89]|20)\d{6}"))),
    "yymmdd": _six_digits("ymd"),
    "ddmmyy": _six_digits("dmy"),
    "mmddyy": _six_digits("mdy"),
}
EXCLUDED = {None: (), True: ("yymmdd", "mmddyy"), False: ("ddmmyy",)}  # by dayfirst


def _month(cell: str) -> date | None:
    if match := MONTH.fullmatch(cell):
        month = match["month"] or match["first"]
        number = int(month) if month.isdecimal() else MONTHS.get(fold(month), 0)
        year = int(match["year"] or match["last"])
        return date(year, number, 1) if 1 <= number <= 12 and 1600 < year < 2200 else None
    return None


def could_be_date(cell: str) -> bool:
    return bool(NUMBER.fullmatch(cell) or _month(cell))


def _implausibility(form: str, days: list[date]) -> tuple[bool, float, int]:
    """Prices are in the past, close together and on weekdays."""
    ticks = {day.year * 12 + day.month if form == MONTHLY else day.toordinal() for day in days}
    weekends = 0 if form == MONTHLY else sum(day.weekday() > 4 for day in days)
    return max(days) > date.today(), (max(ticks) - min(ticks) + 1) / len(ticks), weekends


def _read_all(form: str, numbers: dict[str, str], slips: int) -> dict[str, date]:
    """Nothing, if more than `slips` cells do not have the form."""
    days = {}
    for cell, number in numbers.items():
        try:
            days[cell] = FORMS[form](number)
        except (ValueError, OverflowError):
            if (slips := slips - 1) < 0:
                return {}
    return days


def counted_dates(
    cells: list[str], dayfirst: bool | None, *, headed: bool, quiet: bool = False
) -> dict[str, date]:
    """The dates of those cells that are months, or numbers of a form that all of them share.

    Without a heading that says "date", only forms that no price or code would have are read.
    """
    months = {cell: day for cell in cells if (day := _month(cell))}
    digits = {cell: match[1] for cell in cells if (match := NUMBER.fullmatch(cell))}
    long = {cell: number for cell, number in digits.items() if len(number) > 4}
    if len(months) >= len(long):
        return months
    readings = {}
    for form in FORMS if headed else (MONTHLY, UNIX):
        # A short number, such as a count of rows, is a date only where zeros were dropped.
        for numbers in (digits, long) if form not in EXCLUDED[dayfirst] else ():
            if days := _read_all(form, numbers, slips=0):
                readings[form] = days
                break
    for form in (SERIAL, MONTHLY) if headed and len(long) > 3 else ():
        # One mistyped cell must not turn all the others into another form.
        if (not readings or len(long) >= 20) and (days := _read_all(form, long, slips=1)):
            readings.setdefault(form, days)
    scores = {form: _implausibility(form, list(days.values())) for form, days in readings.items()}
    best = [form for form, score in scores.items() if score == min(scores.values())]
    if not quiet and any(readings[form] != readings[best[0]] for form in best):
        warn(
            f"Dates such as {next(iter(long))!r} were read as {best[0]}, but could be {best[-1]}. "
            "If so, write them like 2020-03-16.",
            DataWarning,
        )
    return readings[best[0]] if best else {}
