"""The help that Excel's Function Wizard shows."""

from dataclasses import dataclass

from rdt_xl.formulas import Formula

_LONGEST_HELP = 255


@dataclass(frozen=True)
class WizardHelp:
    category: str
    description: str
    arguments: list[str]


def wizard_help(formula: Formula) -> WizardHelp:
    # The wizard marks required arguments in bold only for Excel's own functions.
    arguments = [f"Optional. {arg.help}" if arg.optional else arg.help for arg in formula.args]
    return WizardHelp(f"RDT {formula.category}", _cut(formula.help), [_cut(text) for text in arguments])


def _cut(text: str) -> str:
    return text if len(text) <= _LONGEST_HELP else text[: _LONGEST_HELP - 3] + "..."
