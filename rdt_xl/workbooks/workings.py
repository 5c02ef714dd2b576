"""The two sheets at the back of every template, and pieces of formula that every template needs.

The pieces turn numbers into words without TEXT(), whose format codes depend on the reader's language.
"""

from collections.abc import Sequence

from rdt_xl.errors import PREFIX
from rdt_xl.workbooks.book import Area, Book, Calc, Check, Text


def percent(value: str) -> str:
    """A chance to the nearest point, but never rounded to certainty."""
    return f'IF({value}>0.995,"over 99",IF({value}<0.005,"under 1",ROUND(100*{value},0)))&"%"'


def fine_percent(value: str, places: int = 6) -> str:
    return f'ROUND(100*{value},{places})&"%"'


def counted(value: str, noun: str) -> str:
    return f'FIXED({value},0)&IF({value}=1," {noun}"," {noun}s")'


def failed(value: str) -> str:
    """Whether a value is a `#RDT: ` message."""
    return f'LEFT({value},{len(PREFIX)})="{PREFIX}"'


def message_of(call: str) -> str:
    """A call's `#RDT: ` message, or "" if it worked. Results are remembered, so the second call costs nothing."""
    return f'IF({failed(call)},{call},"")'


def plain(message: str) -> str:
    return f'SUBSTITUTE({message},"{PREFIX}","")'


def number_or(call: str, instead: str) -> str:
    """For a side result that may not exist. A `#RDT: ` message in its cell would stop the workbook being shared."""
    return f"IFERROR(1*{call},{instead})"


def first_of(messages: Sequence[str]) -> str:
    return "".join(f'IF({name}<>"",{name},' for name in messages) + '""' + ")" * len(messages)


def lines_of(messages: Sequence[str]) -> str:
    """The messages that are not empty, with a blank line after each."""
    return "&".join(f'IF({name}="","",{name}&CHAR(10)&CHAR(10))' for name in messages)


class Workings:
    """Named steps, one a row, and the columns that charts are drawn from. Call `close` after the last other sheet."""

    def __init__(self, book: Book, kind: str, format_version: int) -> None:
        self.book = book
        self.steps = book.sheet("Workings", "Workings", (250, 170, 492))
        self.steps.line("The steps behind the other sheets. Nothing here needs changing.", "note")
        self.widths: list[int] = [84] * 6
        self.data = book.sheet("Chart data", "Chart data", self.widths)
        self.data.line("The points that the charts draw. A value of -1 keeps a point off its chart.", "note")
        self.data.row(height=44)
        self.next_column = 1
        self.heading("This file")
        self.constant("template_kind", "Template", kind)
        self.constant("format_version", "Format version", format_version)

    def close(self) -> None:
        for sheet in (self.steps, self.data):
            self.book.sheets[sheet.name] = self.book.sheets.pop(sheet.name)

    def heading(self, words: str) -> None:
        self.steps.heading(words)

    def constant(self, name: str, label: str, value: str | float) -> None:
        self.steps.row(Text(label, "small"), Text(name, "small"), Text(value, "small", name=name))

    def step(self, name: str, label: str, formula: str) -> None:
        self.steps.row(Text(label, "small"), Text(name, "small"), Calc(formula, "small", name=name))

    def steps_as(self, name: str, *steps: tuple[str, str, str]) -> None:
        """Several steps, which together are also the range `name`."""
        for step in steps:
            self.step(*step)
        self.book.name(name, self.book.names[steps[0][0]] | self.book.names[steps[-1][0]])

    def check(self, name: str, about: str, formula: str, *, fatal: bool = True) -> str:
        """A step that gives "" or a message about the input `about`, which `rdt-xl plan` reports with its cell."""
        self.step(name, f"Check of {about}", formula)
        self.book.checks.append(Check(name, about, fatal))
        return name

    def column(self, name: str, heading: str, cells: Sequence[str | float]) -> None:
        """A short column of chart data: numbers, or a formula for each cell."""
        top, column = self._start(heading)
        areas = [
            self.data.place(Calc(cell, "data") if isinstance(cell, str) else Text(cell, "data"), top + down, column)
            for down, cell in enumerate(cells)
        ]
        self.book.name(name, areas[0] | areas[-1])

    def array(self, formula: str, rows: int, columns: dict[str, str], *, headed: bool = False) -> None:
        """Chart data from one array formula. `columns` gives each column's name and heading.

        With `headed`, the formula's result starts with a row of its own headings, which the names leave out.
        """
        starts = [self._start(heading) for heading in columns.values()]
        top, left = starts[0]
        area = self.data.array(Calc(formula, "data", span=len(columns)), top, left, rows + headed)
        for name, (_, column) in zip(columns, starts, strict=True):
            self.book.name(name, Area(area.sheet, top + headed, column, area.bottom, column))

    def _start(self, heading: str) -> tuple[int, int]:
        column, self.next_column = self.next_column, self.next_column + 1
        self.widths.extend([84] * (column - len(self.widths)))
        self.data.place(Text(heading, "head_centre"), self.data.next_row - 1, column)
        return self.data.next_row, column
