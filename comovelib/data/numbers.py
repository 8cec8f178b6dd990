"""Read prices with either decimal mark and any thousands separator."""

import re
from collections.abc import Iterable

import numpy as np

from comovelib.data.table import distinct
from comovelib.data.vocabulary import MISSING, fold

CURRENCY = re.compile(r"^(?:[A-Z]{0,2}\$|[€£¥₹₩])\s*|\s*[$€£¥₹₩]$")
EVENT = re.compile(r"[\d.:/ ]+(Dividend|Stock Splits?)")  # Yahoo gives these a row of their own
# Excel, Bloomberg, Datastream and Eikon put these where they have no number.
ERROR = re.compile(r"#(N/?A\b.*|[A-Z/0]+[!?]|ERROR)|\$\$ER.*|(Unable to|Retrieving).*", re.DOTALL)
SPACES = r"\s'’"
# Groups of three, or India's groups of two before the last three.
FORMS = {
    mark: re.compile(
        rf"[-+]?(?:(?:[1-9]\d{{0,2}}(?:[{other}{SPACES}]\d{{2,3}})*[{other}{SPACES}]\d{{3}}|\d+)"
        rf"(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][-+]?\d+)?"
    )
    for mark, other in (".,", ",.")
}


def _bare(cell: str) -> str:
    return CURRENCY.sub("", cell).replace("−", "-")


def is_missing(cell: str) -> bool:
    blank = fold(cell) in MISSING or not cell.strip(" .-–—")
    return blank or bool(EVENT.fullmatch(cell) or ERROR.fullmatch(cell))


def marks(cell: str) -> set[str]:
    """The decimal marks under which a cell is a number."""
    return {mark for mark, form in FORMS.items() if form.fullmatch(_bare(cell))}


def to_number(cell: str, mark: str) -> float | None:
    if not FORMS[mark].fullmatch(bare := _bare(cell)):
        return None
    return float(re.sub(rf"[^-+\deE{mark}]", "", bare).replace(",", "."))


def to_numbers(
    cells: np.ndarray, mark: str, typed: np.ndarray | None
) -> tuple[np.ndarray, np.ndarray]:
    """A column's numbers, with NaN where missing, and a mask of the cells that are neither.

    Digits round one decimal mark are converted all at once, and each other form once.
    """
    values = np.full(len(cells), np.nan) if typed is None else typed.copy()
    left = np.isnan(values)
    plain = left & np.strings.isdecimal(np.strings.replace(cells, mark, "", 1))
    digits = cells if plain.all() else cells[plain]
    values[plain] = (digits if mark == "." else np.strings.replace(digits, ",", ".")).astype(float)
    others, unread = left & ~plain & (cells != ""), np.zeros(len(cells), dtype=bool)
    forms, codes = distinct(cells[others])
    read = [to_number(form, mark) for form in forms]
    values[others] = np.array(read, dtype=float)[codes]
    wrong = [number is None and not is_missing(f) for f, number in zip(forms, read, strict=True)]
    unread[others] = np.array(wrong, dtype=bool)[codes]
    return values, unread


def vote(cells: Iterable[str]) -> str | None:
    """The mark that most of the telling cells have, among the first thousand that tell."""
    votes: list[str] = []
    for cell in cells:
        found = marks(cell.rstrip("%KMB"))
        votes += found if len(found) == 1 else []
        if len(votes) == 1000:
            break
    return max(FORMS, key=votes.count) if votes else None
