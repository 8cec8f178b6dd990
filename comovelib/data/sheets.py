"""From a file to its cells, whatever its format. The contents decide, and not the name."""

import io
import re
import zipfile
from contextlib import suppress
from pathlib import Path

import numpy as np
import pandas as pd

from comovelib.data.dates import split_date
from comovelib.data.table import TEXT, Table, check_cells
from comovelib.data.text import read_text
from comovelib.data.workbooks import read_workbook

MAX_BYTES = 100 * 2**20
MAX_FRAME_CELLS = 10_000_000  # these cells are held as numbers and as text
STATA = re.compile(rb"<stata_dta>|[\x66-\x73][\x01\x02]\x01")


def read_bytes(path: Path) -> bytes:
    if path.is_dir():
        raise ValueError("this is a folder. Pass the files in it, as a list.")
    _check_size(path.stat().st_size, MAX_BYTES)
    return path.read_bytes()


def read_table(data: bytes, encoding: str | None, sheet: str | int | None) -> Table:
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        with suppress(zipfile.BadZipFile):
            members = zipfile.ZipFile(io.BytesIO(data)).infolist()
            _check_size(sum(member.file_size for member in members), 5 * MAX_BYTES)
        return read_workbook(data, sheet)
    if data.startswith(b"PAR1"):
        return _from_frame(_parquet(data))
    if STATA.match(data):
        return _from_frame(_stata(data))
    return read_text(data, encoding)


def _check_size(size: int, limit: int) -> None:
    if size > limit:
        raise ValueError(
            f"its contents are {size / 2**20:,.0f} MB, over the size limit of {limit // 2**20} MB. "
            "Keep only the assets and dates that you need."
        )


def _parquet(data: bytes) -> pd.DataFrame:
    try:
        from pyarrow import ArrowException, parquet
    except ImportError:
        raise ValueError(
            "this is a Parquet file, which needs pyarrow. Install it with: pip install pyarrow"
        ) from None
    try:
        file = parquet.ParquetFile(io.BytesIO(data))
        check_cells(file.metadata.num_rows, file.metadata.num_columns, MAX_FRAME_CELLS)
        return file.read().to_pandas()
    except (ArrowException, OSError) as error:
        raise ValueError(f"it is not a readable Parquet file ({error}). Save it again.") from None


def _stata(data: bytes) -> pd.DataFrame:
    try:
        frame = pd.read_stata(io.BytesIO(data))
    except Exception as error:  # pandas fails on a damaged file in many ways
        raise ValueError(f"it is not a readable Stata file ({error}). Save it as CSV.") from None
    check_cells(len(frame), frame.shape[1], MAX_FRAME_CELLS)
    return frame.drop(columns="index") if _counts_rows(frame.get("index")) else frame


def _counts_rows(column: pd.Series | None) -> bool:
    return column is not None and column.dtype.kind == "i" and column.is_unique


def _all_dates(index: pd.Index) -> bool:
    return len(index) > 0 and all(split_date(str(label)) for label in index)


def _from_frame(frame: pd.DataFrame) -> Table:
    """Each level of the column names becomes a row of headings, as in a CSV file."""
    if frame.index.names != [None] or frame.index.dtype.kind != "i" or _all_dates(frame.index):
        frame = frame.reset_index(allow_duplicates=True)
    top = frame.columns.nlevels
    text = np.empty((top + len(frame), frame.shape[1]), dtype=TEXT)
    typed = np.full(text.shape, np.nan)
    for level in range(top):
        text[level] = list(map(str, frame.columns.get_level_values(level)))
    for j, (_, column) in enumerate(frame.items()):
        known = top + np.flatnonzero(column.notna())
        if column.dtype.kind in "iuf":
            typed[known, j] = values = column.dropna().to_numpy(dtype=float)
            whole = (np.abs(values) < 2**62).all() and (values % 1 == 0).all()
            text[known, j] = values.astype(np.int64) if whole else values
        else:
            cells = column.dropna()  # lists and the like cannot be compared, but their text can
            codes, values = pd.factorize(cells.map(str) if cells.dtype == object else cells)
            text[known, j] = np.array([str(value).strip() for value in values], dtype=TEXT)[codes]
    return Table(text, np.arange(1 - top, len(frame) + 1), typed)
