"""How every result shows itself: as a table, in a notebook, and as plain data for JSON."""

import math
import textwrap
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from lqstats._compat import stored

WIDTH = 88


def number(value: float, digits: int = 5) -> str:
    """Fixed notation wherever it is short, since 1.8e+04 is not how floods are written."""
    if not (math.isfinite(value) and 1e-4 <= abs(value) < 1e10):
        return f"{value:.{digits}g}"
    return f"{value:.{max(0, digits - 1 - math.floor(math.log10(abs(value))))}f}"


def figure(value: float | None, digits: int = 4) -> str:
    """`number` for a table's cell, with a dash where there is none."""
    return "-" if value is None or math.isnan(value) else number(value, digits)


def plain(value: Any) -> Any:
    """Python's own types throughout, with None for a number that is not finite."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, dict):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


class Table(NamedTuple):
    """Cells ready to show. `align` has < or > for the first columns; the rest align right."""

    heading: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    notes: Sequence[str] = ()
    align: str = "<"

    def lines(self, width: Callable[[str], int] = len) -> list[str]:
        """The header, if there is one, and the rows."""
        table = [row for row in (self.header, *self.rows) if row]
        widths = [max(map(width, column)) for column in zip(*table, strict=True)]

        def padded(cell: str, column: int) -> str:
            space = " " * (widths[column] - width(cell))
            return cell + space if self.align[column : column + 1] == "<" else space + cell

        return ["  ".join(map(padded, row, range(len(row)))) for row in table]

    def as_text(self) -> str:
        lines = [line if self.header else f"  {line}" for line in self.lines()]
        notes = (textwrap.fill(note, WIDTH, subsequent_indent="  ") for note in self.notes)
        return "\n".join(filter(None, [self.heading, *lines, *notes]))

    def as_html(self) -> str:
        rows = [_tagged("th", self.header), *(_tagged("td", row) for row in self.rows)]
        body = _tagged("caption", [self.heading]) + "".join(f"<tr>{r}</tr>" for r in rows if r)
        return f"<table>{body}</table>" * bool(self.rows) + _tagged("p", self.notes)


def _tagged(tag: str, texts: Iterable[str]) -> str:
    from html import escape

    return "".join(f"<{tag}>{escape(text)}</{tag}>" for text in texts)


@stored
class Result:
    """The base of every result, which gives `_table` and `_data`."""

    __slots__ = ()

    def _table(self) -> Table:
        raise NotImplementedError

    def _data(self) -> dict[str, Any]:
        raise NotImplementedError

    def to_dict(self) -> dict[str, Any]:
        """The result as plain data, ready for JSON.

        Returns
        -------
        dict
            Of Python's own types. None stands for a number that is not finite.

        Examples
        --------
        >>> import lqstats
        >>> lqstats.tail_index([1, 2, 4, 8, 16]).to_dict()["k"]
        [1, 2, 3, 4]
        """
        return dict(plain(self._data()))

    def __repr__(self) -> str:
        return self._table().as_text()

    def _repr_html_(self) -> str:
        return self._table().as_html()
