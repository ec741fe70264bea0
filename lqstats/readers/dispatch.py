"""`read`, and the table of formats that it chooses from."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import islice
from typing import Protocol

from lqstats.readers import limits
from lqstats.readers.decoding import Text
from lqstats.readers.delimited import text_source
from lqstats.readers.formats import grdc, nrfa, table, usgs_peaks, usgs_series, watstore
from lqstats.readers.options import Options, mark_texts, month_number, separator_character
from lqstats.readers.record import ReadError, Record, failed
from lqstats.readers.source import File, Source, load
from lqstats.readers.tables.cells import is_datum
from lqstats.readers.wording import listing, printable, quote
from lqstats.readers.workbook import is_workbook, sheet_sources


class Format(Protocol):
    """What a module in `formats` provides."""

    def matches(self, source: Source) -> bool:
        """Whether the content is of this format."""

    def read(self, source: Source, options: Options) -> list[Record]:
        """Every series in it, or only those of `options.column` where that names a column."""


# The first that matches is used, and `table` matches everything.
FORMATS: tuple[Format, ...] = (nrfa, watstore, usgs_peaks, usgs_series, grdc, table)


def read(
    path: File,
    column: str | int | None = None,
    *,
    year_start: int | str = 1,
    completeness: float = 0.9,
    decimal: str | None = None,
    day_first: bool | None = None,
    repeated_years: str = "error",
    missing: str | float | Iterable[str | float] = (),
    encoding: str | None = None,
    separator: str | None = None,
    sheet: str | int | None = None,
    station_column: str | int | None = None,
    time_column: str | int | None = None,
) -> dict[str, Record]:
    r"""Read the annual series in a gauge file.

    The format is told from the content: USGS peak, daily and instantaneous files, WATSTORE
    (PeakFQ) input, NRFA .AM, GRDC, delimited text and .xlsx. Daily and sub-daily series become
    annual maxima. Whatever is left out or interpreted is said in the notes of each record.

    Parameters
    ----------
    path : str, path-like or open file
        A binary or text file object is read to its end and left open.
    column : str or int, optional
        The column to read, by name in any letter case or by position from 1, or one station.
        By default every column that can hold data is read.
    year_start : int or str, default 1
        The month in which a year starts, for dated values.
    completeness : float, default 0.9
        The share of a year that a daily or sub-daily series must cover.
    decimal : {".", ","}, optional
        The decimal mark, where the file leaves it open (``1,234``).
    day_first : bool, optional
        The order of day and month, where the file leaves it open (``01/02/2000``).
    repeated_years : {"error", "max", "keep"}, default "error"
        What to do with several values for one year.
    missing : str, float or several, optional
        Marks for "no value", beside the usual ones such as ``NA`` and ``-9999``.
    encoding : str, optional
        The encoding of a text file.
    separator : str, optional
        The character between cells, ``"tab"`` or ``"space"``.
    sheet : str or int, optional
        One sheet of a workbook, by name or by position from 1.
    station_column, time_column : str or int, optional
        The column of stations, and that of years or dates, where they are not recognised.

    Returns
    -------
    dict of str to Record
        By station id for publishers' files and tables of several stations, else by column name.
        A series that cannot be read while others can is empty and has `error` set.

    Raises
    ------
    ReadError
        If no series can be read, or not without guessing.
    OSError
        If the file cannot be opened.

    Examples
    --------
    >>> import io
    >>> record = read(io.StringIO("Year;Flow\n1990;12,5\n1991;NA\n1992;31,0\n"))["Flow"]
    >>> record.years, record.values
    (array([1990, 1992]), array([12.5, 31. ]))
    >>> record.notes
    ("Left out as blank or marked missing ('NA'): 1991.",)
    """
    options = Options(
        column=_name(column),
        year_start=month_number(year_start),
        completeness=completeness,
        decimal=decimal,
        day_first=day_first,
        repeated_years=repeated_years,
        missing=mark_texts(missing),
        encoding=encoding,
        separator=separator_character(separator),
        sheet=_name(sheet),
        station_column=_name(station_column),
        time_column=_name(time_column),
    )
    data, was_text = load(path)
    if is_workbook(data):
        records = _read_workbook(data, options)
    else:
        limits.enforce(max(data.count(b"\n"), data.count(b"\r")), limits.MAX_LINES, "lines")
        text = Text(data, "utf-8" if was_text else options.encoding)
        records = _with_notes(_read_source(text_source(text, options), options), text.notes)
    return _by_name(records)


def _name(choice: str | int | None) -> str | None:
    return None if choice is None else printable(str(choice))


def _read_source(source: Source, options: Options) -> list[Record]:
    records = next(kind for kind in FORMATS if kind.matches(source)).read(source, options)
    if not records:
        raise ReadError("the file has a header but no data")
    if not any(record.values.size for record in records):
        first = records[0]
        reason = first.error or f"there are no values to use. {' '.join(first.notes)}".strip(" .")
        raise ReadError(reason if len(records) == 1 else f"{reason} (in {quote(first.name)})")
    return records


def _read_workbook(data: bytes, options: Options) -> list[Record]:
    sources = sheet_sources(data, options.sheet)
    if not sources:
        raise ReadError("the workbook has no worksheet")
    tables = [name for name in sources if len(sources) == 1 or _holds_table(sources[name])]
    found: dict[str, list[Record]] = {}
    errors: dict[str, ReadError] = {}
    for name in tables or list(sources)[:1]:
        try:
            found[name] = _read_source(sources[name], options)
        except ReadError as error:
            errors[name] = ReadError(f"sheet {quote(name)}, {error}")
    if not found:
        raise next(iter(errors.values()))
    records = [
        replace(record, name=f"{name} {record.name}") if len(found) > 1 else record
        for name, several in found.items()
        for record in several
    ]
    skipped = [quote(name) for name in sources if name not in found and name not in errors]
    if skipped:
        note = f"Sheets without a table of three rows or more, not read: {listing(skipped)}."
        records = _with_notes(records, [note])
    return records + [failed(name, sources[name].description, errors[name]) for name in errors]


def _holds_table(source: Source) -> bool:
    return sum(any(map(is_datum, cells)) for _, cells in islice(source.rows(), 200)) >= 3


def _with_notes(records: list[Record], notes: list[str]) -> list[Record]:
    return [replace(record, notes=(*record.notes, *notes)) for record in records]


def _by_name(records: list[Record]) -> dict[str, Record]:
    named: dict[str, Record] = {}
    copies: dict[str, int] = {}
    for record in records:
        name = record.name
        while name in named:
            copies[record.name] = copies.get(record.name, 1) + 1
            name = f"{record.name} ({copies[record.name]})"
        named[name] = replace(record, name=name)
    return named
