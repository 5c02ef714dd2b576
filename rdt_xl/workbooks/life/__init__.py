"""The life template: a module for each sheet, and for the workings that several sheets share."""

from rdt_xl.cells.tables import read_life_data
from rdt_xl.workbooks.book import Book
from rdt_xl.workbooks.kind import Template
from rdt_xl.workbooks.life import compare, elicitation, history, inputs, results, sign_off, splits, summary, what_if
from rdt_xl.workbooks.life.example import EXAMPLE
from rdt_xl.workbooks.workings import Workings


def _declare(book: Book) -> None:
    work = Workings(book, TEMPLATE.name, TEMPLATE.format_version)
    for sheet in (summary, inputs, history, elicitation, splits, compare, what_if, results, sign_off):
        sheet.add(book, work)
    work.close()


TEMPLATE = Template(
    name="life",
    title="Life demonstration test plan",
    format_version=1,
    declare=_declare,
    example=EXAMPLE,
    tables={"history": read_life_data, "results": read_life_data},
    results=("units", "assurance", "standard_error", "ceiling", "test_length", "plan", "verdict"),
    agreed=sign_off.AGREED,
    verdicts=("verdict", "verdict_words", "final_verdict", "final_words"),
    slow_example=True,
)
