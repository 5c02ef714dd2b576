"""The spreadsheet's own operators and functions, as far as the templates use them.

A value is a number, text, a boolean, None for a blank, a `SheetError`, or a list of rows of those.
"""

import fnmatch
import math
import operator
from collections.abc import Callable, Iterator, Sequence
from decimal import ROUND_HALF_UP, Decimal
from typing import Any

from scipy import special

Value = Any


class SheetError(Exception):
    """#VALUE! and its like: raised inside a function, and a value once it has left it."""


def cells(*values: Value) -> Iterator[Value]:
    for value in values:
        if isinstance(value, list):
            yield from (cell for row in value for cell in row)
        else:
            yield value


def sound(value: Value) -> Value:
    if isinstance(value, SheetError):
        raise value
    return value


def is_number(value: Value) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


def number(value: Value) -> float:
    if isinstance(sound(value), str):
        raise SheetError("#VALUE!")
    return float(value or 0)


def text(value: Value) -> str:
    if isinstance(sound(value), bool):
        return str(value).upper()
    if is_number(value):
        written = f"{value + 0.0:.15g}"
        return f"{Decimal(written):f}" if 1e-9 <= abs(value) < 1 else written.upper()
    return "" if value is None else str(value)


def _comparison(test: Callable[[Any, Any], bool]) -> Callable[[Value, Value], bool]:
    def rank(value: Value, other: Value) -> tuple[int, Any]:
        if sound(value) is None:
            value = "" if isinstance(other, str) else False if isinstance(other, bool) else 0
        if isinstance(value, str):
            return 1, value.casefold()
        return (2, value) if isinstance(value, bool) else (0, float(f"{value:.15g}"))

    return lambda left, right: test(rank(left, right), rank(right, left))


def _numeric(function: Callable[..., Any]) -> Callable[..., float]:
    return lambda *values: float(function(*map(number, values)))


def _round(value: float, digits: float) -> Decimal:
    return Decimal(f"{value:.15g}").scaleb(int(digits)).to_integral_value(ROUND_HALF_UP).scaleb(-int(digits))


def _fixed(value: Value, digits: Value) -> str:
    return f"{_round(number(value), number(digits)):,.{max(0, int(digits))}f}"


def _binomial(most: float, trials: float, chance: float, cumulative: float) -> float:
    if not (0 <= most <= trials and cumulative):
        raise SheetError("#NUM!")
    return 1.0 if most >= trials else special.betaincc(int(most) + 1, int(trials) - int(most), chance)


def _numbers(*values: Value) -> list[float]:
    return [cell for cell in map(sound, cells(*values)) if is_number(cell)]


def _index(table: Value, row: Value, column: Value = None) -> Value:
    rows = table if isinstance(sound(table), list) else [[table]]
    if column is None:
        row, column = (1, row) if len(rows) == 1 else (row, 1)
    if not (1 <= number(row) <= len(rows) and 1 <= number(column) <= len(rows[0])):
        raise SheetError("#REF!")
    return rows[int(row) - 1][int(column) - 1]


def _rows(table: Value) -> int:
    return len(table) if isinstance(sound(table), list) else 1


def _match(wanted: Value, among: Value, exactly: Value) -> int:
    if exactly != 0:
        raise NotImplementedError("MATCH takes only 0 as its third argument here")
    for place, cell in enumerate(cells(among), 1):
        if cell is not None and EACH_CELL["="](cell, wanted):
            return place
    raise SheetError("#N/A")


def _count_if(among: Value, pattern: str) -> int:
    return sum(isinstance(cell, str) and fnmatch.fnmatchcase(cell.lower(), pattern.lower()) for cell in cells(among))


def _sum_product(*tables: Value) -> float:
    places = zip(*map(cells, tables), strict=True)
    return sum(math.prod(cell if is_number(sound(cell)) else 0 for cell in place) for place in places)


