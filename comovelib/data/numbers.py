"""Read prices with either decimal mark and any thousands separator."""

import re
from collections.abc import Iterable

from comovelib.data.vocabulary import MISSING, fold

CURRENCY = re.compile(r"^(?:[A-Z]{0,2}\$|[€£¥₹₩])\s*|\s*[$€£¥₹₩]$")
EVENT = re.compile(r"[\d.:/ ]+(Dividend|Stock Splits?)")  # Yahoo gives these a row of their own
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


def is_missing(cell: str | float) -> bool:
    if not isinstance(cell, str):
        return False
    return fold(cell) in MISSING or not cell.strip(" .-–—") or bool(EVENT.fullmatch(cell))


def marks(cell: str | float) -> set[str]:
    """The decimal marks under which a cell is a number."""
    if isinstance(cell, float):
        return set(FORMS)
    return {mark for mark, form in FORMS.items() if form.fullmatch(_bare(cell))}


def to_number(cell: str | float, mark: str) -> float | None:
    if isinstance(cell, float):
        return cell
    if not FORMS[mark].fullmatch(bare := _bare(cell)):
        return None
    return float(re.sub(rf"[^-+\deE{mark}]", "", bare).replace(",", "."))


def vote(cells: Iterable[str | float]) -> str | None:
    """The mark that most of the telling cells have, among the first thousand that tell."""
    votes: list[str] = []
    for cell in cells:
        found = marks(cell.rstrip("%KMB") if isinstance(cell, str) else cell)
        votes += found if len(found) == 1 else []
        if len(votes) == 1000:
            break
    return max(FORMS, key=votes.count) if votes else None
