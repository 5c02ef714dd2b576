"""The sheet that records what was frozen, for the reader who must check it."""

import math
from datetime import date
from xml.sax.saxutils import escape

from rdt_xl import __version__
from rdt_xl.errors import RdtError
from rdt_xl.sharing.records import FrozenCell
from rdt_xl.sharing.xlsx.addresses import LAST_ROW, Area, on_sheet
from rdt_xl.sharing.xlsx.styles import Style, add_style
from rdt_xl.sharing.xlsx.values import CellError, Value, escaped, spelled
from rdt_xl.sharing.xlsx.workbook import Workbook

_WIDTHS = {"A": 20, "B": 14, "C": 66, "D": 36}
_HEADINGS = ("Sheet", "Cell", "Formula", "Value")
_PURPOSE = (
    "This copy needs no add-in. The cells listed here were calculated with rdt-xl and now hold fixed values: they do "
    "not change if an input is edited. For new results, change the original workbook and share it again."
)
_STYLES = {
    "title": Style(size=16, bold=True, colour="1F3864", wrap=False),
    "text": Style(),
    "label": Style(bold=True),
    "heading": Style(bold=True, colour="FFFFFF", fill="1F3864"),
    "entry": Style(line_below="D9D9D9", stays_text=True),
}
_LONGEST_TEXT = 32_767  # in a cell
_PAGE = (
    '<pageMargins left="0.6" right="0.6" top="0.6" bottom="0.8" header="0.3" footer="0.4"/>'
    '<pageSetup paperSize="9" orientation="landscape" fitToHeight="0"/>'
    "<headerFooter><oddFooter>&amp;L&amp;A&amp;RPage &amp;P of &amp;N</oddFooter></headerFooter>"
)


class Audit:
    """The notes come last, so that an entry's row is known as soon as it is added."""

    HEADING_ROW = 7

    def __init__(self, workbook: Workbook) -> None:
        self._workbook = workbook
        self.name = workbook.free_sheet_name("Audit")
        self.entries: list[FrozenCell] = []

    def add(self, entries: list[FrozenCell]) -> str:
        """Returns a reference to the entries' values."""
        top = self.HEADING_ROW + len(self.entries) + 1
        self.entries += entries
        return on_sheet(self.name, Area(top, 4, top + len(entries) - 1, 4).text(fixed=True))

    def write(self, notes: list[str], today: date) -> None:
        workbook = self._workbook
        if self.HEADING_ROW + len(self.entries) + len(notes) + 2 > LAST_ROW:
            raise RdtError(
                f"{workbook.package.label} has {len(self.entries):,} cells to freeze, more than one audit sheet can "
                "list. Split it into smaller workbooks."
            )
        style = {role: add_style(workbook, each) for role, each in _STYLES.items()}
        rows = [
            _row(1, [("Audit of frozen formulas", style["title"])], height=26),
            _paragraph(2, _PURPOSE, style["text"]),
            _row(4, [("Made with", style["label"]), (f"rdt-xl {__version__}", style["text"])]),
            _row(5, [("Date", style["label"]), (today.isoformat(), style["text"])]),
            _row(self.HEADING_ROW, [(heading, style["heading"]) for heading in _HEADINGS]),
        ]
        for number, entry in enumerate(self.entries, self.HEADING_ROW + 1):
            value = "not available (past the end of the result)" if isinstance(entry.value, CellError) else entry.value
            rows.append(_row(number, [(each, style["entry"]) for each in (*entry[:3], value)]))
        first_note = self.HEADING_ROW + len(self.entries) + 3
        if notes:
            rows.append(_row(first_note - 1, [("Notes", style["label"])]))
            rows += [_paragraph(number, note, style["text"]) for number, note in enumerate(notes, first_note)]
        merged = [2, *range(first_note, first_note + len(notes))]
        columns = (
            f'<col min="{number}" max="{number}" width="{width}" customWidth="1"/>'
            for number, width in enumerate(_WIDTHS.values(), 1)
        )
        merges = (f'<mergeCell ref="A{number}:D{number}"/>' for number in merged)
        sheet = workbook.add_sheet(
            self.name,
            '<sheetPr><pageSetUpPr fitToPage="1"/></sheetPr>'
            f'<dimension ref="A1:D{first_note + len(notes) - 1 if notes else first_note - 3}"/>'
            '<sheetViews><sheetView showGridLines="0" workbookViewId="0"/></sheetViews>'
            f"<cols>{''.join(columns)}</cols><sheetData>{''.join(rows)}</sheetData>"
            f"<mergeCells>{''.join(merges)}</mergeCells>{_PAGE}",
        )
        workbook.define_name(
            "_xlnm.Print_Titles", on_sheet(self.name, f"${self.HEADING_ROW}:${self.HEADING_ROW}"), sheet
        )


def _paragraph(number: int, text: str, style: int) -> str:
    """A merged cell does not grow with its text, so its height is set."""
    return _row(number, [(text, style)], height=min(14 * math.ceil(len(text) / sum(_WIDTHS.values())) + 4, 409))


def _row(number: int, cells: list[tuple[Value, int]], height: int | None = None) -> str:
    size = f' ht="{height}" customHeight="1"' if height else ""
    written = (_cell(f"{column}{number}", *cell) for column, cell in zip(_WIDTHS, cells, strict=False))
    return f'<row r="{number}"{size}>{"".join(written)}</row>'


def _cell(address: str, value: Value, style: int) -> str:
    start = f'<c r="{address}" s="{style}"'
    if value is None:
        return start + "/>"
    if isinstance(value, str):
        text = escape(escaped(value[:_LONGEST_TEXT]))
        return f'{start} t="inlineStr"><is><t xml:space="preserve">{text}</t></is></c>'
    kind, stored = spelled(value)
    return f'{start} t="{kind}"><v>{stored}</v></c>'
