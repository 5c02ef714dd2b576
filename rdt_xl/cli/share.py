"""rdt-xl share"""

from itertools import count
from pathlib import Path
from typing import Annotated

import typer

from rdt_xl.cli.app import app
from rdt_xl.errors import RdtError


@app.command()
def share(
    file: Annotated[Path, typer.Argument(help="A saved .xlsx workbook. It is never changed.", show_default=False)],
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", help="The file or folder for the copy. Default: FILE-shared.xlsx, beside FILE."),
    ] = None,
) -> None:
    """Write a copy for someone without the add-in: RDT formulas become values, listed on an audit sheet."""
    from rdt_xl.safe_files import read_xlsx_bytes, write_atomically
    from rdt_xl.sharing import share_workbook

    data = read_xlsx_bytes(file)
    target = _target(file, output)
    copy = share_workbook(data, file.name)
    write_atomically(target, copy.workbook)
    if copy.audit_sheet is None:
        _say(f"Wrote {target}. It has no RDT formulas, so nothing was frozen.")
    else:
        cells = "1 cell" if len(copy.frozen) == 1 else f"{len(copy.frozen):,} cells"
        _say(f'Wrote {target}, with {cells} frozen. The sheet "{copy.audit_sheet}" lists what changed.')
    for note in copy.notes:
        _say(f"Note: {note}")


def _target(file: Path, output: Path | None) -> Path:
    suffix = file.suffix if file.suffix.lower() in (".xlsx", ".xlsm", ".xltx", ".xltm") else ".xlsx"
    if output is None or output.is_dir():
        names = (f"{file.stem}-shared{'' if number == 1 else f'-{number}'}{suffix}" for number in count(1))
        return next(path for name in names if not (path := (output or file.parent) / name).exists())
    if output.exists() and output.samefile(file):
        raise RdtError(f"{output} is the workbook itself, which would lose its formulas. Give the copy another name.")
    if output.suffix.lower() != suffix.lower():
        raise RdtError(f"The copy is called {output.name}, but Excel would open it only as {suffix}. Use that ending.")
    return output


def _say(line: str) -> None:
    # Control characters from a user's file must not drive the terminal.
    typer.echo("".join(letter if letter.isprintable() else " " for letter in line))
