"""USGS annual peak files (RDB), also after a spreadsheet has saved them in another form."""

import re
from collections.abc import Collection
from dataclasses import replace

import numpy as np

from lqstats.readers.dates import has_short_year, months_of, parse_moment, parse_serial
from lqstats.readers.numerals import is_missing, parse_number
from lqstats.readers.options import Options
from lqstats.readers.peak_codes import Peak, parse_codes, peak_record
from lqstats.readers.record import ReadError, Record
from lqstats.readers.source import Source, field_names
from lqstats.readers.stations import station_records
from lqstats.readers.tables.cells import is_comment, is_format_row
from lqstats.readers.tables.column import Column
from lqstats.readers.tables.decimals import decimal_marks
from lqstats.readers.tables.strays import stray_note
from lqstats.readers.tables.timeline import CENTURY_NOTE, open_order
from lqstats.readers.tables.values import is_gap, not_a_number
from lqstats.readers.tables.vocabulary import has_summary_word
from lqstats.readers.wording import printable, quote

DESCRIPTION = "USGS annual peaks"
_OTHER_DATE_FIELDS = ("datetime", "date", "water_year", "wateryear", "wy", "year")
_PARTIAL_DATE = re.compile(r"([12]\d{3})(?:[-/](0\d|1[0-2])(?:[-/]00)?)?", re.ASCII)

Entry = tuple[int, dict[str, str]]


def matches(source: Source) -> bool:
    return any(map(_date_field, source.header_words))


def _date_field(words: Collection[str]) -> str | None:
    """The field that dates the peaks, if the words are the header of a peak file."""
    if "peak_va" not in words:
        return None
    # Download packages rename the date. The codes must still keep historic peaks out.
    names = ("peak_dt", *(_OTHER_DATE_FIELDS if "peak_cd" in words else ()))
    return next((name for name in names if name in words), None)


def read(source: Source, options: Options) -> list[Record]:
    if source.separator == " ":
        raise ReadError(
            "the tabs of this USGS peak file have become spaces, so blank fields cannot be "
            "told apart; download it again"
        )
    entries, notes = _entries(source)
    if not entries:
        return []
    lines = np.array([line for line, _ in entries], dtype=np.int64)
    flows, stages = (
        Column.of(name, [fields.get(name, "") for _, fields in entries])
        for name in ("peak_va", "gage_ht")
    )
    decimal, decimal_notes = decimal_marks([flows], [stages], lines, source.separator, options)[0]
    notes += decimal_notes
    day_first = _day_first(entries, options)
    if any(has_short_year(fields.get("peak_dt", "")) for _, fields in entries):
        notes.append(CENTURY_NOTE)
    stations: dict[str, list[Entry]] = {}
    for entry in entries:
        stations.setdefault(printable(entry[1].get("site_no", "peak_va")), []).append(entry)

    def build(station: str, own: list[Entry]) -> Record:
        if not station:
            raise ReadError(f"line {own[0][0]}: the site number is blank")
        peaks = [_peak(line, fields, decimal, day_first, options) for line, fields in own]
        return peak_record(station, peaks, DESCRIPTION, options, notes)

    if (options.column or "").lower() == "peak_va":
        options = replace(options, column=None)
    return station_records(stations, build, DESCRIPTION, options)


def _entries(source: Source) -> tuple[list[Entry], list[str]]:
    names: list[str] = []
    entries, strays = [], []
    for line, cells in source.rows():
        words = field_names(cells)
        if is_comment(cells) and not (names and len(cells) > 4):
            continue
        if date_field := _date_field(words):
            names = ["peak_dt" if word == date_field else word for word in words]
        elif names and not is_format_row(cells):
            fields = dict(zip(names, [*cells, *[""] * len(names)], strict=False))
            has_date = re.search(r"\d", fields["peak_dt"])
            is_blank = is_missing(fields["peak_va"]) or not re.search(r"\d", fields["peak_va"])
            if is_comment(cells) or (not has_date and (is_blank or has_summary_word(cells))):
                strays.append((line, cells))
            elif "".join(cells[len(names) :]).strip():
                raise ReadError(f"line {line}: the row has more fields than the header")
            else:
                entries.append((line, fields))
    return entries, stray_note(strays)


def _day_first(entries: list[Entry], options: Options) -> bool:
    """USGS writes the year first; other orders come from spreadsheets."""
    if options.day_first is not None:
        return options.day_first
    undecided = None
    for line, fields in entries:
        text = fields["peak_dt"]
        day_first, month_first = parse_moment(text, True), parse_moment(text, False)
        if (day_first is None) != (month_first is None):
            return month_first is None
        if day_first != month_first:
            undecided = undecided or open_order(line, text)
    if undecided:
        raise undecided
    return True


def _peak(
    line: int, fields: dict[str, str], decimal: str, day_first: bool, options: Options
) -> Peak:
    date, text = fields["peak_dt"].strip(), fields["peak_va"]
    moment = parse_moment(date, day_first)
    if moment is None and re.fullmatch(r"[3-9]\d{3}|\d{5}", date):
        moment = parse_serial(date)
    if partial := _PARTIAL_DATE.fullmatch(date):
        year, month = int(partial[1]), int(partial[2] or 0) or None
    elif moment is not None:
        years, months = divmod(int(months_of(np.array([moment]))[0]), 12)
        year, month = 1970 + years, months + 1
    else:
        raise ReadError(f"line {line}: the peak's date {quote(date)} cannot be read; correct it")
    discharge = None if is_gap(text, decimal, options) else parse_number(text, decimal)
    if discharge is None and not is_gap(text, decimal, options):
        raise not_a_number(line, text)
    return Peak(line, year, month, discharge, parse_codes(fields.get("peak_cd", ""), line))
