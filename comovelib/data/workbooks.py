"""Read the sheet of an Excel workbook that holds the prices."""

import io
import re
import zipfile
from collections import Counter
from dataclasses import replace
from typing import Any
from xml.etree import ElementTree

import numpy as np

from comovelib.core.warnings import DataWarning, warn
from comovelib.data.dates import dated_rows, split_date
from comovelib.data.table import Table, check_cells, from_rows

MAX_SHEET_CELLS = 5_000_000
# The address of a cell that holds something. One that is only formatted closes its own tag.
ADDRESS = re.compile(rb'<(?:\w+:)?c [^>]*?\br="([A-Z]+)(\d+)"[^>]*(?<!/)>')


def read_workbook(data: bytes, sheet: str | int | None) -> Table:
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        names = [name for i, name in enumerate(book.sheet_names) if sheet in (None, name, i)]
        tables, too_large = {}, []
        for name in names:
            try:
                _check_extent(data, name)
                table = _table(book.get_sheet_by_name(name), name)
            except ValueError as error:
                too_large.append(error)
                continue
            if max(dated_rows(table.rows(300))) > 1:
                tables[name] = table
            if len(tables) > 1:  # only their names are needed now
                tables = dict.fromkeys(tables, table)
    except (CalamineError, zipfile.BadZipFile, ElementTree.ParseError) as error:
        raise ValueError(
            f"it is not a readable workbook ({error}). Save it again, or as CSV."
        ) from None
    if not names:
        raise ValueError(f"there is no sheet {sheet!r}. Pass sheet as one of {book.sheet_names}.")
    if len(tables) > 1:
        raise ValueError(f"several sheets have dates. Pass sheet as one of {list(tables)}.")
    if too_large and not tables:
        raise too_large[0]
    for refusal in too_large:
        warn(f"A sheet was passed over, since {refusal}", DataWarning)
    return next(iter(tables.values())) if tables else _table(book.get_sheet_by_name(names[0]), "")


def _check_extent(data: bytes, name: str) -> None:
    """calamine reserves the whole rectangle round a sheet's cells, so measure that first."""
    if not data.startswith(b"PK"):
        return  # the old format has at most 65,536 rows of 256 columns
    archive, rows, columns = zipfile.ZipFile(io.BytesIO(data)), 0, 0
    if member := _member(archive, name):
        with archive.open(member) as xml:
            tail = b""
            while piece := xml.read(2**20):
                if found := ADDRESS.findall(tail + piece):
                    letters, numbers = zip(*found, strict=True)
                    columns = max(columns, *map(_column_number, set(letters)))
                    rows = max(rows, *map(int, set(numbers)))
                    check_cells(rows, columns, MAX_SHEET_CELLS, f"sheet {name!r} spans")
                tail = piece[-200:]


def _member(archive: zipfile.ZipFile, name: str) -> str | None:
    """The file inside an xlsx workbook that holds a sheet."""
    parts = "xl/workbook.xml", "xl/_rels/workbook.xml.rels"
    if not set(parts) <= set(archive.namelist()):
        return None
    book, links = (ElementTree.fromstring(archive.read(part)) for part in parts)
    ids = [s.attrib.values() for s in book.iterfind(".//{*}sheet") if s.get("name") == name]
    targets = [link.get("Target", "") for link in links if ids and link.get("Id") in ids[0]]
    return next((m for m in archive.namelist() for t in targets if f"/{m}".endswith(t)), None)


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters)))


def _is_number(cell: object) -> bool:
    return type(cell) in (float, int)


def _table(sheet: Any, name: str) -> Table:
    bottom, right = sheet.end or (0, 0)
    check_cells(bottom + 1, right + 1, MAX_SHEET_CELLS, f"sheet {name!r} spans")
    rows = sheet.to_python(skip_empty_area=False)
    _spread_merged_dates(rows, sheet.merged_cell_ranges or [])
    words = ([f"{c:.15g}" if _is_number(c) else str(c) for c in row] for row in rows)
    table = from_rows(enumerate(words, 1))
    typed = np.empty(table.text.shape)
    for position, line in enumerate(table.lines):
        typed[position] = [cell if _is_number(cell) else np.nan for cell in rows[line - 1]]
    return replace(table, typed=typed)


def _spread_merged_dates(rows: list[list], ranges: list) -> None:
    """In a stacked table, as pandas writes it, a merged date goes to each row with a number."""
    merged = [
        (top, bottom, column)
        for (top, column), (bottom, _) in ranges
        if any(split_date(str(cell)) for row in rows[top : top + 1] for cell in row[column:][:1])
    ]
    per_column = Counter(column for *_, column in merged)
    for top, bottom, column in merged:
        for row in rows[top + 1 : bottom + 1] if per_column[column] > 1 else []:  # one is a title
            if any(map(_is_number, row)):
                row[column] = rows[top][column]
