"""Cells and rows that the sheets of all templates show."""

from rdt_xl.workbooks.book import Calc, Sheet, Text


def figure(condition: str, formula: str, number: str, name: str | None = None, style: str = "figure") -> Calc:
    """A cell of a table, which is empty unless `condition` holds."""
    return Calc(f'=IF({condition},{formula},"")', style, name=name, number=number)


def signatures(sheet: Sheet) -> None:
    """For a sheet of nine columns."""
    sheet.heading("Approval")
    for party in ("For the producer", "For the customer"):
        lines = (Text(words, "signature", span=span) for words, span in (("Name", 2), ("Signature", 3), ("Date", 2)))
        sheet.row(Text(party, "signature", span=2), *lines, height=42)
