"""Bytes to lines of text."""

import codecs
import io
import re
from collections.abc import Iterator
from functools import cached_property

from lqstats._extras import needs_extra
from lqstats.readers import limits
from lqstats.readers.record import ReadError
from lqstats.readers.wording import option

_BLOCK = 1 << 18
# UTF-32 comes first because its little-endian mark begins with that of UTF-16.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_OTHER_FILES = {
    b"\xd0\xcf\x11\xe0": "an old or encrypted Office file; save it as .xlsx or CSV",
    b"\x1f\x8b": "compressed with gzip; unpack it first",
    b"%PDF": "a PDF; save its table as CSV",
    b"\x89HDF": "HDF5 or netCDF; open it with xarray",
    b"CDF\x01": "netCDF; open it with xarray",
    b"CDF\x02": "netCDF; open it with xarray",
}
_WINDOWS_CODE_PAGES = ("cp1251", "cp1250", "cp1253", "cp932", "gb18030", "cp949", "big5")


class Text:
    """A text file that can be gone through several times without a decoded copy."""

    def __init__(self, data: bytes, encoding: str | None) -> None:
        self._data = data
        self.notes: list[str] = []
        self._encoding = encoding or _marked_encoding(data) or self._guess()
        try:
            "".encode(self._encoding)
            line = _first_undecodable_line(data, self._encoding)
        except (LookupError, ValueError):
            raise ReadError(f"encoding (--encoding) {encoding!r} is no text encoding") from None
        if line:
            raise ReadError(
                f"line {line}: the bytes are not valid {self._encoding}; mend the line or name "
                f"the file's encoding, such as {option('encoding', 'cp1252')}"
            )

    def lines(self) -> Iterator[str]:
        """The lines, whatever ends them; NULs count as spaces."""
        with io.TextIOWrapper(io.BytesIO(self._data), self._encoding) as stream:
            while block := stream.read(_BLOCK):
                rest = stream.readline(limits.MAX_LINE_LENGTH + 1)
                limits.enforce(len(rest), limits.MAX_LINE_LENGTH, "characters", "a line")
                block = (block + rest).replace("\ufeff", "").replace("\0", " ")
                # DOS programs close a file with Ctrl-Z.
                yield from io.StringIO(block.removesuffix("\x1a"))

    @cached_property
    def head(self) -> list[str]:
        """The first lines that are neither blank nor comments: enough to tell the format."""
        head, size = [], 0
        for line in self.lines():
            if line.strip() and not line.lstrip('" ').startswith("#"):
                head.append(line.rstrip("\n"))
                size += len(line)
                if len(head) >= 500 or (size > _BLOCK and len(head) > 5):
                    break
        return head

    def _guess(self) -> str:
        start = self._data[:4096]
        for signature, kind in _OTHER_FILES.items():
            if start.startswith(signature):
                raise ReadError(f"the file is {kind}")
        if len(re.findall(rb"[\x01-\x08\x0e-\x19]", start)) > 2 + len(start) // 50:
            raise ReadError("the file is binary, not text or an .xlsx workbook")
        if not _first_undecodable_line(self._data, "utf-8"):
            return "utf-8"
        encoding = _code_page(self._data)
        self.notes.append(
            f"The file is not UTF-8 and was read as {encoding}; if names look wrong, pass "
            f"{option('encoding', 'NAME')}."
        )
        return encoding


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if data.startswith(mark):
            return encoding
    # Digits in UTF-16 have a zero in every other byte.
    even, odd = data[:4096:2], data[1:4096:2]
    for high, low, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if high.count(0) > len(high) / 2 and low.count(0) < len(low) / 10:
            return encoding
    return None


def _first_undecodable_line(data: bytes, encoding: str) -> int | None:
    decoder = codecs.getincrementaldecoder(encoding)()
    line = 1
    for start in range(0, len(data), _BLOCK):
        try:
            text = decoder.decode(data[start : start + _BLOCK], start + _BLOCK >= len(data))
        except UnicodeDecodeError as error:
            return line + error.object[: error.start].count(b"\n")
        line += text.count("\n")
    return None


def _code_page(data: bytes) -> str:
    first = re.search(rb"[\x80-\xff]", data)
    start = first.start() if first else 0
    lines = data[start : start + _BLOCK].splitlines()
    sample = b"\n".join(line for line in lines if not line.isascii())
    as_utf8 = sample.decode("utf-8", "replace")
    invalid = as_utf8.count("\ufffd")
    if len(re.findall(r"[^\0-\x7f\ufffd]", as_utf8)) >= 2 * invalid:
        return "utf-8"  # Damaged UTF-8: a code page would turn one station name into two.
    # Detectors need more text than the few accents of a header, which are mostly Western.
    if not re.search(rb"[\x80-\xff]{3}", sample) and not _first_undecodable_line(data, "cp1252"):
        return "cp1252"
    with needs_extra("cli", f"telling the code page without {option('encoding', 'NAME')}"):
        from charset_normalizer import from_bytes
    for candidates in (list(_WINDOWS_CODE_PAGES), None):
        for match in from_bytes(sample, cp_isolation=candidates):
            keeps_digits = "0,\n".encode(match.encoding) == b"0,\n"
            if keeps_digits and not _first_undecodable_line(data, match.encoding):
                return match.encoding
    return "latin-1"