# Given ranges, these are applied to each cell in turn.
EACH_CELL: dict[str, Callable[..., Value]] = {
    "+": _numeric(operator.add),
    "-": _numeric(operator.sub),
    "*": _numeric(operator.mul),
    "/": _numeric(operator.truediv),
    "^": _numeric(math.pow),
    "&": lambda left, right: text(left) + text(right),
    "=": _comparison(operator.eq),
    "<>": _comparison(operator.ne),
    "<": _comparison(operator.lt),
    "<=": _comparison(operator.le),
    ">": _comparison(operator.gt),
    ">=": _comparison(operator.ge),
    "IF": lambda test, yes, no: yes if number(test) else no,
    "IFERROR": lambda value, instead: instead if isinstance(value, SheetError) else value,
    "ISNUMBER": is_number,
    "ISTEXT": lambda value: isinstance(value, str),
    "ISERROR": lambda value: isinstance(value, SheetError),
    "NOT": lambda value: not number(value),
    "N": lambda value: 0 if isinstance(value, str) else number(value),
    "ABS": _numeric(abs),
    "INT": _numeric(math.floor),
    "SQRT": _numeric(math.sqrt),
    "EXP": _numeric(math.exp),
    "LN": _numeric(math.log),
    "LOG10": _numeric(math.log10),
    "ROUND": _numeric(_round),
    "GAMMALN": _numeric(math.lgamma),
    "BINOM.DIST": _numeric(_binomial),
    "BETA.DIST": _numeric(lambda x, a, b, cumulative: special.betainc(a, b, x) if cumulative else math.nan),
    "NORM.S.DIST": _numeric(lambda z, cumulative: special.ndtr(z) if cumulative else math.nan),
    "NORM.S.INV": _numeric(special.ndtri),
    "FIXED": _fixed,
    "CHAR": lambda code: chr(int(number(code))),
    "LEN": lambda value: len(text(value)),
    "LEFT": lambda value, length: text(value)[: int(number(length))],
    "MID": lambda value, start, length: text(value)[int(number(start)) - 1 :][: int(number(length))],
    "LOWER": lambda value: text(value).lower(),
    "UPPER": lambda value: text(value).upper(),
    "TRIM": lambda value: " ".join(filter(None, text(value).split(" "))),
    "SUBSTITUTE": lambda value, old, new: text(value).replace(text(old), text(new)),
}

# These take their ranges whole.
WHOLE_RANGE: dict[str, Callable[..., Value]] = {
    "AND": lambda *values: all(list(map(number, cells(*values)))),
    "OR": lambda *values: any(list(map(number, cells(*values)))),
    "SUM": lambda *values: sum(_numbers(*values)),
    "MIN": lambda *values: min(_numbers(*values), default=0),
    "MAX": lambda *values: max(_numbers(*values), default=0),
    "COUNT": lambda *values: sum(map(is_number, cells(*values))),
    "COUNTA": lambda *values: sum(cell is not None for cell in cells(*values)),
    "COUNTIF": _count_if,
    "SUMPRODUCT": _sum_product,
    "ROWS": _rows,
    "INDEX": _index,
    "MATCH": _match,
}


def apply(function: str, args: list[Value]) -> Value:
    if function in WHOLE_RANGE:
        return _caught(WHOLE_RANGE[function], args)
    tables = [arg for arg in args if isinstance(arg, list)]
    if not tables:
        return _caught(EACH_CELL[function], args)
    height, width = max(map(len, tables)), max(len(table[0]) for table in tables)
    if any(len(table) not in (1, height) or len(table[0]) not in (1, width) for table in tables):
        raise ValueError(f"Ranges of different sizes meet in {function}, which Excel and LibreOffice treat differently")

    stretched = [_stretched(arg if isinstance(arg, list) else [[arg]], height, width) for arg in args]
    each = EACH_CELL[function]
    return [[_caught(each, place) for place in zip(*rows, strict=True)] for rows in zip(*stretched, strict=True)]


def _stretched(table: list[list[Value]], height: int, width: int) -> list[list[Value]]:
    rows = table if len(table[0]) == width else [row * width for row in table]
    return rows * (height // len(rows))


def _caught(function: Callable[..., Value], args: Sequence[Value]) -> Value:
    try:
        value = function(*args)
    except SheetError as error:
        return error
    except ZeroDivisionError:
        return SheetError("#DIV/0!")
    except (ValueError, OverflowError):
        return SheetError("#NUM!")
    return SheetError("#NUM!") if isinstance(value, float) and not math.isfinite(value) else value
