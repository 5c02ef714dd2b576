"""Rows that add up other rows. Counted as a site, one would double the evidence."""

import math
from bisect import bisect_left
from collections.abc import Sequence
from enum import Enum, auto
from functools import cached_property, lru_cache
from itertools import accumulate

from rdt_xl.cells.number_text import meanings
from rdt_xl.cells.tables.headings import vocabulary, words
from rdt_xl.cells.tables.layout import Row, Table, number_in
from rdt_xl.cells.values import Cell, is_blank
from rdt_xl.errors import RdtError, shown

_TOTAL = vocabulary(
    "total totals tot ttl subtotal subtotals grandtotal sum sums σ overall combined pooled aggregate gesamt insgesamt "
    "summe gesamtsumme zwischensumme gesamtergebnis ergebnis totaal totale totales totaux totalt somme suma summa "
    "razem итого всего 合计 总计 合計"
)
_STATISTIC = vocabulary("average avg mean median minimum maximum stdev mittelwert durchschnitt moyenne")
_EVERYTHING = vocabulary("all alle fleet whole entire everything summary company")
_FILLER = _EVERYTHING | vocabulary(
    "grand sub sous general running of for the across sites site plants plant locations stations vehicles units rows "
    "demands failures to date year ytd period page row wide per"
)


class Label(Enum):
    NAME = auto()
    HINT = auto()  # "Total Energies", "Fleet": the numbers decide
    TOTAL = auto()  # "Total", "North total"
    CERTAIN = auto()  # "Subtotal", "Grand total": no site is called that
    STATISTIC = auto()


def _label(cell: Cell) -> Label:
    return _label_of_text(cell[:200]) if isinstance(cell, str) else Label.NAME


@lru_cache(maxsize=4096)
def _label_of_text(text: str) -> Label:
    said = ["total"] if text.strip() == "∑" else [word for word in words(text) if word.isalpha()]
    telling = [word for word in said if word not in _FILLER]
    if telling and _STATISTIC.issuperset(telling):
        return Label.STATISTIC
    if _TOTAL.isdisjoint(said):
        if telling or _EVERYTHING.isdisjoint(said) or any(map(str.isdigit, text)):
            return Label.NAME
        return Label.TOTAL if said[0] == "all" else Label.HINT
    if not vocabulary("subtotal subtotals zwischensumme").isdisjoint(said):
        return Label.CERTAIN
    if _TOTAL.issuperset(telling):
        return Label.CERTAIN if len(said) > 1 else Label.TOTAL
    qualified = said[0] in _TOTAL and (said[1] in ("for", "of") or text.strip()[len(said[0]) :].lstrip()[:1] in ":(")
    return Label.TOTAL if qualified or said[-1] in ("total", "totals", "ergebnis", "summe") else Label.HINT


def _amount(cell: Cell) -> float | None:
    """Sums are checked before the decimal mark is known; a count's separator is nearly always for thousands."""
    if isinstance(cell, str) and (possible := meanings(cell)).ambiguous:
        return max(possible.point or 0.0, possible.comma or 0.0)
    return number_in(cell)


class _Sums:
    """Running sums over the rows that are plainly data, so that any block's total is one subtraction."""

    def __init__(self, table: Table, summed: Sequence[int], suspects: set[int]) -> None:
        self.table, self.summed, self.suspects = table, summed, suspects

    @cached_property
    def amounts(self) -> list[list[float | None]]:
        return [[_amount(cell) for cell in self.table.cells(column)] for column in self.summed]

    @cached_property
    def running(self) -> list[list[float]]:
        return [
            [0.0, *accumulate(0.0 if place in self.suspects else n or 0.0 for place, n in enumerate(column))]
            for column in self.amounts
        ]

    def adds_up(self, place: int, start: int, end: int) -> bool:
        """Whether the row at `place` equals the rows from `start` up to `end`, in each number that it gives."""
        pairs = [
            (given, sums[end] - sums[start])
            for column, sums in zip(self.amounts, self.running, strict=True)
            if (given := column[place]) is not None
        ]
        return any(given for given, _ in pairs) and all(math.isclose(*pair, rel_tol=1e-9) for pair in pairs)

    def count_in(self, place: int) -> None:
        """Take a suspect that proved to be data into the sums of the rows that follow."""
        self.suspects.discard(place)
        self.__dict__.pop("running", None)


