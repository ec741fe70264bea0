"""Which of point and comma is the decimal mark."""

import re
from dataclasses import dataclass, field

from lqstats.readers.numerals import STORED, parse_number, without_qualifier
from lqstats.readers.options import Options
from lqstats.readers.record import Ints, ReadError
from lqstats.readers.tables.column import Column
from lqstats.readers.wording import option, quote

# A grouped number this many times the largest other value is more likely a slip of the finger.
_IMPLAUSIBLE_RATIO = 30


@dataclass
class _Evidence:
    """For each mark, the first row where it must be the decimal mark, and where it may be."""

    proves: dict[str, int] = field(default_factory=dict)
    open: dict[str, int] = field(default_factory=dict)
    largest_certain: float = 0.0
    smallest_grouped: float = float("inf")
    has_short_integer: bool = False
    open_end_in_zero: bool = True


def decimal_marks(
    columns: list[Column], lines: Ints, separator: str | None, options: Options
) -> list[str | ReadError]:
    """The mark of each column, or why it has none. A column that is silent follows the others."""
    if options.decimal:
        return [options.decimal] * len(columns)
    found = [_survey(column) for column in columns]
    proven = {mark for evidence in found for mark in evidence.proves}
    return [
        _decide(column, evidence, proven, lines, separator)
        for column, evidence in zip(columns, found, strict=True)
    ]


def decimal_note(column: Column, mark: str) -> list[str]:
    """How a number such as ``1,234`` was read, where the column does not show that by itself."""
    evidence = _survey(column)
    doubtful = [row for sign, row in evidence.open.items() if sign != mark or not evidence.proves]
    if not doubtful:
        return []
    cell = column.cell(min(doubtful))
    number = parse_number(without_qualifier(cell) or cell, mark)
    return [f"Numbers such as {quote(cell)} were read as {number:.10g}."]


def _survey(column: Column) -> _Evidence:
    evidence = _Evidence()
    has_comma = any("," in chunk for chunk in column.chunks)
    if not has_comma and not any(re.search("[.．，]", chunk) for chunk in column.chunks):
        return evidence
    for row, cell in enumerate(column.cells()):
        text = without_qualifier(cell) or cell
        point, comma = parse_number(text, "."), parse_number(text, ",")
        if point is not None and comma is not None and point != comma:
            evidence.open.setdefault("," if abs(comma) < abs(point) else ".", row)
            evidence.smallest_grouped = min(evidence.smallest_grouped, max(abs(point), abs(comma)))
            evidence.open_end_in_zero &= text.rstrip().endswith("0")
            continue
        number = comma if point is None else point
        if number is None or number <= -99:  # Missing-value marks keep their own style.
            continue
        evidence.largest_certain = max(evidence.largest_certain, abs(number))
        if point == comma:
            evidence.has_short_integer |= number != 0 and not text.startswith(STORED)
        else:
            evidence.proves.setdefault("," if point is None else ".", row)
            if not has_comma and point is not None:
                break
    return evidence


def _decide(
    column: Column, evidence: _Evidence, proven: set[str], lines: Ints, separator: str | None
) -> str | ReadError:
    def where(row: int) -> str:
        return f"line {column.line or lines[row]}"

    if len(evidence.proves) == 2:
        first, second = sorted(evidence.proves.values())
        return ReadError(
            f"{where(second)}: {quote(column.cell(second))} has another decimal mark than "
            f"{quote(column.cell(first))} on {where(first)}; correct one of them"
        )
    marks = set(evidence.proves) or proven
    if len(marks) == 1:
        (mark,) = marks
        grouped = evidence.open.get("," if mark == "." else ".")
        limit = _IMPLAUSIBLE_RATIO * evidence.largest_certain
        if grouped is None or not limit or evidence.smallest_grouped <= limit:
            return mark
        row = grouped
    elif not evidence.open or ("," not in evidence.open and _point_is_decimal(evidence, separator)):
        return "."
    else:
        row = evidence.open.get(",", min(evidence.open.values()))
    cell = column.cell(row)
    text = without_qualifier(cell) or cell
    return ReadError(
        f"{where(row)}: {quote(cell)} can be {parse_number(text, '.'):.10g} or "
        f"{parse_number(text, ','):.10g}; pass {option('decimal', '.')} for the first or "
        f"{option('decimal', ',')} for the second"
    )


def _point_is_decimal(evidence: _Evidence, separator: str | None) -> bool:
    """Whether ``1.234`` can be taken at face value when nothing in the file proves it."""
    if separator in (",", ";"):
        return separator == ","  # Semicolons are what decimal-comma spreadsheets write.
    return not (evidence.has_short_integer or evidence.open_end_in_zero)
