"""Work out each column's asset and field from the rows above the prices."""

import re
from itertools import accumulate

from comovelib.data import vocabulary as words
from comovelib.data.numbers import marks
from comovelib.data.vocabulary import FIELDS, fold

FIELD = r"(?P<field>adj[._ ]*close|adjusted|close|open|high|low|volume)"
# AAPL.Close, as R writes it; Close_AAPL and ('Close', 'AAPL'), as pandas does.
QUALIFIED = [
    re.compile(rf"(?P<name>.+?)[._ ]+{FIELD}", re.IGNORECASE),
    re.compile(rf"(?:\(')?{FIELD}(?:_|', ')(?P<name>.+?)(?:'\))?", re.IGNORECASE),
]
# Yahoo's tooltips, a numbering of the fields, and pandas' names for what has none.
NOISE = re.compile(
    r"\s*(Close price|Adjusted close price) adjusted.*|^\d\. |^Unnamed: \d+$|^0$", re.DOTALL
)


def is_heading(row: list[str | float], date: int) -> bool:
    beside = [cell for j, cell in enumerate(row) if j != date and cell != ""]
    # Tickers can be numbers, as in Tokyo, if the date's own heading shows that this is no data row.
    numbers_allowed = fold(row[date]) in words.DATE or (row[date], *beside) == ("", "0")
    return bool(beside) and (numbers_allowed or not all(map(marks, beside)))


def read_header(
    headings: list[list[str | float]], date: int, width: int
) -> tuple[list[str], list[str]]:
    """Each column's asset, where the header gives one, and its field or other heading."""
    text = [
        [f"{c:.12g}" if isinstance(c, float) else NOISE.sub("", c) for c in row]
        for row in headings
        if fold(row[date]) != "currency"
    ] or [[""] * width]
    if len(text) > 2 and all(fold(c) in FIELDS for row in text[-2:] for c in row[date + 1 :]):
        del text[-2]  # Bloomberg describes each field above its code
    if len(text) > 1:  # yfinance has a row of tickers and a row of fields, in either order
        upper = list(accumulate(text[-2], _fill_merged))
        for names, fields in ((text[-1], upper), (upper, text[-1])):
            if (
                fold(names[date]) in ["", *words.TICKER]
                and any(fold(field) in FIELDS for field in fields[date + 1 :])
                and any(names[date + 1 :])
            ):
                return names, fields
        if fold(text[-2][date]) in words.DATE and not text[-1][date]:
            del text[-1]  # a row of units
    return _split_qualified(text[-1])


def _fill_merged(last: str, cell: str) -> str:
    return cell or last


def _split_qualified(cells: list[str]) -> tuple[list[str], list[str]]:
    for pattern in [] if any(fold(cell) in FIELDS for cell in cells) else QUALIFIED:
        matches = list(map(pattern.fullmatch, cells))
        found = [fold(match["field"]) for match in matches if match]
        if len(found) > 1 and set(found) - set(words.OTHER_FIELDS):
            fields = [m["field"] if m else cell for m, cell in zip(matches, cells, strict=True)]
            return [m["name"] if m else "" for m in matches], fields
    return [""] * len(cells), cells
