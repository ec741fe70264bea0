"""The record itself, year by year."""

from typing import TYPE_CHECKING

import numpy as np

from lqstats.plots.style import INK, dots, finish, with_unit
from lqstats.readers import Record

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def draw(ax: "Axes", record: Record, *, unit: str | None = None) -> None:
    if not record.values.size:
        raise ValueError(f"the record {record.name!r} has no values to plot")
    times = np.arange(1, len(record.values) + 1) if record.years is None else record.years
    ax.plot(times, record.values, **dots(color=INK), label="Record")
    if record.historic:
        style = dots(color=INK, fillstyle="full")
        ax.plot(*np.transpose(record.historic), **style, label="Historic floods")
    ax.locator_params(axis="x", integer=True)
    finish(
        ax,
        "Position in the file" if record.years is None else "Year",
        with_unit("Maximum", unit or record.unit),
        "best" if record.historic else None,
    )
