"""The rows of a form: a question, its input cell, a hint, and the name by which messages and --set know it."""

from rdt_xl.workbooks import entries
from rdt_xl.workbooks.book import Input, Sheet, Text
from rdt_xl.workbooks.workings import Workings

FORM_WIDTHS = (200, 262, 340, 110)


def ask(sheet: Sheet, label: str, cell: Input, lines: int = 1) -> None:
    """For a sheet whose columns are FORM_WIDTHS."""
    sheet.row(Text(label, "label"), cell, Text(cell.hint, "hint"), Text(cell.name, "cell_name"), lines=lines)


def chance(name: str, hint: str, default: float | None = None) -> Input:
    return Input(name, entries.PROBABILITY, hint, default=default)


def fraction_check(work: Workings, name: str, label: str, *, fatal: bool = True) -> str:
    """Declare `<name>_problem` for a probability on the Inputs sheet that must be filled in."""
    wrong = f'"#RDT: {name} is "&{name}&", but must be a number between 0 and 1. Type it like 90% or 0.9."'
    return work.check(
        f"{name}_problem",
        name,
        f'=IF({name}="","Fill in the {label} ({name}) on the Inputs sheet.",'
        f'IF(AND(N({name})>0,N({name})<1),"",{wrong}))',
        fatal=fatal,
    )
