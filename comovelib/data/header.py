"""Work out each column's asset and field from the rows above the prices."""

import re
from itertools import accumulate

from comovelib.data import vocabulary as words
from comovelib.data.dates import CLOCK
from comovelib.data.numbers import ERROR, marks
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


# No row of prices begins with one of these.
LABELS = ("ticker", *words.DATE, *words.NAME_ROWS, *words.REMARK_ROWS)
BAR = ("open", "high", "low")


def is_heading(row: list[str], date: int) -> bool:
    beside = [cell for j, cell in enumerate(row) if j != date and cell]
    # Tickers can be numbers, as in Tokyo, if the label beside them shows that this is no data row.
    if fold(row[date]) in LABELS or (row[date], *beside) == ("", "0"):
        return bool(beside)
    live_quote = CLOCK.fullmatch(row[date]) or ERROR.fullmatch(row[date])
    return not all(map(marks, beside)) and not (live_quote and any(map(marks, beside)))


def read_header(headings: list[list[str]], date: int, width: int) -> tuple[list[str], list[str]]:
    """Each column's asset, where the header gives one, and its field or other heading."""
    text = [
        [NOISE.sub("", cell) for cell in row]
        for row in headings
        if fold(row[date]) not in words.REMARK_ROWS
    ][-3:] or [headings[-1] if headings else [""] * width]
    if len(text) > 1 and _is_units(text[-1], text[-2], date):
        del text[-1]
    if len(text) > 1 and all(fold(row[date]) in words.NAME_ROWS for row in text[-2:]):
        text[-2:] = [[code or name for name, code in zip(*text[-2:], strict=True)]]
    if len(text) > 2 and all(fold(c) in FIELDS for row in text[-2:] for c in row[date + 1 :]):
        del text[-2]  # Bloomberg describes each field above its code
    if len(text) > 1:  # yfinance has a row of tickers and a row of fields, in either order
        upper = list(accumulate(text[-2], _fill_merged))
        for names, fields in ((text[-1], upper), (upper, text[-1])):
            if (
                fold(names[date]) in ["", *words.TICKER, *words.NAME_ROWS]
                and any(fold(field) in FIELDS for field in fields[date + 1 :])
                and any(names[date + 1 :])
            ):
                return names, fields
    return _split_qualified(text[-1])


def _is_units(row: list[str], above: list[str], date: int) -> bool:
    """Under fields, tickers would be all the same or would tell repeated fields apart."""
    if row[date] or fold(above[date]) not in words.DATE:
        return False
    fields = [fold(cell) for cell in above[date + 1 :] if cell]
    cells = {fold(cell) for cell in row[date + 1 :] if cell}
    if not FIELDS.intersection(fields):
        return True
    return len(set(fields)) == len(fields) and (len(cells) > 1 or cells <= {"", *words.UNITS})


def quoted_fields(fields: list[str]) -> list[str]:
    """Folded headings. Those of a bar, such as "24h High (USD)", are cut to their fields."""
    bare = [fold(re.split("[(\uff08]", field)[0]) for field in fields]  # without a unit
    if len(set(bare) & set(words.OTHER_FIELDS)) > 1 and set(bare) & set(words.CLOSE):
        return [fold(f) if fold(f) in FIELDS else b for f, b in zip(fields, bare, strict=True)]
    roles = []
    for field in fields:
        parts = set(map(fold, re.findall(r"[A-Z]?[a-z]+|[A-Z]+", field)))
        if fold(field) in FIELDS or not parts & {*BAR, "close", "closing", "last"}:
            roles.append(fold(field))
        else:
            close = "adjclose" if parts & {"adj", "adjusted"} else "close"
            previous = parts & {"prev", "previous"}
            roles.append(fold(field) if previous else next((w for w in BAR if w in parts), close))
    closes = any(role in kind for role in roles for kind in words.PREFERENCE)
    return roles if closes and len(set(BAR) & set(roles)) > 1 else list(map(fold, fields))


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
