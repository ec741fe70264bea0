"""WATSTORE card images, the input format of PeakFQ."""

import re
from dataclasses import dataclass, field

from lqstats.readers.numerals import parse_number
from lqstats.readers.options import Options
from lqstats.readers.peak_codes import Peak, parse_codes, peak_record
from lqstats.readers.record import ReadError, Record
from lqstats.readers.source import Source
from lqstats.readers.stations import station_records
from lqstats.readers.tables.strays import stray_note
from lqstats.readers.tables.values import is_gap
from lqstats.readers.wording import line_list, printable, quote

DESCRIPTION = "WATSTORE (PeakFQ) peaks"
# Columns 2-16, 17-24, 25-31 and 32-43 of a card.
_STATION, _DATE, _DISCHARGE, _CODES = slice(1, 16), slice(16, 24), slice(24, 31), slice(31, 43)
_PEAK_CARD = re.compile(r"3[\w -]{15}[12]\d{3}[ \d]{4}(?:[ \d.-]{7}|[ \d.]*$)")
_HEADER_CARD = re.compile(r"[ZHNY] *(\d{5,15})(?!\S)")
_DATE_FIELD = re.compile(r"([12]\d{3})( [ \d]|0\d|1[0-2])[ 0-3][ \d]", re.ASCII)


@dataclass
class _Station:
    cards: list[tuple[int, str]] = field(default_factory=list)
    partial_duration_lines: list[int] = field(default_factory=list)
    has_options: bool = False


def matches(source: Source) -> bool:
    head = source.text.head if source.text else []
    cards = [line for line in head if _PEAK_CARD.match(line.ljust(24))]
    if sum(bool(_HEADER_CARD.match(line)) for line in head[:6]) >= 2:
        return any(re.match(r"\s*3 *\d{5}", line) for line in head) or len(head) <= 6
    # Header cards are optional, so a table whose stations all begin with 3 must be told apart.
    has_one_id = [line for line in cards if len(line[_STATION].split()) == 1]
    dated = [line for line in has_one_id if _DATE_FIELD.fullmatch(line.ljust(24)[_DATE])]
    others = [line for line in head if line[0] not in "ZHNYI234*"]
    return len(dated) > len(others) and any(line[20:22].strip() or line[30:31] for line in dated)


def read(source: Source, options: Options) -> list[Record]:
    stations: dict[str, _Station] = {}
    strays, name = [], ""
    for line, card in enumerate(source.text.lines() if source.text else (), start=1):
        card = card.rstrip("\n")
        if re.match(r"\s+3\d{7}", card):
            raise _misaligned(line, card)
        if not card.strip() or card[0] in "*#Z2":
            continue
        if card[0] not in "HNYI34" or (card[0] != "3" and not _has_station_field(card)):
            strays.append((line, [card]))
            continue
        name = printable(card[_STATION]) or name
        station = stations.setdefault(name, _Station())
        station.has_options |= card[0] == "I"
        if card[0] == "3":
            # A shifted card has a garbled id, so it cannot be blamed on one station.
            if len(name.split()) != 1 or "\t" in card[: _CODES.stop]:
                raise _misaligned(line, card)
            station.cards.append((line, card))
        elif card[0] == "4":
            station.partial_duration_lines.append(line)

    def build(name: str, station: _Station) -> Record:
        notes = stray_note(strays)
        if station.partial_duration_lines:
            where = line_list(station.partial_duration_lines)
            notes.append(f"Left out as partial-duration peaks (4 cards): {where}.")
        if station.has_options:
            notes.append("The PeakFQ options on the I card (period, thresholds) were not applied.")
        peaks = [_peak(line, card, options) for line, card in station.cards]
        return peak_record(name, peaks, DESCRIPTION, options, notes)

    return station_records(stations, build, DESCRIPTION, options)


def _has_station_field(card: str) -> bool:
    return bool(re.fullmatch(r" *(?:\S*\d\S*)? *", card[_STATION]))


def _peak(line: int, card: str, options: Options) -> Peak:
    date = _DATE_FIELD.fullmatch(card.ljust(_DATE.stop)[_DATE])
    text = card[_DISCHARGE].strip()
    blank = is_gap(text, ".", options)
    discharge = None if blank else parse_number(text)
    if not date or (discharge is None and not blank) or re.search(r"[ ,]", text):
        raise _misaligned(line, card)
    if (text and len(card) < _DISCHARGE.stop) or "." in card[_CODES]:
        raise _misaligned(line, card)
    month = int(date[2].strip() or 0) or None
    return Peak(line, int(date[1]), month, discharge, parse_codes(card[_CODES], line))


def _misaligned(line: int, card: str) -> ReadError:
    return ReadError(
        f"line {line}: {quote(card)} is no WATSTORE peak card, which has the station in columns "
        "2-16, the date in 17-24, the discharge in 25-31 and codes in 32-43; correct the line"
    )
