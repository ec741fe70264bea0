"""What reading gives: a record, or an error."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Mask = NDArray[np.bool_]


class ReadError(ValueError):
    """A file cannot be read without guessing. The message gives line, cause and remedy."""


@dataclass(frozen=True, eq=False)
class Record:
    """One annual series.

    Attributes
    ----------
    name : str
        The station id or the column's name.
    values : ndarray of float64
        The systematic series, all finite; in order of year where years are known.
    years : ndarray of int64 or None
        The year of each value, or None if the file gives no years.
    notes : tuple of str
        Sentences on everything left out, interpreted or worth knowing.
    unit : str or None
        The unit, where the format fixes it or the header states it.
    source : str
        The format that the file was read as.
    historic : tuple of (int, float)
        Year and value of the historic peaks, which are not among `values`.
    error : str or None
        Why this series could not be read while others in the file could. `values` is then
        empty, and the reason is among the notes too.
    station : str or None
        The file's one station, where the series is named by its column.
    """

    name: str
    values: Floats = field(default_factory=lambda: np.empty(0))
    years: Ints | None = None
    notes: tuple[str, ...] = ()
    unit: str | None = None
    source: str = ""
    historic: tuple[tuple[int, float], ...] = ()
    error: str | None = None
    station: str | None = None

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> NDArray[Any]:
        """A record serves as data wherever its `values` do."""
        return np.array(self.values, dtype=dtype)

    @property
    def title(self) -> str:
        """The name, after the station where the name does not give it."""
        return f"{self.station} {self.name}" if self.station else self.name


def failed(name: str, source: str, error: ReadError) -> Record:
    """An empty record that says why it is empty."""
    return Record(name, notes=(f"Not read: {error}.",), source=source, error=str(error))


def attempt(name: str, source: str, build: Callable[[], Record]) -> Record:
    """Build one record of many, so that its failure does not stop the others."""
    try:
        return build()
    except ReadError as error:
        return failed(name, source, error)
