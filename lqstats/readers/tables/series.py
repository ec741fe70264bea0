"""A table to records: one for each station and column of values."""

import re
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from lqstats.readers.dates import years_of
from lqstats.readers.maxima import annual_maxima, is_continuous, year_definition
from lqstats.readers.numerals import is_missing
from lqstats.readers.options import Options
from lqstats.readers.record import Floats, Ints, Mask, ReadError, Record, attempt
from lqstats.readers.repeats import one_per_year
from lqstats.readers.stations import fixed_year_notes
from lqstats.readers.tables.column import Column, Table
from lqstats.readers.tables.decimals import decimal_marks
from lqstats.readers.tables.grouping import group_rows
from lqstats.readers.tables.roles import Roles, UnknownColumnError, assign_roles, find_column
from lqstats.readers.tables.strays import check_stacked, stray_note
from lqstats.readers.tables.timeline import Timeline, find_timeline
from lqstats.readers.tables.values import Values
from lqstats.readers.tables.vocabulary import Role
from lqstats.readers.wording import count, line_list, listing, option, quote, spans, year_list

_WATER_YEAR_START = 10
_LONGEST_LIKELY_RECORD = 300


def table_records(
    table: Table, description: str, options: Options, *, name_by_station: bool = False
) -> list[Record]:
    """Every series in a table, or those of the column or station that `options.column` names."""
    roles = assign_roles(table)
    timeline = find_timeline(table, roles, options)
    groups, label_columns = group_rows(table, roles, timeline, options)
    continuous = timeline.moments is not None and is_continuous(
        [timeline.moments[rows] for rows in groups.values()]
    )
    if timeline.moments is not None and not continuous and roles.all(Role.YEAR):
        timeline = find_timeline(table, roles, options, annual=True)
        groups, label_columns = group_rows(table, roles, timeline, options)
    keys = [*timeline.columns, *label_columns]
    candidates = [column for column in roles.all(Role.VALUE) if column not in keys]
    name_by_station |= len(groups) > 1
    notes = [*table.notes, *timeline.notes, *stray_note(table.comments, "comments")]
    columns, groups = _select(table, candidates, groups, keys, options)
    notes += _unused_note(roles, [*keys, *candidates, *columns])
    if not columns:
        raise ReadError(
            f"no column from line {table.lines[0]} on holds values; pass "
            f"{option('column', 'NAME')} to read one anyway. {' '.join(notes)}".rstrip(" .")
        )

    others = [column for column in candidates if column not in columns]
    marks = decimal_marks(columns, others, table.lines, table.separator, options)
    flags = _flag_columns(roles)
    records = {}
    for column, (mark, decimal_notes) in zip(columns, marks, strict=True):
        _check_split_thousands(column, table)
        own_flags = [flag for flag, owner in flags.items() if owner in (column, None)]
        values = Values(column, mark, options)
        series = _Series(
            table, timeline, continuous, values, own_flags, notes + decimal_notes, description
        )
        for group, (label, rows) in enumerate(groups.items()):
            name = _name(label if name_by_station else "", column, len(columns))
            build = partial(series.record, name, rows)
            record = attempt(name, description, build)
            station = None if name_by_station else label or None
            records[group, column.position] = replace(record, station=station)
    return [records[key] for key in sorted(records)]


def _select(
    table: Table,
    candidates: list[Column],
    groups: dict[str, Ints],
    keys: list[Column],
    options: Options,
) -> tuple[list[Column], dict[str, Ints]]:
    if options.column is None:
        return candidates, groups
    wanted = options.column.casefold()
    stations = {label: rows for label, rows in groups.items() if label.casefold() == wanted}
    if stations and not any(column.label.casefold() == wanted for column in table.columns):
        return candidates, stations
    try:
        column = find_column(table, options.column, "column")
    except UnknownColumnError:
        for label, rows in groups.items():
            for column in candidates:
                if f"{label} {column.label}".casefold() == wanted:
                    return [column], {label: rows}
        raise
    if column in keys:
        raise ReadError(
            f"{quote(column.label)} holds the years, dates or stations; pass another "
            f"{option('column', 'NAME')}, or name those with {option('time_column', 'NAME')} or "
            f"{option('station_column', 'NAME')}"
        )
    return [column], groups


def _name(station: str, column: Column, column_count: int) -> str:
    if column_count > 1:
        return f"{station} {column.label}".strip()
    return station or column.name or "value"


def _unused_note(roles: Roles, used: list[Column]) -> list[str]:
    taken = set(used)
    unused = [
        f"{quote(column.label)} ({role.value if role else 'text' if column.sample else 'empty'})"
        for column, role in roles.items()
        if column not in taken and (column.name or column.sample)
    ]
    return [f"Columns not taken for data: {listing(unused, 30)}."] if unused else []


