"""Every RDT_ formula, each declared once in a module of this package."""

import importlib
import pkgutil
from typing import get_args

from rdt_xl.cells.values import Cell, Grid
from rdt_xl.errors import cell_message, shown
from rdt_xl.formulas.calling import RANGES, RESULTS, evaluate
from rdt_xl.formulas.declare import DECLARED, Category, Formula
from rdt_xl.passfail import belief

for _module in pkgutil.iter_modules(__path__):
    importlib.import_module(f"{__name__}.{_module.name}")

FORMULAS: dict[str, Formula] = dict(
    sorted(DECLARED.items(), key=lambda entry: get_args(Category).index(entry[1].category))
)


def call(name: str, *values: object) -> Cell | Grid:
    """What `=NAME(values…)` gives in a cell."""
    formula = FORMULAS.get(name.upper())
    if formula is None:
        return cell_message(f"There is no formula called {shown(name)}. Check its spelling in the formula reference.")
    return evaluate(formula, values)


def forget() -> None:
    """Empty the memory of results, ranges and updated priors."""
    RESULTS.clear()
    RANGES.clear()
    belief.forget()
