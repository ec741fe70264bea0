"""Compact storage for the cells of a table."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice, zip_longest

import numpy as np

from lqstats.readers import limits
from lqstats.readers.numerals import any_number, is_missing
from lqstats.readers.record import Floats, Ints, ReadError
from lqstats.readers.source import Row
from lqstats.readers.tables.cells import is_comment, is_text
from lqstats.readers.wording import count, line_list, printable, quote

_CHUNK_ROWS = 1024
_SAMPLE_SIZE = 400


@dataclass(eq=False)
class Column:
    """Cells joined by NULs in chunks, which takes a tenth of the memory of a string for each."""

    name: str
    position: int = 0
    unit: str | None = None
    chunks: list[str] = field(default_factory=list)
    line: int | None = None
    """Set where the file has this series in a row, which is then data whatever its name."""
    _open_chunk: tuple[int, list[str]] = (-1, [])

    @classmethod
    def of(cls, name: str, cells: Sequence[str], position: int = 0) -> "Column":
        starts = range(0, len(cells), _CHUNK_ROWS)
        return cls(name, position, None, ["\0".join(cells[at : at + _CHUNK_ROWS]) for at in starts])

    @property
    def label(self) -> str:
        """The name, or the position where the header gives none."""
        return self.name or f"column {self.position + 1}"

    @cached_property
    def sample(self) -> list[str]:
        """The first cells that are not missing."""
        found: list[str] = []
        for chunk in self.chunks:
            cells = chunk.split("\0")
            gaps = set(filter(is_missing, set(cells)))
            found += (cell.strip() for cell in cells if cell not in gaps)
            if len(found) >= _SAMPLE_SIZE:
                break
        return found[:_SAMPLE_SIZE]

    def share(self, parse: Callable[[str], object]) -> float:
        """How much of the sample parses to something other than None."""
        counts = Counter(self.sample)
        parsed = sum(n for cell, n in counts.items() if parse(cell) is not None)
        return parsed / max(len(self.sample), 1)

    def cell(self, row: int) -> str:
        chunk, offset = divmod(row, _CHUNK_ROWS)
        if self._open_chunk[0] != chunk:
            self._open_chunk = chunk, self.chunks[chunk].split("\0")
        return self._open_chunk[1][offset]

    def cells(self) -> Iterator[str]:
        for chunk in self.chunks:
            yield from chunk.split("\0")

    def parse(self, parse: Callable[[str], float | None]) -> Floats:
        """Every cell as a number, NaN for None. Repeats within a chunk are parsed once."""
        parts = []
        for chunk in self.chunks:
            cells = chunk.split("\0")
            parsed = {cell: parse(cell) for cell in dict.fromkeys(cells)}
            parts.append(np.array([parsed[cell] for cell in cells], dtype=np.float64))
        return np.concatenate(parts)

    def categories(self) -> tuple[Ints, list[str]]:
        """A code for every cell, and the text of each code; case and spacing do not count."""
        codes: dict[str, int] = {}
        texts: list[str] = []

        def code_of(cell: str) -> int:
            text = printable(cell)
            code = codes.setdefault(text.casefold(), len(codes))
            if code == len(texts):
                texts.append(text)
            return code

        return self.parse(code_of).astype(np.int64), texts


@dataclass
class Table:
    """The rows below a header."""

    columns: list[Column]
    lines: Ints
    separator: str | None
    notes: list[str] = field(default_factory=list)
    comments: list[Row] = field(default_factory=list)

    def row(self, at: int) -> Row:
        return int(self.lines[at]), [column.cell(at) for column in self.columns]


def gather(names: list[str], rows: Iterable[Row], separator: str | None) -> Table:
    """Store rows under the given names, checking those that are too long or too short."""
    width = len(names)
    columns = [Column(name, position) for position, name in enumerate(names)]
    comments: list[Row] = []
    overlong: list[int] = []

    def checked() -> Iterator[Row]:
        for row in rows:
            line, cells = row
            if not cells[0][:1].isalnum() and is_comment(cells):
                comments.append(row)
                continue
            if len(cells) != width and _has_surplus(row, names, separator):
                overlong.append(line)
            yield row

    stream, lines = checked(), [np.empty(0, dtype=np.int64)]
    while batch := list(islice(stream, _CHUNK_ROWS)):
        height = (len(lines) - 1) * _CHUNK_ROWS + len(batch)
        limits.enforce(height * width, limits.MAX_CELLS, "cells")
        lines.append(np.array([line for line, _ in batch], dtype=np.int64))
        by_column = zip_longest(*(cells for _, cells in batch), fillvalue="")
        for column in columns:
            column.chunks.append("\0".join(next(by_column, [""] * len(batch))))
    notes = [f"Cells beyond the last column were ignored: {line_list(overlong)}."]
    return Table(columns, np.concatenate(lines), separator, notes if overlong else [], comments)


def _has_surplus(row: Row, names: list[str], separator: str | None) -> bool:
    """Whether a row has harmless cells beyond the header. Raises where cells may have shifted."""
    line, cells = row
    if len(cells) < len(names) and separator != " ":
        return False
    named = max((at + 1 for at, name in enumerate(names) if name), default=len(names))
    is_prose = is_text(cells[0]) and sum(map(is_text, cells)) >= len(cells) / 2
    if len(cells) < len(names):
        if not is_prose and len(cells) > 1:
            raise ReadError(
                f"line {line}: {quote(' '.join(cells))} has {len(cells)} of {len(names)} cells, "
                "and spaces do not show which is missing; write NA in its place"
            )
        return False
    if separator and not is_prose and any(any_number(cell) is not None for cell in cells[named:]):
        raise ReadError(
            f"line {line}: {quote(separator.join(cells))} has {count(len(cells), 'cell')} where "
            f"the table has {len(names)}; put numbers that hold the separator in quotes, or "
            "name every column"
        )
    return bool("".join(cells[len(names) :]).strip())
