"""Annual maxima of a monthly, daily or sub-daily series."""

import numpy as np

from lqstats.readers.dates import DAY, months_of, years_of
from lqstats.readers.options import MONTHS, Options
from lqstats.readers.record import Floats, Ints, ReadError
from lqstats.readers.wording import count, line_list, option, year_list

_HOUR = 3600
_MONTH = 28 * DAY
# Clocks going back repeat one hour a year, about a tenth of this share of the readings.
_CLOCK_CHANGE_SHARE = 0.001


def is_continuous(moments_by_station: list[Ints]) -> bool:
    """Whether moments are those of regular readings rather than of single floods."""
    gaps = np.concatenate([np.diff(np.sort(moments)) for moments in moments_by_station])
    gaps = gaps[gaps > 0]
    if gaps.size < 2:
        return False
    monthly = (gaps >= _MONTH) & (gaps <= 31 * DAY)
    return bool(np.median(gaps) <= 1.1 * DAY or monthly.mean() > 0.8)


def year_definition(year_start: int) -> str:
    """In words, how dates are put into years."""
    if year_start == 1:
        return "calendar years"
    return f"years from {MONTHS[year_start - 1]}, named by the year in which they end"


def annual_maxima(
    moments: Ints, values: Floats, lines: Ints, options: Options
) -> tuple[Ints, Ints, list[str]]:
    """The positions of the maxima of complete years, those years, and notes.

    `values` is NaN where a reading is missing.
    """
    order = np.argsort(moments, kind="stable")
    schedule = _distinct(moments[order])
    step = int(np.median(np.diff(schedule))) if schedule.size > 1 else DAY
    order = order[~np.isnan(values[order])]
    moments, values = moments[order], values[order]
    notes = _check_repeats(moments, values, lines[order], step, options)

    years, starts = np.unique(years_of(moments, options.year_start), return_index=True)
    ends = [*starts[1:], moments.size]
    peaks = np.array([a + values[a:b].argmax() for a, b in zip(starts, ends, strict=True)])
    shares = _completeness(_distinct(moments), schedule, step, years, options.year_start)
    complete = shares >= options.completeness - 1e-9
    threshold = f"{100 * options.completeness:g}%"
    if not complete.any():
        raise ReadError(
            f"no year from line {lines[0]} on is {threshold} complete (the best, "
            f"{years[shares.argmax()]}, has {_percent(shares.max())}); lower the threshold, as in "
            f"{option('completeness', int(100 * shares.max()) / 100)}"
        )

    definition = year_definition(options.year_start)
    notes.insert(0, f"Annual maxima of {count(values.size, _kind(step))}, by {definition}.")
    if not complete.all():
        left_out = ", ".join(
            f"{years[at]} ({_percent(shares[at])}, largest {values[peaks[at]]:.10g})"
            for at in np.flatnonzero(~complete)
        )
        notes.append(f"Left out as under {threshold} complete: {left_out}.")
        if not complete[values[peaks].argmax()] and values.max() > values[peaks[complete]].max():
            notes.append(
                f"The largest value of the whole record, {values.max():.10g} in "
                f"{years[values[peaks].argmax()]}, is in a year that was left out."
            )
    first, last = years_of(schedule[[0, -1]], options.year_start)
    if empty := set(range(first, last + 1)) - set(years.tolist()):
        notes.append(f"No values in {year_list(empty)}.")
    return order[peaks[complete]], years[complete], notes


def _distinct(ordered: Ints) -> Ints:
    return np.delete(ordered, np.flatnonzero(np.diff(ordered) == 0))


def _kind(step: int) -> str:
    if step >= _MONTH:
        return "monthly value"
    return "daily value" if step >= 0.9 * DAY else f"{step / 60:.3g}-minute value"


def _percent(share: float) -> str:
    return f"{int(1000 * share + 1e-6) / 10:g}%"  # Rounded down: 89.97% must not read as 90%.


def _check_repeats(
    moments: Ints, values: Floats, lines: Ints, step: int, options: Options
) -> list[str]:
    repeats = np.flatnonzero(np.diff(moments) == 0)
    if not repeats.size:
        return []
    conflicts = repeats[values[repeats] != values[repeats + 1]]
    allowed = _CLOCK_CHANGE_SHARE * moments.size if step <= _HOUR else 0
    if conflicts.size > allowed and options.repeated_years == "error":
        at = conflicts[0]
        raise ReadError(
            f"line {lines[at + 1]}: the date of line {lines[at]} is repeated with another value; "
            f"pass {option('repeated_years', 'max')} to use the largest, or "
            f"{option('station_column', 'NAME')} if a column tells series apart"
        )
    return [f"The larger value counts where a date is repeated: {line_list(lines[repeats + 1])}."]


def _completeness(moments: Ints, schedule: Ints, step: int, years: Ints, year_start: int) -> Floats:
    """The share of each year that readings cover."""
    if _MONTH <= step <= 31 * DAY:
        months = _distinct(months_of(moments)).astype("datetime64[M]")
        moments = months.astype("datetime64[s]").astype(np.int64)
        return np.bincount(np.searchsorted(years, years_of(moments, year_start))) / 12
    if step >= 0.9 * DAY:
        moments = _distinct(moments // DAY) * DAY
        covered = np.full(moments.size, float(DAY))
    else:
        gaps = np.diff(moments, append=moments[-1] + DAY)
        covered = np.minimum(gaps, _logging_interval(moments, schedule, step))
    last_months = (12 * (years - 1970) + (year_start - 2) % 12 + 1).astype("datetime64[M]")
    first_months = last_months - np.timedelta64(12, "M")
    lengths = last_months.astype("datetime64[s]") - first_months.astype("datetime64[s]")
    totals = np.bincount(np.searchsorted(years, years_of(moments, year_start)), covered)
    shares: Floats = np.minimum(totals / lengths.astype(np.int64), 1.0)
    return shares


def _logging_interval(moments: Ints, schedule: Ints, step: int) -> Floats:
    """The usual interval in each moment's month, since loggers get faster over the decades."""
    months, starts = np.unique(months_of(schedule), return_index=True)
    gaps = np.split(np.diff(schedule, append=schedule[-1] + step), starts[1:])
    usual: Floats = np.minimum([np.median(month) for month in gaps], max(step, _HOUR))
    return usual[np.searchsorted(months, months_of(moments))]
