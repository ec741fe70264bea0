"""What each column of a table holds, from its name and its cells."""

import re

import numpy as np

from lqstats.readers import dates
from lqstats.readers.numerals import any_number, whole_number, without_qualifier
from lqstats.readers.record import ReadError
from lqstats.readers.tables.column import Column, Table
from lqstats.readers.tables.vocabulary import (
    Role,
    is_coordinate,
    is_only_about_time,
    role_of,
    words_of,
)
from lqstats.readers.wording import listing, option, quote

_MOSTLY = 0.5


class UnknownColumnError(ReadError):
    """An option names a column that the table does not have."""


class Roles(dict[Column, Role | None]):
    """The role of each column; None for text and empty columns."""

    def all(self, role: Role | None) -> list[Column]:
        return [column for column in self if self[column] is role]

    def first(self, role: Role) -> Column | None:
        """The fullest column of a role, so that a sparse "year of last peak" is passed over."""
        return max(self.all(role), key=lambda c: round(len(c.sample), -1), default=None)


def find_column(table: Table, wanted: str, keyword: str) -> Column:
    """A column by name in any case and spacing, or by position from 1."""
    for matches in (
        lambda column: column.label == wanted,
        lambda column: column.label.casefold() == wanted.casefold(),
        lambda column: words_of(column.label) == words_of(wanted) != (),
        lambda column: str(column.position + 1) == wanted,
    ):
        found = list(filter(matches, table.columns))
        if len(found) == 1:
            return found[0]
    raise UnknownColumnError(
        f"no single column is called {quote(wanted)}; {option(keyword, 'NAME')} takes a position "
        f"from 1 or one of {listing([quote(column.label) for column in table.columns], 30)}"
    )


def assign_roles(table: Table) -> Roles:
    """Years, dates, indexes and flags are told from values here, and nowhere else."""
    roles = Roles({column: _role(column) for column in table.columns})
    unexplained = [
        column
        for column in roles.all(Role.VALUE)
        if role_of(column.name) is not Role.VALUE and column.line is None
    ]
    for column in unexplained:
        has_company = len(roles.all(Role.VALUE)) > 1
        numbers = [number for cell in column.sample if (number := whole_number(cell)) is not None]
        if _are_years(column, has_company and not roles.all(Role.YEAR) + roles.all(Role.DATE)):
            roles[column] = Role.YEAR
        elif has_company and column.share(dates.any_moment) > 0.9:
            roles[column] = Role.DATE
        elif has_company and len(numbers) > 0.8 * len(column.sample):
            roles[column] = _counter_role(column, numbers) or Role.VALUE
    _find_date_parts(table, roles)
    return roles


def _role(column: Column) -> Role | None:
    if not column.sample:
        return None
    numeric = column.share(lambda cell: any_number(without_qualifier(cell) or cell))
    named = Role.VALUE if column.line else role_of(column.name)
    if named in (Role.YEAR, Role.DATE, Role.DAY) or numeric < _MOSTLY:
        if time_role := _time_role(column, named, numeric):
            return time_role
        named = None if named in (Role.YEAR, Role.DATE) else named
    if named is Role.MONTH and column.share(dates.parse_month) < 0.8:
        named = None  # "mm" is a unit as well.
    if named is Role.SITE and not is_coordinate(column.name):
        varies = len(set(column.sample)) > max(2, len(column.sample) / 4)
        named = None if varies else named  # A lake's elevation is data; a gauge's is not.
    if named is Role.NAME and words_of(column.name) != ("id",) and numeric >= _MOSTLY:
        named = named if len(set(column.sample)) <= len(column.sample) / 4 else None
    if named not in (None, Role.VALUE):
        return named
    # One number is enough under a name such as "flow", so that bad cells are reported.
    return Role.VALUE if numeric >= _MOSTLY or (named and numeric) else None


def _time_role(column: Column, named: Role | None, numeric: float) -> Role | None:
    certain = is_only_about_time(column.name)
    if column.share(dates.span_start) > 0.8:
        return Role.YEAR
    if column.share(dates.any_moment) >= _MOSTLY:
        return Role.DATE
    if column.share(dates.parse_clock) >= _MOSTLY:
        return Role.HOUR
    if column.share(dates.parse_year) >= _MOSTLY and (certain or numeric < _MOSTLY):
        return Role.YEAR
    if not certain:
        return None
    if named is Role.YEAR:
        return Role.YEAR if column.share(whole_number) >= _MOSTLY else Role.INDEX
    numbers = [number for cell in column.sample if (number := any_number(cell)) is not None]
    if "time" in words_of(column.name) and numbers and max(numbers) <= 2400:
        return Role.HOUR
    return Role.DATE  # Day numbers, or dates that must be reported as unreadable.


def _are_years(column: Column, years_are_wanted: bool) -> bool:
    """Whether unnamed numbers run like years, which floods of the same size do not."""
    years = [year for cell in column.sample if (year := dates.parse_year(cell)) and year >= 1500]
    if len(years) < max(1, 0.8 * len(column.sample)):
        return False
    gaps, steps = np.diff(np.unique(years)), np.diff(years)
    if gaps.size >= 2 and np.mean(gaps == 1) > 0.5:
        return True
    return (
        years_are_wanted and max(years) <= 2300 and bool((steps >= 0).all() or (steps <= 0).all())
    )


def _counter_role(column: Column, numbers: list[int]) -> Role | None:
    """Row numbers, ranks and station ids under a name that does not say so."""
    steps, ordered = np.diff(numbers), np.sort(numbers)
    if column.share(lambda cell: re.fullmatch(r"0\d{4,}", cell)) > 0.8:
        return Role.NAME
    if len(numbers) < 3:
        return None
    counts_up = (steps > 0).all() and np.mean(steps == 1) > 0.7
    ranks = np.arange(len(numbers)) + min(ordered[0], 1)
    if counts_up or (np.mean(ordered == ranks) > 0.8 and ordered[-1] <= len(numbers)):
        return Role.INDEX
    is_blocky = np.count_nonzero(steps) <= len(numbers) / 5 and ordered[0] >= 1000
    if not column.name and (is_blocky or not steps.any()):
        return Role.NAME
    return None


def _find_date_parts(table: Table, roles: Roles) -> None:
    """Year, month and day side by side in a table without a header."""
    year = roles.first(Role.YEAR)
    if year is None or year.name:
        return

    def within(position: int, most: int) -> bool:
        column = table.columns[position] if 0 <= position < len(table.columns) else year
        return column.share(lambda c: 1 <= (whole_number(c) or 0) <= most or None) > 0.95

    for side in (1, -1):
        month, day = year.position + side, year.position + 2 * side
        if within(month, 12) and within(day, 31) and len(table.columns) > 3:
            roles[table.columns[month]], roles[table.columns[day]] = Role.MONTH, Role.DAY
            return
