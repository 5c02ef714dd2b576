"""The Basic module that gives Calc our formula names."""

from importlib import resources
from pathlib import Path
from string import Template
from xml.sax.saxutils import escape

from rdt_xl.formulas import FORMULAS
from rdt_xl.hosts.environment import ISOLATED
from rdt_xl.hosts.ranges import MOST_CELLS_SENT

MODULE = "RdtXl"
SIGNATURE = "Made by rdt-xl"  # tells our module from a namesake, in every release


def source(python: Path) -> str:
    shared = Template(resources.files(__package__).joinpath("calls.bas").read_text(encoding="utf-8")).substitute(
        python=python.as_uri(),  # which is plain ASCII, without spaces or quotes
        launch=" ".join([*ISOLATED, "-m", f"{__package__}.launch"]),
        signature=SIGNATURE,
        most_cells=MOST_CELLS_SENT,
    )
    # Calc shows no argument names for a Basic function, and some of ours are words that Basic reserves.
    return shared + "".join(
        f'\nRem {formula.signature}\nFunction {name}(ParamArray given())\n    {name} = RdtXlCall("{name}", given)\n'
        "End Function\n"
        for name, formula in FORMULAS.items()
    )


def module_file(python: Path) -> bytes:
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n'
        '<!DOCTYPE script:module PUBLIC "-//OpenOffice.org//DTD OfficeDocument 1.0//EN" "module.dtd">\n'
        f'<script:module xmlns:script="http://openoffice.org/2000/script" script:name="{MODULE}" '
        f'script:language="StarBasic">{escape(source(python))}</script:module>\n'
    ).encode()
