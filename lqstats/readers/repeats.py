"""One value a year: ordering, and years that come twice."""

import numpy as np

from lqstats.readers.record import Floats, Ints, ReadError
from lqstats.readers.wording import dated_values, listing, option, year_list


def one_per_year(
    years: Ints, values: Floats, lines: Ints, repeated_years: str, remedy: str = ""
) -> tuple[Ints, list[str]]:
    """The positions to keep, in order of year, and notes.

    `remedy` is a further way out for the message about a repeated year.
    """
    order = np.argsort(years, kind="stable")
    repeats = np.flatnonzero(np.diff(years[order]) == 0)
    notes = ["The values were put in order of year."] if (np.diff(years) < 0).any() else []
    if not repeats.size:
        return order, notes
    if repeated_years == "error":
        first, second = order[repeats[0]], order[repeats[0] + 1]
        raise ReadError(
            f"line {lines[second]}: the year {years[second]} is repeated from line "
            f"{lines[first]}; pass {option('repeated_years', 'max')} for the largest value of "
            f"each year or {option('repeated_years', 'keep')} for all{remedy}"
        )
    if repeated_years == "keep":
        repeated = year_list(years[order[repeats]].tolist())
        return order, [*notes, f"Years with several values, all kept: {repeated}."]
    order = np.lexsort((-values, years))
    smaller = order[repeats + 1]
    dropped = [dated_values([(years[at], values[at])]) for at in smaller]
    notes.append(f"Left out, for a value as large in the same year: {listing(dropped, 50)}.")
    return np.delete(order, repeats + 1), notes
