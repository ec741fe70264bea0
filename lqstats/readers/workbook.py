"""The sheets of an .xlsx workbook as rows of cells."""

import io
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta
from functools import partial
from itertools import islice
from typing import Any

from lqstats._extras import needs_extra
from lqstats.readers import limits
from lqstats.readers.numerals import STORED
from lqstats.readers.record import ReadError
from lqstats.readers.source import Row, Source
from lqstats.readers.wording import listing, option, printable, quote

_ROWS_AT_ONCE = 256
_SHEET_ROWS = 1_048_576


def is_workbook(data: bytes) -> bool:
    """Whether the content is a zip archive, as every .xlsx file is."""
    return data.startswith(b"PK\x03\x04")


def sheet_sources(data: bytes, wanted: str | None) -> dict[str, Source]:
    """Every worksheet by name, or the one asked for by name or position."""
    with _guarded(), zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = archive.infolist()
    # zipfile never unpacks more than a member declares, so the declared sizes are binding.
    unpacked = sum(member.file_size for member in members)
    limits.enforce(unpacked, limits.MAX_BYTES, "bytes", "the unpacked workbook")
    if not any(member.filename.endswith("workbook.xml") for member in members):
        raise ReadError("the file is a zip archive but no .xlsx workbook; unpack it or save as CSV")
    with needs_extra("cli", "reading .xlsx"):
        import openpyxl
    with _guarded():
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
        sheets = {printable(sheet.title): sheet for sheet in book.worksheets}
    names = list(sheets)
    if wanted is not None:
        by_position = [name for at, name in enumerate(names, start=1) if str(at) == wanted]
        names = [name for name in names if name.casefold() == wanted.casefold()] or by_position
        if not names:
            raise ReadError(
                f"the workbook has no sheet {quote(wanted)}; {option('sheet', 'NAME')} takes "
                f"{listing([quote(name) for name in sheets])}"
            )
    return {
        name: Source(partial(_rows, sheets[name]), f"workbook sheet {quote(name)}")
        for name in names
    }


@contextmanager
def _guarded() -> Iterator[None]:
    """Damage surfaces from zipfile, zlib, XML and openpyxl as nearly any exception."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # About styles and extensions, which hold no data.
            yield
    except MemoryError:
        raise
    except Exception as error:
        raise ReadError(f"the workbook is damaged ({quote(str(error))}); save it again") from None


def _rows(sheet: Any) -> Iterator[Row]:
    sheet.reset_dimensions()  # Some programs declare too small a range, which would cut the data.
    numbered = enumerate(sheet.iter_rows(values_only=True), start=1)
    cell_count = 0
    while True:
        with _guarded():
            batch = list(islice(numbered, _ROWS_AT_ONCE))
        if not batch:
            return
        cell_count += sum(len(values) for _, values in batch)
        limits.enforce(cell_count, limits.MAX_CELLS, "cells", "the sheet")
        limits.enforce(batch[-1][0], _SHEET_ROWS, "rows", "the sheet")
        for line, values in batch:
            cells = [_text(value) for value in values]
            if "".join(cells).strip():
                yield line, cells


def _text(value: object) -> str:
    if isinstance(value, float):
        return str(int(value)) if value.is_integer() else f"{STORED}{value!r}"
    if isinstance(value, timedelta):
        return "{}:{:02}".format(*divmod(round(value.total_seconds() / 60), 60))
    return "" if value is None else str(value).replace("\0", " ")
