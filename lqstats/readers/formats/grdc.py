"""Station files of the Global Runoff Data Centre, daily or monthly."""

import re
from dataclasses import replace
from itertools import islice

from lqstats.readers.options import Options
from lqstats.readers.record import ReadError, Record
from lqstats.readers.source import Source
from lqstats.readers.tables.layout import find_table
from lqstats.readers.tables.series import table_records

DESCRIPTION = "GRDC discharge"
_STATION = re.compile(r"#\s*GRDC-No\.?:\s*(\d+)")
_HEADER = re.compile(r"YYYY-MM-DD;\s*hh:mm;")
_LONGEST_PREAMBLE = 100


def matches(source: Source) -> bool:
    top = list(islice(source.text.lines(), _LONGEST_PREAMBLE)) if source.text else []
    return any(map(_STATION.match, top)) and any(map(_HEADER.match, top))


def read(source: Source, options: Options) -> list[Record]:
    lines = enumerate(source.text.lines() if source.text else (), start=1)
    stations = [(line, match[1]) for line, text in lines if (match := _STATION.match(text))]
    station = stations[0][1]
    for line, other in stations:
        if other != station:
            raise ReadError(f"line {line}: station {other} begins here; give it a file of its own")
    table = find_table(source.rows(), source.separator)
    # Every value has three decimals, which between semicolons could be taken for thousands.
    has_commas = any("," in chunk for column in table.columns for chunk in column.chunks)
    decimal = options.decimal or (None if has_commas else ".")
    column = None if options.column == station else options.column
    records = table_records(table, DESCRIPTION, replace(options, decimal=decimal, column=column))
    return [replace(record, unit="m³/s", station=station) for record in records]
