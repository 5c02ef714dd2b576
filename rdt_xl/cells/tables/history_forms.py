"""Telling a table of history, of either kind, from the other things that a file may hold."""

from rdt_xl.cells.tables import life, pass_fail
from rdt_xl.cells.tables.layout import Row, find_heading


def find_history_heading(rows: list[Row]) -> int | None:
    places = (find_heading(rows, form) for form in (pass_fail.FORM, life.FORM))
    return min((place for place in places if place is not None), default=None)