def _check_split_thousands(column: Column, table: Table) -> None:
    """Without a header, ``1930,2,060`` shows its thousands comma only by the leading zero."""
    if table.separator == "," and not column.name and column.position:
        for row, cell in enumerate(column.cells()):
            if re.fullmatch(r"0\d\d(\.\d+)?", cell):
                raise ReadError(
                    f"line {table.lines[row]}: {quote(cell)} looks like the end of a number cut "
                    "at its thousands comma; put such numbers in quotes, or add a header"
                )


def _flag_columns(roles: Roles) -> dict[Column, Column | None]:
    """Each column of flags, and the column of values that it is named after."""
    named = [column for column in roles.all(Role.VALUE) if column.name]
    longest_first = sorted(named, key=lambda column: -len(column.name))
    return {
        flag: next((column for column in longest_first if flag.name.startswith(column.name)), None)
        for flag in roles.all(Role.FLAG)
        if flag.name.lower() not in ("agency_cd", "tz_cd")
    }


@dataclass
class _Series:
    """One column of values, from which each station takes its rows."""

    table: Table
    timeline: Timeline
    continuous: bool
    values: Values
    flags: list[Column]
    notes: list[str]
    description: str

    def record(self, name: str, rows: Ints) -> Record:
        column, options = self.values.column, self.values.options
        lines = np.full(rows.size, column.line) if column.line else self.table.lines[rows]
        check_stacked(self.table, self.timeline.is_data, rows, column)
        numbers, notes = self.values.take(rows, lines)
        gaps = np.isnan(numbers)
        if gaps.all():
            raise ReadError(f"{quote(column.label)} has no values from line {lines[0]} on")
        years = self._years(rows, ~gaps, notes)
        if gaps.any():
            if self.continuous:
                where = count(int(gaps.sum()), "reading")
            else:
                where = line_list(lines[gaps]) if years is None else year_list(years[gaps])
            marks = self.values.marks(rows[gaps])
            notes.append(f"Left out as blank or marked missing{marks}: {where}.")

        keep = np.flatnonzero(~gaps)
        if self.continuous and self.timeline.moments is not None:
            keep, years, more = annual_maxima(self.timeline.moments[rows], numbers, lines, options)
            notes = more + notes
        elif years is not None:
            order, more = one_per_year(
                years[keep], numbers[keep], lines[keep], options.repeated_years, self._remedy()
            )
            keep = keep[order]
            years, notes = years[keep], notes + more
        elif _ends_in_total(numbers[keep]):
            last = keep[-1]
            keep = keep[:-1]
            notes.append(
                f"Left out as the sum of the values above it: {numbers[last]:.10g} "
                f"(line {lines[last]})."
            )
        if years is None and keep.size > _LONGEST_LIKELY_RECORD:
            notes.append(f"No dates were found, so all {keep.size} values count as annual maxima.")
        notes += self._flag_notes(
            rows[keep], lines[keep] if years is None else years, years is None
        )
        notes += self.notes
        return Record(name, numbers[keep], years, tuple(notes), column.unit, self.description)

    def _years(self, rows: Ints, present: Mask, notes: list[str]) -> Ints | None:
        """The year of each row of an annual series."""
        options = self.values.options
        if self.timeline.moments is None:
            notes += fixed_year_notes(options, 1)
            return None if self.timeline.years is None else self.timeline.years[rows]
        if self.continuous:
            return None
        moments, year_start = self.timeline.moments[rows], options.year_start

        def repeats(start: int) -> bool:
            return bool(np.unique(years_of(moments[present], start)).size < present.sum())

        # Peaks by water year put two in some calendar years, and none in the next.
        if year_start == 1 and options.repeated_years == "error" and repeats(1):
            year_start = 1 if repeats(_WATER_YEAR_START) else _WATER_YEAR_START
        notes.append(f"The dates were put into {year_definition(year_start)}.")
        return years_of(moments, year_start)

    def _remedy(self) -> str:
        if self.timeline.moments is not None:
            return f", or {option('year_start', 'MONTH')} if the years start in another month"
        return f", or {option('station_column', 'NAME')} if a column tells series apart"

    def _flag_notes(self, rows: Ints, places: Ints, by_line: bool) -> list[str]:
        notes = []
        for flag in self.flags:
            flagged: dict[str, list[int]] = {}
            for row, place in zip(rows.tolist(), places.tolist(), strict=True):
                if not is_missing(text := flag.cell(row)):
                    flagged.setdefault(quote(text), []).append(place)
            parts = [
                f"{text} ({line_list(where) if by_line else listing(spans(where))})"
                for text, where in flagged.items()
            ]
            if parts:
                notes.append(f"Kept, with an entry in {quote(flag.label)}: {listing(parts)}.")
        return notes


def _ends_in_total(numbers: Floats) -> bool:
    """Whether the last of several positive numbers is the sum of the others."""
    above = numbers[:-1]
    if np.count_nonzero(above) < 5 or above.min() < 0 or numbers.max() > 1e300:
        return False
    return bool(abs(above.sum() - numbers[-1]) <= 1e-9 * numbers[-1])
