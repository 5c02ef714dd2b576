"""A workbook as it is declared: sheets of labels, inputs, formulas and charts, laid out from the top down.

Formulas refer to cells only by name, so a sheet can use a name that a later sheet defines, and rows that a user
inserts change no formula's text.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import KW_ONLY, dataclass, field
from typing import Any

from xlsxwriter.utility import quote_sheetname, xl_range_abs, xl_rowcol_to_cell

from rdt_xl.cells.values import Cell, Grid
from rdt_xl.workbooks.charts import Chart

PAGE_WIDTH = 912  # pixels, on every sheet, beside a narrow margin in column A
ADD_IN_TRIAL, ANY_EDIT = "add_in_trial", "on_any_edit"  # cells on the Workings sheet
LAST_ROW = 1_048_575
LAST_ZONE_COLUMN = 255
SPARE_ROWS = 500  # in a paste area, below what it holds; every formula that uses the area is sent all of them


@dataclass(frozen=True)
class Area:
    """Rows and columns count from 0, and the ends are included."""

    sheet: str
    top: int
    left: int
    bottom: int
    right: int

    @property
    def reference(self) -> str:
        return f"{quote_sheetname(self.sheet)}!{xl_range_abs(self.top, self.left, self.bottom, self.right)}"

    @property
    def corner(self) -> str:
        return xl_rowcol_to_cell(self.top, self.left)

    def __or__(self, other: "Area") -> "Area":
        top, left = min(self.top, other.top), min(self.left, other.left)
        return Area(self.sheet, top, left, max(self.bottom, other.bottom), max(self.right, other.right))


@dataclass(frozen=True)
class Entry:
    """What an input takes. `read(cell, name)` checks a filled cell and returns what to store, or raises RdtError."""

    read: Callable[[Cell, str], Cell]
    number: str = "General"
    validation: Mapping[str, Any] | None = None  # XlsxWriter's data_validation options


@dataclass(frozen=True, eq=False)
class Text:
    """A label or a constant. It is never taken for a formula."""

    value: str | float | None
    style: str = "text"
    _: KW_ONLY
    name: str | None = None
    number: str = "General"
    span: int = 1


@dataclass(frozen=True, eq=False)
class Calc:
    """A formula, which gives both the text in the file and the value stored with it."""

    formula: str
    style: str = "text"
    _: KW_ONLY
    name: str | None = None
    number: str = "General"
    span: int = 1


@dataclass(frozen=True, eq=False)
class Input:
    """A named cell that the user fills in. `affects_plan` is False for a record that no RDT_ formula reads."""

    name: str
    entry: Entry
    hint: str = ""
    _: KW_ONLY
    default: Cell = None
    style: str = "input"
    span: int = 1
    affects_plan: bool = True

    @property
    def number(self) -> str:
        return self.entry.number


Item = Text | Calc | Input


@dataclass(frozen=True)
class Placed:
    cell: Item
    area: Area  # merged, unless it is the area of an array formula
    array: bool = False


@dataclass(frozen=True)
class Paste:
    """A table that the user pastes in. `zone` runs from the instruction above it to the end of the sheet."""

    name: str
    instruction: str
    rows: Grid
    area: Area
    zone: Area


@dataclass(frozen=True)
class Check:
    """The cell `name` holds "" or a message about the input `about`. A fatal one means that there is no plan."""

    name: str
    about: str
    fatal: bool = True


@dataclass(eq=False)
class Sheet:
    book: "Book"
    name: str
    widths: Sequence[int]  # of column B onwards, in pixels
    one_page: bool = False
    hidden: bool = False
    next_row: int = 0
    cells: dict[tuple[int, int], Placed] = field(default_factory=dict)
    heights: dict[int, int] = field(default_factory=dict)  # the least, in pixels; a row grows to fit its stored text
    lines: dict[int, int] = field(default_factory=dict)  # of text to leave room for, as inputs change
    drawings: list[tuple[Chart, Area]] = field(default_factory=list)
    rules: list[tuple[Area, Mapping[str, Any]]] = field(default_factory=list)  # XlsxWriter's conditional formats
    paste: Paste | None = None
    last_printed_row: int | None = None
    page_starts: list[int] = field(default_factory=list)  # rows

    def place(self, cell: Item, row: int, column: int, rows: int = 1) -> Area:
        """Put one cell anywhere, without moving on. Column 1 is B."""
        area = Area(self.name, row, column, row + rows - 1, column + cell.span - 1)
        self._occupy(row, column, Placed(cell, area))
        corner = Area(self.name, row, column, row, column)
        if cell.name:
            self.book.name(cell.name, corner)
        if isinstance(cell, Input):
            self.book.inputs[cell.name] = cell
        return corner

    def array(self, cell: Calc, row: int, column: int, rows: int) -> Area:
        """An array formula of a fixed size, `rows` by `cell.span`, which its result must fill."""
        area = Area(self.name, row, column, row + rows - 1, column + cell.span - 1)
        placed = Placed(cell, area, array=True)
        for down in range(rows):
            for across in range(cell.span):
                self._occupy(row + down, column + across, placed)
        if cell.name:
            self.book.name(cell.name, area)
        return area

    def row(self, *cells: Item, lines: int = 1, height: int = 0) -> list[Area]:
        """The next row, from the left."""
        areas, column = [], 1
        for cell in cells:
            areas.append(self.place(cell, self.next_row, column))
            column += cell.span
        self.lines[self.next_row], self.heights[self.next_row] = lines, height
        self.next_row += 1
        return areas

    def line(self, content: str, style: str = "text", *, name: str | None = None, lines: int = 1) -> None:
        """Text across the page: our own words, or a formula if it starts with =."""
        kind = Calc if content.startswith("=") else Text
        self.row(kind(content, style, name=name, span=len(self.widths)), lines=lines)

    def gap(self, height: int = 10) -> None:
        self.row(lines=0, height=height)

    def new_page(self) -> None:
        self.page_starts.append(self.next_row)

    def end_of_print(self) -> None:
        self.last_printed_row = self.next_row - 1

    def heading(self, words: str) -> None:
        self.gap(12)
        self.line(words, "heading")
        self.gap(4)

    def chart_beside(self, chart: Chart, span: int, *cells: tuple[Item, int]) -> None:
        """A chart over the first `span` columns, and to its right a stack of cells, each with its height."""
        top = self.next_row
        for cell, height in cells:
            self.place(cell, self.next_row, span + 1)
            self.row(height=height)
        self.drawings.append((chart, Area(self.name, top, 1, self.next_row - 1, span)))

    def charts(self, *parts: tuple[Chart | Item, int], height: int = 300) -> None:
        """One tall row of charts and cells, each chart with the number of columns that it covers."""
        column = 1
        for part, span in parts:
            if isinstance(part, Chart):
                self.drawings.append((part, Area(self.name, self.next_row, column, self.next_row, column + span - 1)))
            else:
                self.place(part, self.next_row, column)
            column += span
        self.row(height=height)

    def paste_area(self, name: str, instruction: str, headings: Sequence[str]) -> None:
        """End the sheet with a table to paste into. The name `<name>_zone` also covers all that could spill from it."""
        given = self.book.values.get(name) or [list(headings)]
        width = max(len(self.widths), *map(len, given))
        rows = [[*row, *[None] * (width - len(row))] for row in given]
        zone = Area(self.name, self.next_row, 0, LAST_ROW, LAST_ZONE_COLUMN)
        self.line(instruction, "note", name=f"{name}_above")
        area = Area(self.name, self.next_row, 1, self.next_row + len(rows) + SPARE_ROWS - 1, width)
        self.paste = Paste(name, instruction, rows, area, zone)
        self.book.name(name, area)
        self.book.name(f"{name}_zone", zone)

    @contextmanager
    def block(self, name: str) -> Iterator[None]:
        """Give a name to the rows that are added inside."""
        top = self.next_row
        yield
        self.book.name(name, Area(self.name, top, 1, self.next_row - 1, len(self.widths)))

    def placed(self) -> Iterator[Placed]:
        """Each declaration once, though an array covers many cells."""
        return (placed for at, placed in self.cells.items() if at == (placed.area.top, placed.area.left))

    def _occupy(self, row: int, column: int, placed: Placed) -> None:
        if self.cells.setdefault((row, column), placed) is not placed:
            raise ValueError(f"{self.name}!{xl_rowcol_to_cell(row, column)} is declared twice")


@dataclass(eq=False)
class Book:
    """`values` holds the inputs by name, and the rows of each paste area. An input that is absent has its default."""

    values: Mapping[str, Any]
    sheets: dict[str, Sheet] = field(default_factory=dict)
    names: dict[str, Area] = field(default_factory=dict)
    inputs: dict[str, Input] = field(default_factory=dict)
    checks: list[Check] = field(default_factory=list)

    def sheet(self, name: str, title: str, widths: Sequence[int], *, one_page: bool = False) -> Sheet:
        """A new sheet, with its title under a blank banner cell, which a shared copy uses for its warning."""
        sheet = self.sheets[name] = Sheet(self, name, widths, one_page)
        sheet.row(Text(None, "banner", name=banner_name(name), span=len(widths)))
        sheet.line(title, "title")
        return sheet

    def name(self, name: str, area: Area) -> None:
        if self.names.setdefault(name, area) is not area:
            raise ValueError(f"The name {name} is declared twice")

    def formula_of(self, placed: Placed) -> str:
        """A formula as it stands in the file.

        LibreOffice does not pass an edit on through a cell that it has yet to work out since opening the file, so a
        stored result could stay as it was, and be wrong. Each formula therefore also names a cell that every edit
        reaches directly. Arrays need not, because LibreOffice keeps no stored result for them.
        """
        cell = placed.cell
        assert isinstance(cell, Calc)
        exempt = placed.array or ANY_EDIT not in self.names or cell.name in (ANY_EDIT, ADD_IN_TRIAL)
        return cell.formula if exempt else f"=IF({ANY_EDIT},{cell.formula[1:]})"

    def value_of(self, cell: Input) -> Cell:
        return self.values.get(cell.name, cell.default)

    @property
    def pastes(self) -> dict[str, Paste]:
        return {sheet.paste.name: sheet.paste for sheet in self.sheets.values() if sheet.paste}


def banner_name(sheet: str) -> str:
    return "banner_" + "".join(letter if letter.isalnum() else "_" for letter in sheet.lower())
