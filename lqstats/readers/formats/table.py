"""Any table: CSV, TSV, plain columns or a worksheet, in long or wide form."""

from lqstats.readers.options import Options
from lqstats.readers.record import Record
from lqstats.readers.source import Source
from lqstats.readers.tables.layout import find_table
from lqstats.readers.tables.series import table_records


def matches(source: Source) -> bool:
    return True


def read(source: Source, options: Options) -> list[Record]:
    table = find_table(source.rows(), source.separator)
    return table_records(table, source.description, options)
