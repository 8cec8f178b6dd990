"""From a file's bytes to numbered rows of cells, whatever its format, encoding and delimiter."""

import codecs
import csv
import io
import re
import zipfile
from collections import Counter
from contextlib import suppress
from pathlib import Path
from typing import Any

from comovelib.data.dates import from_serial, split_date
from comovelib.data.vocabulary import KNOWN, fold

MAX_BYTES = 100 * 2**20
CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1254", "cp932", "gbk", "cp949", "cp950"]

Rows = dict[int, list[str | float]]


def read_rows(path: Path, encoding: str | None, sheet: str | int | None) -> tuple[Rows, str | None]:
    """The rows that are not empty, and the delimiter of a text file."""
    if path.is_dir():
        raise ValueError("this is a folder. Pass the files in it, as a list.")
    _check_size(path.stat().st_size, MAX_BYTES)
    data = path.read_bytes()
    # The contents decide, since sites also give the name .xls to plain text.
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        return _workbook(data, sheet), None
    text = _decode(data, encoding)
    if re.match(r"\s*<(!doctype|html|\?xml|table)", text, re.IGNORECASE):
        raise ValueError("this is a web page, not a table. Download it again, or save it as CSV.")
    if "\0" in text:
        raise ValueError("this is neither text nor a workbook. Unpack it, or save it as CSV.")
    delimiter = max(",;\t|", key=lambda mark: _dated_rows(_split(text[:100_000], mark)))
    return _split(text, delimiter), delimiter


def _check_size(size: int, limit: int) -> None:
    if size > limit:
        raise ValueError(
            f"its contents are {size / 2**20:,.0f} MB, over the size limit of {limit // 2**20} MB. "
            "Keep only the assets and dates that you need."
        )


def _decode(data: bytes, encoding: str | None) -> str:
    if encoding is None and data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        encoding = "utf-32"
    elif encoding is None and data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    elif encoding is None and data[:400].count(0) > len(data[:400]) / 4:
        encoding = "utf-16-be" if data[:400:2].count(0) > data[1:400:2].count(0) else "utf-16-le"
    try:
        return data.decode(encoding or "utf-8").lstrip("\ufeff")
    except (UnicodeError, LookupError) as error:
        if encoding is not None:
            raise ValueError(
                f"it cannot be read as {encoding} ({error}). Check encoding."
            ) from None
    return data.decode(_code_page(data[:20_000]), errors="replace")


def _code_page(data: bytes) -> str:
    """Code pages differ only in names, of which a file has too few for statistics to go on.

    So prefer the page under which known words appear, and guess only at other alphabets.
    """

    def known_words(page: str) -> int:
        words = set(re.findall(r"\w+", data.decode(page, errors="replace")))
        return sum(not word.isascii() and fold(word) in KNOWN for word in words)

    best = max(CODE_PAGES, key=known_words)
    if not known_words(best) and re.search(rb"[\x80-\xff]{3}", data):
        from charset_normalizer import from_bytes

        guess = from_bytes(data, cp_isolation=CODE_PAGES).best()
        return guess.encoding if guess else best
    return best


def _split(text: str, delimiter: str) -> Rows:
    options = {"delimiter": delimiter, "skipinitialspace": True}
    with suppress(csv.Error):
        reader = csv.reader(io.StringIO(text, newline=None), **options)  # type: ignore[arg-type]
        rows = dict((reader.line_num, row) for row in reader)  # noqa: C402
        # A stray quotation mark would swallow the rows after it.
        if not any(
            "\n" in cell and re.search(r"\n.*\d[.,]?\d.*\d", cell)
            for row in rows.values()
            for cell in row
        ):
            return _tidy(rows)
    try:
        lines = enumerate(io.StringIO(text, newline=None), 1)
        return _tidy({number: next(csv.reader([line], **options)) for number, line in lines})  # type: ignore[arg-type]
    except csv.Error as error:
        raise ValueError(f"it is not a table ({error}). Save it as CSV.") from None


def _cell(value: object) -> str | float:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    return str(value).strip().strip("\ufeff\u200b\u200e\u200f\x1a")


def _tidy(rows: dict[int, list]) -> Rows:
    tidied = {number: list(map(_cell, row)) for number, row in rows.items()}
    return {number: row for number, row in tidied.items() if any(cell != "" for cell in row)}


def _dated_rows(rows: Rows) -> tuple[int, int]:
    """Rows with a date and something beside it; then, for dates that are day counts, those."""
    several = [row[:8] for row in list(rows.values())[:300] if len(row) > 1]
    dated = sum(any(map(split_date, row)) for row in several)
    return dated, sum(from_serial(row[0]) != row[0] for row in several)


def _sheet_rows(sheet: Any) -> Rows:
    """In a stacked table, as pandas writes it, a merged date goes to each row with a number."""
    rows = _tidy(dict(enumerate(sheet.to_python(skip_empty_area=False), 1)))
    merged = [
        (top + 1, bottom + 1, column)
        for (top, column), (bottom, _) in sheet.merged_cell_ranges or []
        if any(map(split_date, rows.get(top + 1, [])[column : column + 1]))
    ]
    per_column = Counter(column for *_, column in merged)
    for top, bottom, column in merged:
        if per_column[column] == 1:  # a title
            continue
        for number in range(top + 1, bottom + 1):
            if any(isinstance(cell, float) for cell in rows.get(number, [])):
                rows[number][column] = rows[top][column]
    return rows


def _workbook(data: bytes, sheet: str | int | None) -> Rows:
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        if data.startswith(b"PK"):
            members = zipfile.ZipFile(io.BytesIO(data)).infolist()
            _check_size(sum(member.file_size for member in members), 5 * MAX_BYTES)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        names = [name for i, name in enumerate(book.sheet_names) if sheet in (None, name, i)]
        sheets = {name: _sheet_rows(book.get_sheet_by_name(name)) for name in names}
    except (CalamineError, zipfile.BadZipFile) as error:
        raise ValueError(
            f"it is not a readable workbook ({error}). Save it again, or as CSV."
        ) from None
    dated = [name for name in names if max(_dated_rows(sheets[name])) > 1] or names[:1]
    if len(dated) != 1:
        problem = "several sheets have dates" if dated else f"there is no sheet {sheet!r}"
        raise ValueError(f"{problem}. Pass sheet as one of {dated or book.sheet_names}.")
    return sheets[dated[0]]
