"""A short cut for the commonest large file: a row of names, then dates and bare numbers.

pandas parses these several times faster than we can cell by cell. Anything unusual gives None, and
the file then takes the long way, which finds the same prices and explains any fault.
"""

import csv
import io

import numpy as np
import pandas as pd

from comovelib.data.dates import split_date
from comovelib.data.layout import find_layout
from comovelib.data.table import check_cells, from_rows
from comovelib.data.vocabulary import DATE, fold

BARE = b"0123456789.,-/:eE+ \r\n"


def read_plain(data: bytes) -> pd.DataFrame | None:
    """One column an asset, indexed by the dates as they are written."""
    head, _, body = data.partition(b"\n")
    if body.translate(None, BARE) or not (names := _assets(head)):
        return None
    rows = body.count(b"\n") + (not body.endswith(b"\n"))
    if body.count(b",") != rows * len(names):
        return None
    check_cells(rows + 1, len(names) + 1)
    kinds = {0: str} | dict.fromkeys(range(1, len(names) + 1), float)
    try:
        frame = pd.read_csv(io.BytesIO(body), header=None, dtype=kinds)
    except ValueError:
        return None
    if frame.shape != (rows, len(names) + 1):
        return None
    days = frame.pop(0).fillna("").str.strip().tolist()
    usable = frame.notna().any().all() and not np.isinf(frame).any(axis=None)
    if not usable or len(set(days)) < rows or not all(map(split_date, days)):
        return None
    return frame.set_axis(days).set_axis(names, axis=1)


def _assets(head: bytes) -> list[str] | None:
    """The headings, if the long way would take each for an asset of that name."""
    try:
        header = next(csv.reader([head.decode("utf-8-sig").rstrip("\r")]), [""])
        if len(header) < 3 or fold(header[0]) not in ["", *DATE] or len(set(header)) < len(header):
            return None
        rows = [header, *([f"2020-03-{day}", *["1.5"] * len(header[1:])] for day in (16, 17))]
        layout = find_layout(from_rows(enumerate(rows, 1)), 0, np.arange(3) > 0, None, [])
    except (ValueError, csv.Error):
        return None
    same = list(layout.assets.values()) == header[1:]
    return header[1:] if same and not any(fold(name) in DATE for name in header[1:]) else None