def drop_totals(table: Table, summed_roles: Sequence[str], key_role: str = "site") -> None:
    """Set aside totals: those with a label, and those with a blank `key_role` that equal the rows above."""
    summed = [table.columns[role] for role in summed_roles if role in table.columns]
    key = table.columns[key_role] if table.has(key_role) else None
    labels = _suspects(table, key)
    sums = _Sums(table, summed, set(labels))
    places = sorted(labels)
    reasons: dict[int, str] = {}
    block_start, recounts = 0, 0
    for order, place in enumerate(places):
        row, (label, text) = table.rows[place], labels[place]
        block_end = places[order + 1] if order + 1 < len(places) else len(table.rows)
        above = [(block_start, place), (0, place)]
        blocks = above if text is None else [*above, (place + 1, block_end), (0, len(table.rows))]
        size = max(
            (end - start - (start <= place < end) for start, end in blocks if sums.adds_up(place, start, end)),
            default=0,
        )
        at_an_end = place == order or len(table.rows) - place == len(places) - order
        reason = _verdict(table, row, label, text, size, at_an_end)
        if reason:
            reasons[row.number] = reason
            block_start = place + 1
        elif recounts < 20:  # each costs a pass over the table
            sums.count_in(place)
            recounts += 1
    table.leave_out(reasons)


def _suspects(table: Table, key: int | None) -> dict[int, tuple[Label, Cell]]:
    """Each row that may be a total, by its place: the kind of its label, and the label."""
    site = table.columns.get("site")
    found: dict[int, tuple[Label, Cell]] = {}
    for column in sorted(table.filled_columns(), key=lambda column: column == site):
        for place, row in enumerate(table.rows):
            cell = row.cells[column]
            if isinstance(cell, str) and not cell.isdigit() and (label := _label(cell)) is not Label.NAME:
                named = site is not None and not is_blank(row.cells[site])
                aside = column != site and column not in table.columns.values()
                remark = aside and (named or column > min(table.columns.values())) and label is not Label.CERTAIN
                # In a column of remarks, "total" may describe a failure.
                found[place] = (Label.NAME if remark else label, cell)
    if key is not None:
        for place, row in enumerate(table.rows):
            if is_blank(row.cells[key]):
                found.setdefault(place, (Label.NAME, None))
    return found


def _verdict(table: Table, row: Row, label: Label, text: Cell, size: int, at_an_end: bool) -> str | None:
    """Why the row is left out, or None if it is data. `size` is the number of rows that it adds up, if any."""
    if label is Label.STATISTIC:
        return "a statistic of other rows"
    if label is Label.NAME:
        exact = text is not None and _label(text) is not Label.HINT
        return "a total" if size >= 2 or (size and exact and _follows_its_site(table, row)) else None
    if label is Label.HINT:
        if not size:
            return None
        if _names_a_group(table, row, text) or (size >= 2 and _TOTAL.isdisjoint(words(text))):
            return "a total"
        if size == 1:
            return None
    elif size or not any(number_in(cell) is not None for cell in row.cells):
        return "a total"
    elif label is Label.CERTAIN or at_an_end:
        return "a total, though not the sum of the rows read"
    raise RdtError(
        f"{table.name} row {row.number}: {shown(text)} may be a site or a total, as it "
        f"{'equals' if size else 'is not'} the sum of the rows beside it. "
        "If it is a total, label it Subtotal. If it is a site, give it a name without that word."
    )


def _before(table: Table, row: Row) -> list[Row]:
    place = bisect_left(table.rows, row.number, key=lambda other: other.number)
    return table.rows[max(0, place - 1) : place]


def _follows_its_site(table: Table, row: Row) -> bool:
    site = table.columns.get("site")
    return site is not None and any(other.cells[site] == row.cells[site] for other in _before(table, row))


def _names_a_group(table: Table, row: Row, text: str) -> bool:
    """Whether a label such as "Total North" repeats a name from the row above it."""
    rest = set(words(text)) - _TOTAL
    return any(
        rest <= set(words(cell)) and _label(cell) is Label.NAME for other in _before(table, row) for cell in other.cells
    )
