"""Daily values laid out as a calendar, turned into one row a day."""

import re
from dataclasses import replace

import numpy as np

from lqstats.readers import dates
from lqstats.readers.numerals import any_number, whole_number
from lqstats.readers.options import MONTHS
from lqstats.readers.record import ReadError
from lqstats.readers.tables.column import Column, Table
from lqstats.readers.tables.vocabulary import Role, role_of
from lqstats.readers.wording import listing, quote

_NUMBERED = re.compile(r"(\D*?)(\d\d?)")
_PARTS = (Role.YEAR, Role.MONTH, Role.DAY)
_LABELS = (Role.STATION, Role.NAME, Role.VARIABLE)


def unfold(table: Table) -> Table:
    """One row a day if the columns are days, months or years of a calendar; else the table."""
    keys: dict[Role | None, Column] = {}
    for column in table.columns:
        role = role_of(column.name)
        keys.setdefault(Role.DAY if role is Role.DAY_OF_YEAR else role, column)
    missing = [part for part in _PARTS if part not in keys]
    if Role.DAY in keys and Role.YEAR in missing:
        part, across = Role.YEAR, _years(table) if table.lines.size >= 365 else {}
    elif missing == [Role.MONTH]:
        part, across = Role.MONTH, _months(table)
    elif missing == [Role.DAY]:
        part, across = Role.DAY, _days(table)
    else:
        return table
    if not across:
        return table
    return _stack(table, {role: keys[role] for role in _PARTS if role in keys}, part, across)


def _years(table: Table) -> dict[Column, int]:
    found = {c: year for c in table.columns if (year := dates.parse_year(c.name))}
    return found if len(found) >= max(3, len(table.columns) - 3) else {}


def _months(table: Table) -> dict[Column, int]:
    found = {c: month for c in table.columns if (month := dates.parse_month(c.name))}
    return found if sorted(found.values()) == list(range(1, 13)) else {}


def _days(table: Table) -> dict[Column, int]:
    """The first run of names that count to 31, as ``FLOW1`` does before ``FLOW_SYMBOL1``."""
    runs: dict[str, dict[Column, int]] = {}
    for column in table.columns:
        if match := _NUMBERED.fullmatch(column.name):
            runs.setdefault(match[1], {})[column] = int(match[2])
    return next((run for run in runs.values() if sorted(run.values()) == list(range(1, 32))), {})


def _stack(table: Table, keys: dict[Role, Column], part: Role, across: dict[Column, int]) -> Table:
    labels = [c for c in table.columns if role_of(c.name) in _LABELS and c not in across]
    key_cells = zip(*(column.cells() for column in keys.values()), strict=True)
    value_cells = zip(*(column.cells() for column in across), strict=True)
    order = list(across.values())
    first_month = order[0] if part is Role.MONTH and order[-1] == order[0] - 1 else 1
    by_start = first_month > 1 and keys[Role.YEAR].share(dates.span_start) > 0
    rows, days, values = [], [], []
    for row, (texts, cells) in enumerate(zip(key_cells, value_cells, strict=True)):
        given = {role: _part(role, text) for role, text in zip(keys, texts, strict=True)}
        if None in given.values():  # A total or a repeated header, to be reported as any other.
            rows.append(row)
            days.append(" ".join(texts))
            values.append(cells[0])
            continue
        for (column, number), cell in zip(across.items(), cells, strict=True):
            years_back = (1 < first_month <= number) - by_start
            if (day := _day({**given, part: number}, years_back)) is not None:
                rows.append(row)
                days.append(str(np.datetime64(day, "D")))
                values.append(cell)
            elif (any_number(cell) or 0) > 0:
                raise ReadError(
                    f"line {table.lines[row]}: {quote(cell)} under {quote(column.name)} is on a "
                    "day that does not exist; correct it or leave it blank"
                )
    columns = [Column.of(c.name, [c.cell(row) for row in rows]) for c in labels]
    columns += [Column.of("date", days), Column.of("value", values)]
    notes = [*table.notes, f"The table is a calendar of daily values with {part.value} across."]
    if first_month > 1:
        notes.append(
            f"Its years start in {MONTHS[first_month - 1]}, and were taken as named by their "
            f"{'start' if by_start else 'end'} to find the dates."
        )
    used = {*labels, *keys.values(), *across}
    if unused := [quote(c.label) for c in table.columns if c not in used and c.sample]:
        notes.append(f"Columns not used: {listing(list(dict.fromkeys(unused)))}.")
    columns = [replace(column, position=at) for at, column in enumerate(columns)]
    return Table(columns, table.lines[rows], table.separator, notes, table.comments)


def _part(role: Role, text: str) -> int | None:
    if role is Role.DAY:
        return whole_number(text)
    return dates.parse_year(text) if role is Role.YEAR else dates.parse_month(text)


def _day(parts: dict[Role, int | None], years_back: int) -> int | None:
    """Days since 1970; without a month, the day is that of the year."""
    year, month, day = (parts.get(role) or 0 for role in _PARTS)
    if month:
        return dates.day_number(year - years_back, month, day)
    first, last = dates.day_number(year, 1, 1) or 0, dates.day_number(year, 12, 31) or 0
    return first + day - 1 if 1 <= day <= last - first + 1 else None
