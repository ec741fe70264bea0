"""Where the header and the data stand among titles, comments and rows of units."""

import re
from collections import Counter
from collections.abc import Iterator
from itertools import chain, islice, pairwise

import numpy as np

from lqstats.readers.dates import parse_year
from lqstats.readers.numerals import any_number, is_missing
from lqstats.readers.record import ReadError
from lqstats.readers.source import Row
from lqstats.readers.tables.cells import (
    is_comment,
    is_datum,
    is_format_row,
    is_spoilt_number,
    is_text,
)
from lqstats.readers.tables.column import Column, Table, gather
from lqstats.readers.tables.grids import unfold
from lqstats.readers.tables.strays import stray_note
from lqstats.readers.tables.vocabulary import Role, is_key_name, names_unit, role_of, unit_in
from lqstats.readers.wording import printable, quote

_HEAD_DATA_ROWS = 120
_HEAD_ROWS = 20_000
_YEAR_PREFIX = re.compile(r"^(?:x|y|yr|year)[ _.]?(?=\d{4}$)", re.IGNORECASE)


def find_table(rows: Iterator[Row], separator: str | None) -> Table:
    """The table in a stream of rows."""
    head = [row for row in _take_head(rows) if not is_format_row(row[1])]
    shape = _Shape([cells for _, cells in head if not is_comment(cells)])
    first = next((at for at, (_, cells) in enumerate(head) if shape.fits(cells)), None)
    if first is None:
        first = next((at for at, (_, cells) in enumerate(head) if shape.has_data(cells)), None)
    if first is None:
        raise _no_data(head)
    at = _find_header(head, first, shape)
    names = [] if at is None else _names(head[at][1], head[first:], shape, separator)
    start = 0 if at is None else at + 1
    while start < first and not shape.has_data(head[start][1]):
        start += 1
    skipped = [row for row in head[:start] if not (at is not None and names and row is head[at])]
    if not names:
        widths = [len(cells) for _, cells in head[start:] if shape.has_data(cells)]
        # A separator inside a number makes its row longer, which `gather` then reports.
        usual = max(min(widths), min(2, shape.width)) if separator == "," else shape.width
        names = [""] * (usual if separator else max(widths))

    table = gather(names, chain(head[start:], rows), separator)
    if not table.lines.size:
        raise _no_data(head)
    below_header = [] if at is None else [cells for _, cells in head[at + 1 : start]]
    for column in table.columns:
        units = [cells[column.position] for cells in below_header if len(cells) > column.position]
        stated = next((printable(unit).strip("()[]") for unit in units if names_unit(unit)), None)
        column.unit = stated or unit_in(column.name)
    table.notes += stray_note([row for row in skipped if not is_comment(row[1])])
    table.comments += [
        row for row in skipped if is_comment(row[1]) and shape.has_data(_bare(row[1]))
    ]
    if at is not None and at > 0:
        _tell_apart(table, head[at - 1][1])
    table = _upright(unfold(table))
    if at is None:
        table.notes += _first_row_note(table)
    return table


def _tell_apart(table: Table, above: list[str]) -> None:
    """Put the row above the header in front of names that repeat, as below merged cells."""
    counts = Counter(column.name for column in table.columns if column.name)
    repeated = [column for column in table.columns if counts[column.name] > 1]
    labels = [printable(cell) for cell in above]
    for at in range(1, len(labels)):
        labels[at] = labels[at] or labels[at - 1]
    if not repeated or is_comment(above) or len(set(labels) - {""}) < 2:
        return
    for column in repeated:
        if role_of(column.name) not in (Role.YEAR, Role.DATE):
            column.name = f"{labels[min(column.position, len(labels) - 1)]} {column.name}".strip()


def _first_row_note(table: Table) -> list[str]:
    """A count, an id or pandas' ``0`` above bare numbers cannot be told from a value."""
    line, cells = table.row(0)
    if table.lines.size < 5 or not all(cell.strip().isdigit() for cell in cells):
        return []
    for cell, column in zip(cells, table.columns, strict=True):
        rest = [number for text in column.sample[1:] if (number := any_number(text)) is not None]
        first = any_number(cell) or 0.0
        if not rest or not (first < min(rest) / 3 or first > 3 * max(rest)):
            return []
    return [
        f"Line {line} ({quote(', '.join(cells))}) is unlike the rest, but was read as data; if it "
        "is a heading, put a word in it."
    ]


