"""When each row of a table happened."""

import re
from dataclasses import dataclass, field
from functools import partial
from itertools import pairwise

import numpy as np

from lqstats.readers import dates
from lqstats.readers.dates import DAY
from lqstats.readers.numerals import any_number, whole_number
from lqstats.readers.options import MONTHS, Options
from lqstats.readers.record import Floats, Ints, Mask, ReadError
from lqstats.readers.tables.column import Column, Table
from lqstats.readers.tables.roles import Roles, find_column
from lqstats.readers.tables.strays import explain_undated, trim_footer
from lqstats.readers.tables.vocabulary import Role
from lqstats.readers.wording import option, quote

CENTURY_NOTE = "Two-digit years were put in the latest century that is not in the future."


@dataclass
class Timeline:
    """Years, or moments in seconds since 1970, or neither; valid where `is_data`."""

    is_data: Mask
    columns: list[Column] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    years: Ints | None = None
    moments: Ints | None = None


def open_order(line: int, text: str) -> ReadError:
    return ReadError(
        f"line {line}: no date shows whether day or month comes first in {quote(text)}; pass "
        f"{option('day_first', True)} or {option('day_first', False)}"
    )


def find_timeline(table: Table, roles: Roles, options: Options, annual: bool = False) -> Timeline:
    """Use the years if the values are annual or seem so, and otherwise dates if there are any."""
    year, date = roles.first(Role.YEAR), roles.first(Role.DATE)
    if options.time_column is not None:
        chosen = find_column(table, options.time_column, "time_column")
        is_year = roles[chosen] is not Role.DATE and chosen.share(dates.any_moment) < 0.5
        year, date = (chosen, None) if is_year else (None, chosen)
    else:
        _check_side_by_side(table, roles)
    if year:
        years, notes = _years(year)
        finer = date or roles.first(Role.MONTH) or roles.first(Role.DAY_OF_YEAR)
        if annual or not (finer and _changes_within_years(years, finer)):
            dated = ~np.isnan(years)
            notes += explain_undated(table, dated, [year], "year")
            return Timeline(dated, [year], notes, years=_whole(years))
    if date:
        keys, (moments, notes) = [date], _moments(date, table, options)
    elif year:
        keys, moments, more = _from_parts(year, years, roles)
        notes += more
    else:
        _check_decimal_years(table)
        is_data, notes = trim_footer(table)
        return Timeline(is_data, notes=notes)
    if not (moments % DAY > 0).any():
        for column, seconds in _clock_parts(roles):
            keys.append(column)
            moments += np.nan_to_num(seconds)
    dated = ~np.isnan(moments)
    notes += explain_undated(table, dated, keys, "date")
    return Timeline(dated, keys, notes, moments=_whole(moments))


def _check_side_by_side(table: Table, roles: Roles) -> None:
    """Refuse to give the values of a second table the years of the first."""
    for role in (Role.YEAR, Role.DATE):
        for left, right in pairwise(roles.all(role)):
            same_name = re.sub(r"[\d\W_]", "", left.name) == re.sub(r"[\d\W_]", "", right.name)
            has_values = any(c.position > right.position for c in roles.all(Role.VALUE))
            apart = right.position > left.position + 1
            if same_name and has_values and apart and left.chunks != right.chunks:
                raise ReadError(
                    f"line {table.lines[0]}: columns {left.position + 1} and {right.position + 1} "
                    f"both hold {role.value}, as in tables side by side; put one below the other, "
                    f"or pick a pair by position, as in {option('time_column', right.position + 1)}"
                    f" with {option('column', right.position + 2)}"
                )


def _check_decimal_years(table: Table) -> None:
    """Refuse to take readings through the year for annual maxima."""
    for column in table.columns:
        times = np.array([number for cell in column.sample if (number := any_number(cell))])
        in_order = times.size > 12 and 1500 < times[0] < times[-1] < 2400
        if in_order and 0 < np.median(np.diff(times)) < 0.5 and (np.diff(times) >= 0).all():
            raise ReadError(
                f"line {table.lines[0]}: {quote(column.label)} seems to hold decimal years, which "
                "do not say exactly which day is meant; write them as dates, such as 1990-01-31"
            )


def _whole(numbers: Floats) -> Ints:
    return np.nan_to_num(numbers).astype(np.int64)


def _changes_within_years(years: Floats, finer: Column) -> bool:
    """Whether rows are readings through the year, and not annual peaks with their dates."""
    distinct_years = np.unique(years[~np.isnan(years)]).size
    if years.size < 3 * distinct_years:
        return False
    # Annual peaks of many stations also repeat years, but their dates follow no rhythm.
    steps = []
    for parse in (partial(dates.parse_moment, day_first=order) for order in (True, False)):
        moments = sorted({moment for cell in finer.sample if (moment := parse(cell)) is not None})
        steps += [later - earlier for earlier, later in pairwise(moments)]
    if steps:
        return bool(np.median(steps) <= 1.1 * DAY or len(set(steps)) <= 12)
    cells = [dates.parse_month(cell) or whole_number(cell) or 0 for cell in finer.sample]
    return bool(np.mean(np.abs(np.diff(cells, prepend=cells[:1])) <= 1) > 0.8)


