"""The text of one cell as a year, a date or a time of day."""

import re
import unicodedata
from datetime import date
from functools import lru_cache

import numpy as np

from lqstats.readers.numerals import any_number, plain, whole_number
from lqstats.readers.record import Ints

DAY = 86_400
_EPOCH = date(1970, 1, 1).toordinal()
_SPREADSHEET_EPOCH = 25_569  # The serial number of 1 January 1970.
_YEARS = range(500, 2501)

# English, French, German, Spanish, Italian, Portuguese and Dutch; any three first letters count.
_MONTH_NAMES = (
    "january janvier januar enero gennaio janeiro januari",
    "february fevrier februar febrero febbraio fevereiro februari",
    "march mars marz mrz marzo marco maart mrt",
    "april avril abril aprile",
    "may mai mayo maggio maio mei",
    "june juin juni junio giugno junho",
    "july juillet juli julio luglio julho",
    "august aout agosto augustus",
    "september septembre septiembre settembre setembro",
    "october octobre oktober octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december decembre dezember diciembre dicembre dezembro",
)
_MONTHS = {
    name[:length]: number
    for number, names in enumerate(_MONTH_NAMES, start=1)
    for name in names.split()
    for length in range(3, len(name) + 1)
    if name[:length] != "jui"
}
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? ")
_THREE_NUMBERS = re.compile(r"(\d{1,4})([-/.]) ?(\d\d?)\2 ?(\d{1,4})\.?", re.ASCII)
_DAY_OR_MONTH_FIRST = re.compile(r"(?<![\d/.-])\d\d?[-/.] ?\d\d?[-/.] ?\d\d")
_YEAR_FIRST = re.compile(
    r"(\d{4})(\d\d)(\d\d)|(\d{4})年(\d\d?)月(\d\d?)日|(\d{4})[-/](\d\d?)", re.ASCII
)
_CLOCK = re.compile(
    r"(\d\d?):(\d\d)(?::(\d\d)(?:[.,]\d+)?)? ?(?:([ap])\.?m\.?)? ?(?:[a-z]{1,4})?"
    r"(?:[-+]\d\d?(?::?\d\d)?)?",
    re.ASCII,
)
_YEAR_SPAN = re.compile(r"(\d{4}) ?[-/–] ?(\d{4}|\d\d)", re.ASCII)
_DRESSED_YEAR = re.compile(r"(?:wy|hy)? ?(\d)[,.]?(\d{3})[*年]?", re.ASCII)


def span_start(text: str) -> int | None:
    """The first year of a label such as ``1950/51``."""
    match = _YEAR_SPAN.fullmatch(plain(text))
    return int(match[1]) if match and str(int(match[1]) + 1).endswith(match[2]) else None


def parse_year(text: str) -> int | None:
    """A calendar year, also as a spreadsheet dresses it (``1,950``, ``1950.0``)."""
    match = _DRESSED_YEAR.fullmatch(plain(text).lower())
    year = int(match[1] + match[2]) if match else whole_number(text) or span_start(text)
    return year if year is not None and year in _YEARS else None


def parse_month(text: str) -> int | None:
    """A month by number or name."""
    number = whole_number(text)
    if number is not None:
        return number if 1 <= number <= 12 else None
    return _MONTHS.get(_without_accents(text).strip(" ."))


def day_number(year: int, month: int, day: int) -> int | None:
    """Days since 1970, or None if there is no such date."""
    try:
        return date(year, month, day).toordinal() - _EPOCH if year in _YEARS else None
    except ValueError:
        return None


@lru_cache(maxsize=4096)
def parse_day(text: str, day_first: bool) -> int | None:
    """Days since 1970. `day_first` applies only where the spelling leaves the order open."""
    text = _WEEKDAY.sub("", plain(text).lower()).rstrip(",")
    if match := _YEAR_FIRST.fullmatch(text):
        year, month, day = [*filter(None, match.groups()), "1"][:3]
    elif match := _THREE_NUMBERS.fullmatch(text):
        year, month, day = match[1], match[3], match[4]
        if len(year) < 4:
            year, month, day = (day, month, year) if day_first else (day, year, month)
    elif parts := _with_month_name(text):
        year, month, day = parts
    elif len(digits := str(whole_number(text))) == 8:  # 19500314, formatted as a number.
        year, month, day = digits[:4], digits[4:6], digits[6:]
    else:
        return None
    return day_number(_full_year(year), int(month), int(day))


