"""Read a text file into cells, whatever its encoding and delimiter."""

import codecs
import csv
import io
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import islice

from comovelib.data.dates import dated_rows
from comovelib.data.table import Table, check_cells, from_rows
from comovelib.data.vocabulary import KNOWN, fold

CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1254", "cp932", "gbk", "cp949", "cp950"]
NOT_A_TABLE = "this is neither text nor a workbook. Unpack it, or save it as CSV."


def read_text(data: bytes, encoding: str | None) -> Table:
    chosen = _encoding(data, encoding)

    def lines() -> io.TextIOWrapper:
        return io.TextIOWrapper(io.BytesIO(data), chosen, errors="replace")

    start = lines().read(400_000).lstrip("\ufeff")
    if re.match(r"\s*<(!doctype|html|\?xml|table)", start, re.IGNORECASE):
        raise ValueError("this is a web page, not a table. Download it again, or save it as CSV.")
    if "\0" in start:
        raise ValueError(NOT_A_TABLE)

    def evidence(mark: str) -> tuple[int, int]:
        rows = islice(_line_by_line(io.StringIO(start), mark), 300)
        return dated_rows([[cell.strip() for cell in row[:8]] for _, row in rows])

    delimiter = max(",;\t|", key=evidence)
    breaks = max(data.count(b"\n"), data.count(b"\r"), 1)
    check_cells(breaks, data.count(delimiter.encode()) // breaks + 1)
    with suppress(csv.Error):
        return from_rows(_records(lines(), delimiter), delimiter)
    return from_rows(_line_by_line(lines(), delimiter), delimiter)


def _reader(lines: Iterable[str], delimiter: str) -> "csv._reader":  # type: ignore[name-defined]
    unmarked = (line.lstrip("\ufeff") for line in lines)
    return csv.reader(unmarked, delimiter=delimiter, skipinitialspace=True)


def _records(lines: Iterable[str], delimiter: str) -> Iterator[tuple[int, list[str]]]:
    """Quoted cells may span lines, unless a stray quotation mark has swallowed rows of numbers."""
    reader, last = _reader(lines, delimiter), 0
    for row in reader:
        if reader.line_num > last + 1 and any(re.search(r"\n.*\d[.,]?\d.*\d", c) for c in row):
            raise csv.Error
        last = reader.line_num
        yield last, row


def _line_by_line(lines: Iterable[str], delimiter: str) -> Iterator[tuple[int, list[str]]]:
    try:
        for number, line in enumerate(lines, 1):
            yield number, next(_reader([line], delimiter))
    except csv.Error as error:
        if len(line) < csv.field_size_limit():
            raise ValueError(f"it is not a table ({error}). Save it as CSV.") from None
        yield number, [line[:100]]  # one endless cell, as under a wrong delimiter


def _decodes(data: bytes, encoding: str) -> bool:
    decoder = codecs.getincrementaldecoder(encoding)()
    with suppress(UnicodeError):
        for start in range(0, len(data), 2**20):
            decoder.decode(data[start : start + 2**20], final=start + 2**20 >= len(data))
        return True
    return False


def _encoding(data: bytes, given: str | None) -> str:
    if given is not None:
        with suppress(LookupError):
            if _decodes(data, given):
                return given
        raise ValueError(f"it cannot be read as {given}. Check encoding.")
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        wide = "utf-32"
    elif data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        wide = "utf-16"
    elif data[:400].count(0) > len(data[:400]) / 4:
        wide = "utf-16-be" if data[:400:2].count(0) > data[1:400:2].count(0) else "utf-16-le"
    else:
        return "utf-8" if _decodes(data, "utf-8") else _code_page(data)
    if not _decodes(data, wide):
        raise ValueError(NOT_A_TABLE)
    return wide


def _code_page(data: bytes) -> str:
    """Code pages differ only in names, of which a file has too few for statistics to go on.

    So prefer the page under which known words appear, and guess only at other alphabets. The
    sample is of whole lines that have such names, since a cut could fall inside a character.
    """
    lines = io.TextIOWrapper(io.BytesIO(data), "latin-1")
    sample = "".join(islice((line for line in lines if not line.isascii()), 400)).encode("latin-1")

    def known_words(page: str) -> int:
        words = set(re.findall(r"\w+", sample.decode(page, errors="replace")))
        return sum(not word.isascii() and fold(word) in KNOWN for word in words)

    best = max(CODE_PAGES, key=known_words)
    if not known_words(best) and re.search(rb"[\x80-\xff]{3}", sample):
        from charset_normalizer import from_bytes

        guess = from_bytes(sample, cp_isolation=CODE_PAGES).best()
        return guess.encoding if guess else best
    return best
