"""The formulas' declarations, as JSON can hold them."""

from typing import Any

from rdt_xl.formulas import FORMULAS
from rdt_xl.formulas.declare import Arg


def catalogue() -> list[dict[str, Any]]:
    return [
        {
            "name": formula.name,
            "category": formula.category,
            "signature": formula.signature,
            "help": formula.help,
            "args": [_argument(arg) for arg in formula.args],
            "example": list(formula.example),
            "shape": formula.shape,
            "heavy": formula.heavy,
        }
        for formula in FORMULAS.values()
    ]


def _argument(arg: Arg) -> dict[str, Any]:
    described = {"name": arg.name, "help": arg.help, "optional": arg.optional, "range": arg.kind.whole_range}
    return described | {"default": arg.default} if arg.optional else described