@lru_cache(maxsize=4096)
def parse_clock(text: str) -> int | None:
    """Seconds since midnight on the file's own clock; 24:00 stays in the day that it ends."""
    match = _CLOCK.fullmatch(plain(text).lower())
    if not match:
        return None
    hour, minute, second = int(match[1]), int(match[2]), int(match[3] or 0)
    if match[4]:
        hour = hour % 12 + (12 if match[4] == "p" else 0)
    seconds = 3600 * hour + 60 * minute + second
    return min(seconds, DAY - 1) if minute < 60 and seconds <= DAY else None


def parse_moment(text: str, day_first: bool) -> int | None:
    """Seconds since 1970 of a date with or without a time of day."""
    colon = text.find(":")
    if colon < 2:
        day, clock = parse_day(text, day_first), 0 if colon < 0 else None
    else:
        start = colon - 2 if text[colon - 2].isdigit() else colon - 1
        day, clock = parse_day(text[:start].rstrip("Tt_ "), day_first), parse_clock(text[start:])
    return None if day is None or clock is None else DAY * day + clock


def parse_serial(text: str) -> int | None:
    """Seconds since 1970 of a spreadsheet's day number, to the minute."""
    serial = any_number(text)
    if serial is None or not 0 < serial < 200_000:
        return None
    return 60 * round((serial - _SPREADSHEET_EPOCH) * DAY / 60)


def parse_digits(text: str) -> int | None:
    """Seconds since 1970 of a date and hour, with or without minutes, like 200001311530."""
    text = text.strip()
    if len(text) not in (10, 12) or not text.isdigit():
        return None
    return parse_moment(f"{text[:8]} {text[8:10]}:{text[10:] or '00'}", True)


def any_moment(text: str) -> int | None:
    """A date in either order of day and month, for telling dates from text."""
    moment = parse_moment(text, True)
    return parse_moment(text, False) if moment is None else moment


def leaves_order_open(text: str) -> bool:
    """Whether text contains a date that begins with a day or month in digits."""
    return bool(_DAY_OR_MONTH_FIRST.search(text))


def has_short_year(text: str) -> bool:
    """Whether a date leaves its century open."""
    return any_moment(text) is not None and not re.search(r"\d{4}", text.partition(":")[0])


def months_of(seconds: Ints) -> Ints:
    """Months since January 1970."""
    return seconds.astype("datetime64[s]").astype("datetime64[M]").astype(np.int64)


def years_of(seconds: Ints, year_start: int) -> Ints:
    """The year that each moment falls in, named by the calendar year in which it ends."""
    return (months_of(seconds) + (13 - year_start) % 12) // 12 + 1970


def _without_accents(text: str) -> str:
    return re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", text)).lower()


def _with_month_name(text: str) -> tuple[str, str, str] | None:
    text = re.sub(r"(?<=\d)(?:st|nd|rd|th|er)\b|\b(?:de|of)\b", " ", _without_accents(text))
    parts = re.findall(r"[a-z]+|[0-9]{1,4}|[^-/., ]", text)
    months = [_MONTHS[part] for part in parts if part in _MONTHS]
    numbers = [part for part in parts if part.isascii() and part.isdigit()]
    if len(months) != 1 or len(numbers) != len(parts) - 1:
        return None
    if len(numbers) == 1 and len(numbers[0]) == 4:
        numbers.append("1")
    if len(numbers) != 2:
        return None
    year, day = numbers if len(numbers[0]) == 4 else reversed(numbers)
    return year, str(months[0]), day


def _full_year(digits: str) -> int:
    if len(digits) != 2:
        return int(digits) if len(digits) == 4 else 0
    this_year = date.today().year
    return this_year - (this_year - int(digits)) % 100
