"""Numbers as people type them."""

import math
from numbers import Real

from rdt_xl.cells.values import Cell, refuse_error
from rdt_xl.errors import RdtError, shown


def read_number(cell: Cell, name: str) -> float:
    refuse_error(cell, name)
    try:
        if isinstance(cell, bool) or not isinstance(cell, str | Real):
            raise ValueError
        number = float(cell)
    except (ValueError, OverflowError):
        number = math.nan
    if not math.isfinite(number):
        raise RdtError(f"{name} is {shown(cell)}, but must be a number. Type one in.")
    return number


def read_positive(cell: Cell, name: str) -> float:
    number = read_number(cell, name)
    if number <= 0:
        raise RdtError(f"{name} is {shown(number)}, but must be more than 0. Type a positive number.")
    return number


def read_not_negative(cell: Cell, name: str) -> float:
    number = read_number(cell, name)
    if number < 0:
        raise RdtError(f"{name} is {shown(number)}, but cannot be negative. Type 0 or more.")
    return number


def read_probability(cell: Cell, name: str, *, ends: bool = False) -> float:
    """A fraction between 0 and 1. With `ends`, 0 and 1 themselves are allowed."""
    number = read_number(cell, name)
    if 0 < number < 1 or (ends and number in (0, 1)):
        return number
    advice = f"Type {number:.12g}% or {number / 100:.12g}." if 1 < number < 100 else "Type it like 90% or 0.9."
    raise RdtError(f"{name} is {shown(number)}, but must be between 0 and 1. {advice}")


def read_count(cell: Cell, name: str, *, least: int = 0, most: int) -> int:
    number = read_number(cell, name)
    count = round(number)
    # Spreadsheet arithmetic such as 0.07 * 100 misses a whole number by a rounding error.
    if not math.isclose(number, count, rel_tol=1e-13):
        raise RdtError(f"{name} is {shown(number)}, but must be a whole number. Round it.")
    if not least <= count <= most:
        raise RdtError(f"{name} is {shown(number)}, but must be from {least:,} to {most:,}. Type one in that range.")
    return count
