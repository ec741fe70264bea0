"""A column of cells as numbers, with its gaps and doubtful cells."""

import re
from dataclasses import dataclass

import numpy as np

from lqstats.readers.numerals import is_missing, parse_number, without_qualifier
from lqstats.readers.options import Options
from lqstats.readers.record import Floats, Ints, Mask, ReadError
from lqstats.readers.tables.column import Column
from lqstats.readers.wording import listing, option, printable, quote

_SENTINELS = frozenset(
    -float("9" * nines + fraction)
    for nines in range(3, 8)
    for fraction in ("", ".9", ".99", ".999")
) | {-8888.0, -32768.0}
# Possible values of a series that goes below zero, so marks only in one that otherwise does not.
_SMALL_SENTINELS = (-99.0, -99.9, -99.99, -9.99)
_TRACE = ("t", "tr", "trace")
_ALL_NINES = re.compile(r"9{4,}(?:\.9+)?|9{2,3}\.99+|999(?:\.9)?")
_REPEATED_MARK_RATIO, _LONE_MARK_RATIO, _FEWEST_TO_JUDGE = 2, 20, 10
# Parsed numbers are finite, which leaves the infinities free to flag cells.
_UNREADABLE, _QUALIFIED = np.inf, -np.inf


def is_gap(text: str, decimal: str, options: Options) -> bool:
    """Whether a cell is blank or marks a missing value."""
    return _is_gap(text, parse_number(text, decimal), options)


def is_sentinel(text: str) -> bool:
    """Whether a cell is a number that always stands for "no value"."""
    return parse_number(text) in _SENTINELS


def _is_gap(text: str, number: float | None, options: Options) -> bool:
    if number is not None:
        return number in _SENTINELS or number in options.missing_numbers
    marked = printable(text).casefold() in options.missing
    return is_missing(text) or marked or parse_number(text) in _SENTINELS


def not_a_number(line: int, text: str) -> ReadError:
    return ReadError(
        f"line {line}: {quote(text)} is not a number; correct it, or pass "
        f"{option('missing', printable(text)[:40])} if it means that there is no value"
    )


@dataclass
class Values:
    """The numbers of one column, for all stations."""

    column: Column
    decimal: str
    options: Options

    def __post_init__(self) -> None:
        self._numbers = self.column.parse(self._number)

    def _number(self, text: str) -> float:
        number = parse_number(text, self.decimal)
        if _is_gap(text, number, self.options):
            return np.nan
        if number is not None:
            return number
        return _UNREADABLE if self._qualified(text) is None else _QUALIFIED

    def _qualified(self, text: str) -> float | None:
        if text.strip().casefold() in _TRACE:
            return 0.0
        return parse_number(without_qualifier(text) or "", self.decimal)

    def take(self, rows: Ints, lines: Ints) -> tuple[Floats, list[str]]:
        """The numbers of some rows, NaN where missing, and notes on the doubtful ones."""
        numbers = self._numbers[rows]
        for at in np.flatnonzero(numbers == _UNREADABLE)[:1]:
            raise not_a_number(lines[at], self.column.cell(rows[at]))
        read_as = []
        for at in np.flatnonzero(numbers == _QUALIFIED):
            cell = self.column.cell(rows[at])
            numbers[at] = self._qualified(cell)
            read_as.append(f"{quote(cell)} as {numbers[at]:.10g} (line {lines[at]})")
        notes = [f"Censored, estimated or marked, and kept: {listing(read_as)}."] if read_as else []
        negative = numbers < 0
        if np.isin(numbers[negative], _SMALL_SENTINELS).all():
            numbers[negative] = np.nan
        numbers[_high_marks(numbers)] = np.nan
        return numbers, notes + _possible_marks(numbers, lines)

    def marks(self, rows: Ints) -> str:
        """The distinct marks in rows without a value, in brackets."""
        marks = {self.column.cell(row).strip() for row in rows} - {""}
        return f" ({listing(sorted(map(quote, marks)))})" if marks else ""


def _high_marks(numbers: Floats) -> Mask:
    """Where the largest value is all nines, and too frequent or too far out to be a reading."""
    present = numbers[~np.isnan(numbers)]
    if present.size and _ALL_NINES.fullmatch(f"{present.max():.10g}"):
        largest = present.max()
        rest = present[present < largest]
        ratio = _REPEATED_MARK_RATIO if present.size - rest.size > 1 else _LONE_MARK_RATIO
        if rest.size >= _FEWEST_TO_JUDGE and largest > ratio * rest.max() > 0:
            return np.isin(numbers, largest)
    return np.zeros(numbers.size, dtype=bool)


def _possible_marks(numbers: Floats, lines: Ints) -> list[str]:
    """Values that are kept though they look like marks: 9999, or a lone negative number."""
    if np.isnan(numbers).all():
        return []
    largest, smallest = np.nanmax(numbers), np.nanmin(numbers)
    suspects = [largest] if _ALL_NINES.fullmatch(f"{largest:.10g}") else []
    if smallest < 0 < largest and (numbers[numbers < 0] == smallest).all():
        suspects.append(smallest)
    return [
        f"The value {value:.10g} (line {lines[np.argmax(numbers == value)]}) was kept; if it marks "
        f"a gap, pass {option('missing', f'{value:.10g}')}."
        for value in suspects
    ]
