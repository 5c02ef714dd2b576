"""The pass/fail template, one module to a sheet."""

from rdt_xl.cells.tables import read_pass_fail_history
from rdt_xl.workbooks.book import Book
from rdt_xl.workbooks.kind import Template
from rdt_xl.workbooks.pass_fail import compare, elicitation, history, inputs, results, sign_off, summary, what_if
from rdt_xl.workbooks.pass_fail.example import EXAMPLE
from rdt_xl.workbooks.workings import Workings


def _declare(book: Book) -> None:
    work = Workings(book, TEMPLATE.name, TEMPLATE.format_version)
    for sheet in (summary, inputs, history, elicitation, compare, what_if, results, sign_off):
        sheet.add(book, work)
    work.close()


TEMPLATE = Template(
    name="pass-fail",
    title="Pass/fail demonstration test plan",
    format_version=1,
    declare=_declare,
    example=EXAMPLE,
    tables={"history": read_pass_fail_history},
    results=("units", "cutoff", "assurance", "ceiling"),
    agreed=sign_off.AGREED,
    verdicts=("verdict", "verdict_words", "final_verdict", "rule_check"),
    layouts=({"analysis": "hierarchical"},),
)
