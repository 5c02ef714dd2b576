"""Cell values as LibreOffice's data streams write them. Numbers go as eight bytes, so no locale can touch them."""

import io
import math
import struct
from typing import BinaryIO

from rdt_xl.cells.values import Cell, Grid
from rdt_xl.hosts.ranges import with_blanks_restored

_BLANK, _NUMBER, _TEXT, _ROWS, _TRIMMED = (bytes([tag]) for tag in range(5))
_LONG_TEXT = 0xFFFF  # in place of the length: a longer one follows
# Calc's own codes, as Excel spells them. Any other stays as Err:502, say, which is known for an error too.
_ERRORS = {
    "Err:503": "#NUM!",
    "Err:519": "#VALUE!",
    "Err:521": "#NULL!",
    "Err:524": "#REF!",
    "Err:525": "#NAME?",
    "Err:532": "#DIV/0!",
    "Err:32767": "#N/A",
}


def read_request(link: BinaryIO) -> tuple[int, str, list[Cell | Grid]] | None:
    """The serial number, the formula's name and its arguments, or None once LibreOffice has hung up."""
    size = sum(digit << 7 * place for place, digit in enumerate(reversed(link.read(4))))
    body = link.read(size)
    if not body or len(body) < size:
        return None
    stream = io.BytesIO(body)
    serial, name, values = _take_count(stream, 4), _take_text(stream), []
    while stream.tell() < size:
        values.append(_take(stream))
    return serial, name, values


def answer(serial: int, result: Cell | Grid) -> bytes:
    body = serial.to_bytes(4) + _pack(result)
    return bytes(len(body) >> shift & 127 for shift in (21, 14, 7, 0)) + body


def _take(stream: BinaryIO) -> Cell | Grid:
    tag = stream.read(1)
    if tag == _NUMBER:
        (number,) = struct.unpack(">d", stream.read(8))
        return number if math.isfinite(number) else "#VALUE!"  # how an error inside a calculated array arrives
    if tag == _TEXT:
        text = _take_text(stream)
        return _ERRORS.get(text, text)
    if tag == _ROWS:
        height, width = _take_count(stream, 4), _take_count(stream, 4)
        return [[_take(stream) for _ in range(width)] for _ in range(height)]
    if tag == _TRIMMED:
        height, width = _take_count(stream, 4), _take_count(stream, 4)
        return with_blanks_restored(_take(stream), height, width)
    return None


def _take_count(stream: BinaryIO, size: int) -> int:
    return int.from_bytes(stream.read(size))


def _take_text(stream: BinaryIO) -> str:
    # The encoding is Java's: UTF-8 of each UTF-16 unit by itself, with two bytes for a zero.
    size = _take_count(stream, 2)
    data = stream.read(_take_count(stream, 4) if size == _LONG_TEXT else size)
    units = data.replace(b"\xc0\x80", b"\0").decode("utf-8", "surrogatepass")
    return units if units.isascii() else units.encode("utf-16", "surrogatepass").decode("utf-16", "replace")


def _pack(value: Cell | Grid) -> bytes:
    if isinstance(value, list):
        width = max(map(len, value))
        cells = (_pack(cell) for row in value for cell in [*row, *[""] * (width - len(row))])
        return _ROWS + struct.pack(">ii", len(value), width) + b"".join(cells)
    if isinstance(value, str):
        units = memoryview(value.encode("utf-16", "surrogatepass")).cast("H")[1:]
        data = "".join(map(chr, units)).encode("utf-8", "surrogatepass")
        size = len(data).to_bytes(2) if len(data) < _LONG_TEXT else _LONG_TEXT.to_bytes(2) + len(data).to_bytes(4)
        return _TEXT + size + data
    return _NUMBER + struct.pack(">d", value)