class _Shape:
    """Which columns hold numbers or dates in most rows."""

    def __init__(self, rows: list[list[str]]) -> None:
        data_rows = [cells for cells in rows if any(map(is_datum, cells))]
        # Details above a table ("Area, 205") can outnumber its rows, but not after its header.
        headers = [at for at, cells in enumerate(rows) if any(map(is_key_name, cells))]
        if headers:
            below = [cells for cells in rows[headers[-1] + 1 :] if any(map(is_datum, cells))]
            data_rows = below if len(below) > 1 else data_rows
        data, text = Counter[int](), Counter[int]()
        for cells in data_rows:
            for at, cell in enumerate(cells):
                if not is_missing(cell):
                    (data if is_datum(cell) else text)[at] += 1
        self.width = Counter(map(len, data_rows)).most_common(1)[0][0] if data_rows else 0
        self.numeric = sorted(at for at in data if data[at] > text[at] and at < self.width)
        self.always_first = len(data_rows) > 2 and all(row[0].strip() for row in data_rows[1:])

    def _numeric_cells(self, cells: list[str]) -> list[str]:
        return [cells[at] if at < len(cells) else "" for at in self.numeric]

    def has_data(self, cells: list[str]) -> bool:
        """Whether a row has a number, a date or a missing-value word where data have numbers."""
        own = self._numeric_cells(cells)
        if is_comment(cells):
            return False
        if len(own) == 1 and own[0].strip(" -"):
            return is_missing(own[0]) or is_datum(own[0]) or is_spoilt_number(own[0])
        return any(map(is_datum, own))

    def fits(self, cells: list[str]) -> bool:
        """Whether a row is data beyond doubt."""
        own = self._numeric_cells(cells)
        is_clean = any(map(is_datum, own)) and not any(map(is_text, own))
        return is_clean and not is_comment(cells) and not any(map(is_key_name, cells))

    def names_covered(self, cells: list[str]) -> int:
        return sum(bool(cell.strip()) for cell in self._numeric_cells(cells))


def _take_head(rows: Iterator[Row]) -> list[Row]:
    head, data_rows = [], 0
    for row in islice(rows, _HEAD_ROWS):
        head.append(row)
        data_rows += not is_comment(row[1]) and any(map(is_datum, row[1]))
        if data_rows == _HEAD_DATA_ROWS:
            break
    return head


def _no_data(head: list[Row]) -> ReadError:
    if not head:
        return ReadError("the file is empty")
    line, cells = next((row for row in reversed(head) if not is_comment(row[1])), head[-1])
    return ReadError(f"there is no column of numbers; line {line} reads {quote(' '.join(cells))}")


def _bare(cells: list[str]) -> list[str]:
    """A comment without its sign."""
    first = cells[0].lstrip("#%/ ")
    return [first, *cells[1:]] if first or len(cells) == 1 else cells[1:]


def _names_time(cells: list[str]) -> bool:
    return any(is_key_name(cell) and role_of(cell) is not Role.STATION for cell in cells)


