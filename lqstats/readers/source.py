"""An input as the formats see it: lines of text, or rows of cells."""

import os
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import IO

from lqstats.readers import limits
from lqstats.readers.decoding import Text
from lqstats.readers.record import ReadError
from lqstats.readers.wording import option

File = str | os.PathLike[str] | IO[bytes] | IO[str]
Row = tuple[int, list[str]]  # The line number and the cells.

_BLOCK = 1 << 20


@dataclass(frozen=True)
class Source:
    """A text file or one sheet of a workbook."""

    rows: Callable[[], Iterator[Row]]
    """Goes through the rows that are not blank, from the top at every call."""
    description: str
    separator: str | None = None
    text: Text | None = None

    @cached_property
    def header_words(self) -> list[set[str]]:
        """The cells, as field names, of the first rows that are no comments."""
        found = []
        for _, cells in self.rows():
            if not cells[0].startswith("#"):
                found.append(set(field_names(cells)))
                if len(found) == 20:
                    break
        return found


def field_names(cells: list[str]) -> list[str]:
    """Cells as publishers spell field names: ``Peak Va`` is ``peak_va``."""
    return [cell.strip().lower().replace(" ", "_") for cell in cells]


def load(file: File) -> tuple[bytes, bool]:
    """The content, within the size limit, and whether it came as text (then it is UTF-8)."""
    if isinstance(file, str | os.PathLike):
        path = Path(file)
        limits.enforce(path.stat().st_size, limits.MAX_BYTES, "bytes")
        with path.open("rb") as stream:
            return load(stream)
    if not hasattr(file, "read"):
        raise TypeError(f"expected a path or an open file, not {type(file).__name__}")
    blocks, size, was_text = [], 0, False
    try:
        while block := file.read(_BLOCK):
            if isinstance(block, str):
                block, was_text = block.encode("utf-8", "replace"), True
            size += len(block)
            limits.enforce(size, limits.MAX_BYTES, "bytes")
            blocks.append(block)
    except UnicodeError as error:
        raise ReadError(
            f"the stream cannot decode its own text ({error}); open it in binary mode, with "
            f"{option('encoding', 'NAME')} if need be"
        ) from None
    return b"".join(blocks), was_text
