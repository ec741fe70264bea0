"""USGS annual peaks and their qualification codes, as RDB and WATSTORE files share them."""

import re
from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from lqstats.readers.options import Options
from lqstats.readers.record import ReadError, Record
from lqstats.readers.repeats import one_per_year
from lqstats.readers.stations import fixed_year_notes
from lqstats.readers.wording import dated_values, quote, year_list

WATER_YEAR_START = 10
_HISTORIC, _OPPORTUNISTIC = "7", "O"
_KEPT_CODES = {
    "1": "a daily mean, not an instantaneous peak",
    "2": "estimated",
    "3": "affected by a dam failure",
    "4": "censored: the true peak was lower",
    "5": "regulated or diverted to an unknown degree",
    "6": "regulated or diverted",
    "8": "censored: the true peak was higher",
    "9": "caused by snowmelt, a hurricane, or the break-up of an ice jam or debris dam",
    "A": "of uncertain year",
    "B": "of uncertain month or day",
    "Bd": "of uncertain day",
    "Bm": "of uncertain month",
    "C": "affected by urbanisation, mining, farming or channel works",
    "D": "from a year in which the base discharge changed",
    "E": "the only peak available for its year",
    "F": "supplied by another agency",
    "R": "revised",
}


class Peak(NamedTuple):
    """One row of a peak file."""

    line: int
    year: int
    month: int | None
    discharge: float | None
    codes: tuple[str, ...]

    @property
    def water_year(self) -> int:
        """Named by the year in which it ends; a year without a month is taken as it stands."""
        return self.year + ((self.month or 0) >= WATER_YEAR_START)


def parse_codes(text: str, line: int) -> tuple[str, ...]:
    """The codes in a cell, with or without commas between them."""
    text = re.sub(r"\.0$", "", text.strip())  # A column of codes that was saved as decimals.
    if text.upper() in ("NA", "NAN"):
        return ()
    if not re.fullmatch(r"[0-9A-Za-z,;. \u2060]*", text):
        raise ReadError(f"line {line}: {quote(text)} is not a list of qualification codes")
    return tuple(code.title() for code in re.findall(r"[Bb][dm]|[0-9A-Za-z]", text))


def peak_record(
    station: str, peaks: list[Peak], description: str, options: Options, notes: Iterable[str] = ()
) -> Record:
    """Keep the systematic peaks, and list the rest."""
    systematic, historic, opportunistic, negative, blank = [], [], [], [], []
    for peak in peaks:
        if peak.discharge is None:
            blank.append(peak)
        elif peak.discharge < 0:
            negative.append((peak.water_year, peak.discharge))
        elif _HISTORIC in peak.codes:
            historic.append((peak.water_year, peak.discharge))
        elif _OPPORTUNISTIC in peak.codes:
            opportunistic.append((peak.water_year, peak.discharge))
        else:
            systematic.append(peak)

    said = ["Years are water years from October, named by the year in which they end."]
    for pairs, reason in (
        (historic, "historic (code 7)"),
        (opportunistic, "opportunistic (code O)"),
        (negative, "negative, which marks a peak to be ignored"),
    ):
        if pairs:
            said.append(f"Left out as {reason}: {dated_values(pairs)}.")
    for is_historic, kind in ((True, "historic, with"), (False, "blank, with")):
        if years := [peak.water_year for peak in blank if (_HISTORIC in peak.codes) == is_historic]:
            said.append(f"Left out as {kind} no discharge given: {year_list(years)}.")

    water_years = np.array([peak.water_year for peak in systematic], dtype=np.int64)
    values = np.array([peak.discharge for peak in systematic], dtype=np.float64)
    lines = np.array([peak.line for peak in systematic], dtype=np.int64)
    keep, repeat_notes = one_per_year(water_years, values, lines, _repeats(systematic, options))
    said += repeat_notes + _code_notes([systematic[at] for at in keep])
    said += [*fixed_year_notes(options, WATER_YEAR_START), *notes]
    return Record(
        station, values[keep], water_years[keep], tuple(said), "ft³/s", description, tuple(historic)
    )


def _repeats(peaks: list[Peak], options: Options) -> str:
    """A peak without a month may belong to the next water year, so its clash is no error."""
    clashes = Counter((peak.water_year, peak.month is None) for peak in peaks)
    excused = max(clashes.values(), default=1) == 1
    return "keep" if excused and options.repeated_years == "error" else options.repeated_years


def _code_notes(peaks: list[Peak]) -> list[str]:
    years: dict[str, list[int]] = {}
    for peak in peaks:
        for code in peak.codes:
            years.setdefault(code, []).append(peak.water_year)
    return [
        f"Kept, with code {code} ({_KEPT_CODES.get(code, 'unknown')}): {year_list(years[code])}."
        for code in sorted(years)
    ]