def _find_header(head: list[Row], first: int, shape: _Shape) -> int | None:
    """The position of the header, given that of the first row that looks like data."""
    needed = max(1, len(shape.numeric) - 1, min(2, len(shape.numeric) - shape.always_first))
    rows = [cells for _, cells in head]
    last = rows[first - 1] if first > 2 and not is_comment(rows[first - 1]) else []
    if any(map(is_datum, last[shape.width :])) and not _names_time(last):
        return None  # A block of details, such as "data, last, 2020-09-30", and no header.
    above = [at for at in reversed(range(first)) if not is_comment(rows[at]) or rows[at][0] == "#"]
    above = [at for at in above if shape.names_covered(rows[at]) >= needed]
    # A station number or a year on a line of its own can stand above the header.
    below = [at for at in range(first + 1, len(rows) - 1)[:3] if not is_comment(rows[at])]

    def has_key(at: int) -> bool:
        filled = sum(bool(cell.strip()) for cell in rows[at])
        is_detail = filled == 2 and any(map(is_datum, rows[at])) and ":" in rows[at][0]
        return any(map(is_key_name, rows[at])) and filled >= needed and not is_detail

    def is_wordy(at: int) -> bool:
        own = [cell for cell in rows[at] if cell.strip()]
        return not shape.has_data(rows[at]) and not all(names_unit(c) or c == "-" for c in own)

    for at in above[:8]:
        is_nearest = not any(map(is_wordy, above[: above.index(at)]))
        if has_key(at) and (is_nearest or (_names_time(rows[at]) and is_wordy(at))):
            return at
    if (at := next((at for at in below if has_key(at) and is_wordy(at)), -1)) >= 0:
        return at
    has_blank_corner = shape.always_first and not rows[first][0].strip()
    if _years_across(rows[first][1:]) or (has_blank_corner and not above):
        return first
    lettered = [at for at in above if any(map(str.isalpha, "".join(rows[at])))]
    textual = [at for at in lettered if not shape.has_data(rows[at])]
    if textual:
        return next(filter(is_wordy, textual), textual[0])
    if above and any(role_of(cell) for cell in rows[above[0]] if not re.search(r"\d", cell)):
        return above[0] if len(shape.numeric) > 2 else None
    if first and is_comment(rows[first - 1]):
        cells = _bare(rows[first - 1])
        if len(cells) == shape.width and any(map(is_key_name, cells)):
            return first - 1
    return None


def _names(header: list[str], body: list[Row], shape: _Shape, separator: str | None) -> list[str]:
    """The name of each column, or nothing where names cannot be matched to columns."""
    if is_comment(header) and (header[0] != "#" or len(header) != shape.width):
        header = _bare(header)
    names = [printable(cell) for cell in header]
    if separator == " " and " " not in "".join(names):
        names = re.findall(r"\S+(?: [(\[][^)\]]*[)\]])?", " ".join(names))  # Keeps "Q (cfs)".
    numbering = [cells[0].strip() for _, cells in body[:3]]
    if len(names) == shape.width - 1 and numbering == ["1", "2", "3"]:
        return ["", *names]  # R writes row numbers without a name for them.
    if separator is None:
        return names + [""] * (max(len(cells) for _, cells in body) - len(names))
    is_title = len(names) == 1 and shape.width > 1 and not is_key_name(names[0])
    return [] if is_title or (separator == " " and len(names) != shape.width) else names


def _years_across(cells: list[str]) -> bool:
    years = [year for cell in cells if (year := parse_year(cell))]
    steps = [abs(later - earlier) for earlier, later in pairwise(years)]
    return len(years) >= max(3, len(cells) / 2) and steps.count(1) > 0.6 * len(steps)


def _upright(table: Table) -> Table:
    """The table with one series to a column, where the file has one to a row."""
    # R puts an X before a name that begins with a digit.
    names = [_YEAR_PREFIX.sub("", column.name) for column in table.columns]
    if table.lines.size == 1 and len(names) > 4 and not any(names):
        line, cells = table.row(0)
        if all(any_number(cell) is not None or is_missing(cell) for cell in cells):
            column = Column.of("", cells)
            return Table([column], np.full(len(cells), line), table.separator, table.notes)
    dated = [column for column in table.columns if parse_year(names[column.position])]
    labels = [column for column in table.columns if column not in dated and column.sample]
    if len(labels) > 1 and not labels[0].name and labels[0].share(any_number) == 1:
        labels = labels[1:]  # Row numbers, as R and pandas write them.
    if not _years_across(names) or any(_years_across(column.sample) for column in labels):
        return table
    columns = [Column.of("year", [names[column.position] for column in dated])]
    for at in range(table.lines.size):
        name = printable(labels[0].cell(at)) if labels else ""
        columns.append(Column.of(name, [column.cell(at) for column in dated], at + 1))
        columns[-1].line = int(table.lines[at])
    notes = [*table.notes, "The years run across the table, so each row is a series."]
    if labels[1:]:
        notes.append(f"Columns not used: {', '.join(quote(c.label) for c in labels[1:])}.")
    lines = np.full(len(dated), max(table.lines[0] - 1, 1))
    return Table(columns, lines, table.separator, notes, table.comments)