def _years(column: Column) -> tuple[Floats, list[str]]:
    if column.share(dates.parse_year) < 0.5:
        numbers = column.parse(whole_number)
        known = np.unique(numbers[~np.isnan(numbers)])
        gaps = np.diff(known)
        if gaps.size and 0 <= known[0] <= 5 and 95 <= known[-1] <= 99 and gaps.max() > 10:
            note = f"The two-digit years in {quote(column.label)} were taken to pass through 2000."
            return numbers + np.where(numbers > known[gaps.argmax()], 1900, 2000), [note]
        note = f"The numbers in {quote(column.label)} were taken as years as they stand."
        return numbers, [note]
    spans = column.share(dates.span_start) > 0
    notes = ["A year written like 1950/51 is named by its first year."] if spans else []
    return column.parse(dates.parse_year), notes


def _moments(column: Column, table: Table, options: Options) -> tuple[Floats, list[str]]:
    if column.share(dates.any_moment) < 0.5:
        if column.share(dates.parse_digits) >= 0.5:
            return column.parse(dates.parse_digits), []
        note = f"The numbers in {quote(column.label)} were read as a spreadsheet's day numbers."
        return column.parse(dates.parse_serial), [note]
    notes = [CENTURY_NOTE] if any(map(dates.has_short_year, column.sample)) else []

    def read(day_first: bool) -> Floats:
        return column.parse(lambda text: dates.parse_moment(text, day_first))

    if options.day_first is not None:
        return read(options.day_first), notes
    day_first = read(True)
    if not any(dates.leaves_order_open(chunk) for chunk in column.chunks):
        return day_first, notes
    month_first = read(False)
    failures = np.isnan(day_first).sum(), np.isnan(month_first).sum()
    if failures[0] != failures[1]:
        return day_first if failures[0] < failures[1] else month_first, notes
    differ = np.flatnonzero(np.nan_to_num(day_first) != np.nan_to_num(month_first))
    years = dates.years_of(_whole(day_first[~np.isnan(day_first)]), 1)
    order_is_idle = options.year_start == 1 and np.unique(years).size == years.size
    if differ.size and not order_is_idle:
        raise open_order(table.lines[differ[0]], column.cell(differ[0]))
    return day_first, notes


def _from_parts(
    year: Column, years: Floats, roles: Roles
) -> tuple[list[Column], Floats, list[str]]:
    month, day = roles.first(Role.MONTH), roles.first(Role.DAY)
    if not (month and day) and (day_of_year := roles.first(Role.DAY_OF_YEAR)):
        month, day = None, day_of_year
    months = month.parse(dates.parse_month) if month else np.ones(years.size)
    days = day.parse(whole_number) if day else np.ones(years.size)
    years, notes = _calendar_years(year, years, months)
    first = _whole(12 * (years - 1970) + months - 1).astype("datetime64[M]")
    start = first.astype("datetime64[D]").astype(np.int64)
    end = (first + np.timedelta64(1 if month else 12, "M")).astype("datetime64[D]").astype(np.int64)
    exists = ~np.isnan(years + months) & (days >= 1) & (days <= end - start)
    keys = [column for column in (year, month, day) if column]
    return keys, np.where(exists, DAY * (start + days - 1), np.nan), notes


def _calendar_years(column: Column, years: Floats, months: Floats) -> tuple[Floats, list[str]]:
    """Undo water years, which show by turning between two months other than at New Year."""
    steps = np.diff(years)
    later_months = np.where(steps > 0, months[1:], months[:-1])
    turns = later_months[(np.abs(steps) == 1) & (np.diff(months) == steps)]
    at_new_year = (np.abs(np.diff(months)) == 11) & (steps == 0)
    # Sorted calendar years wrap from December to January only as the year changes.
    if not turns.size or np.ptp(turns) or not turns.size / 2 <= at_new_year.sum():
        return years, []
    by_start = column.share(dates.span_start) > 0
    note = (
        f"The years in {quote(column.label)} turn in {MONTHS[int(turns[0]) - 1]}, and were taken "
        f"as named by their {'start' if by_start else 'end'} to find the dates."
    )
    return years - (months >= turns[0]) + by_start, [note]


def _clock_parts(roles: Roles) -> list[tuple[Column, Floats]]:
    hour, minute = roles.first(Role.HOUR), roles.first(Role.MINUTE)
    if not hour:
        return []
    if hour.share(dates.parse_clock) >= 0.5:
        return [(hour, hour.parse(dates.parse_clock))]
    numbers = hour.parse(whole_number)
    hhmm = numbers if (numbers > 24).any() else 100 * numbers
    seconds = 3600 * (hhmm // 100) + 60 * (hhmm % 100)
    parts = [(hour, np.clip(seconds, 0, DAY - 1))]
    return [*parts, (minute, 60 * minute.parse(whole_number))] if minute else parts
