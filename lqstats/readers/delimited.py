"""Lines of text to rows of cells."""

import csv
import re
from collections.abc import Iterable, Iterator
from functools import partial

from lqstats.readers.decoding import Text
from lqstats.readers.numerals import any_number, parse_number, whole_number
from lqstats.readers.options import Options
from lqstats.readers.record import ReadError
from lqstats.readers.source import Row, Source
from lqstats.readers.tables.cells import is_datum
from lqstats.readers.tables.vocabulary import Role, names_unit, role_of
from lqstats.readers.wording import option, quote

# Decoding leaves no NUL in the text, so splitting at it keeps each line whole.
_ONE_COLUMN = "\0"
_DESCRIPTIONS = {
    "\t": "tab-separated text",
    ";": "semicolon-separated text",
    "|": "bar-separated text",
    ",": "comma-separated text",
    " ": "space-separated text",
    _ONE_COLUMN: "one column of text",
}
_SPACED_DATE = re.compile(r"\b(\d\d?) ([A-Za-z]{3,9}) (\d{4})\b")


def text_source(text: Text, options: Options) -> Source:
    """The text, split at the separator that was given or that its numbers show."""
    separator = options.separator or _find_separator(text, options)
    description = _DESCRIPTIONS.get(separator, "delimited text")
    return Source(partial(_rows, text, separator), description, separator, text)


def _rows(text: Text, separator: str) -> Iterator[Row]:
    # A lone quote in a comment must not swallow the lines below it.
    lines = (line.replace('"', "") if line[0] == "#" else line for line in text.lines())
    reader = csv.reader(_prepared(lines, separator), delimiter=separator, skipinitialspace=True)
    last = 0
    try:
        for cells in reader:
            first, last = last + 1, reader.line_num
            if last > first:
                _check_quoted_lines(cells, first, separator)
            if "".join(cells).strip():
                yield first, cells
    except csv.Error:
        raise _open_quote(last + 1) from None


def _prepared(lines: Iterable[str], separator: str) -> Iterable[str]:
    if separator != " ":
        return lines
    return (_SPACED_DATE.sub(r"\1-\2-\3", line.replace("\t", " ").strip()) + "\n" for line in lines)


def _check_quoted_lines(cells: list[str], line: int, separator: str) -> None:
    for cell in cells:
        for continuation in cell.split("\n")[1:]:
            parts = continuation.split(separator)
            if (len(parts) > 1 or len(cells) == 1) and any(map(is_datum, parts)):
                raise _open_quote(line)


def _open_quote(line: int) -> ReadError:
    return ReadError(f'line {line}: a quotation mark (") is not closed, or a cell is far too long')


def _split(line: str, separator: str) -> list[str]:
    prepared = _prepared([line], separator)
    try:
        return next(csv.reader(prepared, delimiter=separator, skipinitialspace=True), [])
    except csv.Error:
        return []


def _find_separator(text: Text, options: Options) -> str:
    if text.head and (declared := re.fullmatch(r'"?sep=([^"\w])"?\W*', text.head[0], re.I)):
        return declared[1]
    lines = [line for line in text.head if re.search(r"\d", line)][-100:]
    scores = {mark: _score(lines, mark) for mark in "\t;|,"}
    separator = max(scores, key=scores.__getitem__)
    # Spaces come last because they also stand inside dates, names and numbers.
    if scores[separator] <= 0:
        separator = " "
    cut = sum(any(map(is_datum, _cells_if_cut(line, separator))) for line in lines)
    whole = [line for line in lines if is_datum(line.strip().strip('"'))]
    if not whole and (cut or separator != " "):
        return separator
    if separator in "\t;|" or (separator == "," and not any("," in line for line in whole)):
        return separator if cut else _ONE_COLUMN
    if cut > 2 * len(whole):
        return separator
    return separator if _are_pairs(text, whole, separator, options) else _ONE_COLUMN


def _cells_if_cut(line: str, separator: str) -> list[str]:
    cells = _split(line, separator)
    return cells if len(cells) > 1 else []


def _score(lines: list[str], separator: str) -> int:
    """Numbers and dates that the separator sets free, less those it leaves stuck together."""
    score = 0
    for line in lines:
        for cell in _cells_if_cut(line, separator):
            pieces = re.findall(r"[^\s;|,]+", cell)
            if is_datum(cell):
                score += 1
            elif pieces and all(map(is_datum, pieces)):
                score -= 1
    return score


def _are_pairs(text: Text, numbers: list[str], separator: str, options: Options) -> bool:
    """Whether lines such as ``12,5`` or ``1 234``, each a valid number, are really two cells."""
    cut = [line for line in numbers if _cells_if_cut(line, separator)]
    if not cut or any(any_number(line) is None for line in cut):
        return False
    above = text.head[: text.head.index(numbers[0])]
    header = _split(above[-1], separator) if above else []
    firsts = [whole_number(_split(line, separator)[0]) or 0 for line in cut]
    counting = len(cut) > 2 and firsts in ([*range(len(cut))], [*range(1, len(cut) + 1)])
    if counting or (len(header) != 1 and all(1700 <= first <= 2300 for first in firsts)):
        return True
    if len(header) > 1 and role_of(header[0]) not in (Role.VALUE, None):
        return True
    if len(header) == 1 and all(1700 <= first <= 2300 for first in firsts):
        # Either a title above years and values, or a header above numbers that look like years.
        if firsts == sorted(set(firsts)):
            return True
    elif separator == " " or len(header) == 1:
        return False
    if options.decimal:
        return any(parse_number(line, options.decimal) is None for line in cut)
    if len(header) > 1 and len(cut) == len(numbers) and not names_unit(header[-1]):
        return True
    line = next(n for n, found in enumerate(text.lines(), 1) if found.rstrip("\n") == cut[0])
    raise ReadError(
        f"line {line}: {quote(cut[0])} can be one number or two; pass {option('decimal', ',')} "
        f"for a decimal comma, {option('decimal', '.')} for thousands or "
        f"{option('separator', ',')} for two columns"
    )
