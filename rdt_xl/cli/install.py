"""rdt-xl install and rdt-xl uninstall."""

from typing import Annotated

import typer

from rdt_xl.cli.app import app

install = typer.Typer(no_args_is_help=True, help="Add the RDT_ formulas to a spreadsheet program.")
uninstall = typer.Typer(no_args_is_help=True, help="Take the RDT_ formulas out of a spreadsheet program.")
app.add_typer(install, name="install")
app.add_typer(uninstall, name="uninstall")

Profile = Annotated[
    str | None,
    typer.Option(
        metavar="DIR", help="LibreOffice's profile, as given to soffice -env:UserInstallation. Default: your usual one."
    ),
]
_TRY_IT = "Type =RDT_CUTOFF(227, 0.96) in any cell. It should give 4."


@install.command("libreoffice")
def install_libreoffice(profile: Profile = None) -> None:
    """Make the formulas work in every LibreOffice Calc workbook. Your own macros are left alone."""
    from rdt_xl.hosts.libreoffice import profile as profiles

    folder = profiles.locate(profile)
    profiles.install(folder)
    print(f"Installed the formulas in {folder}.")
    if profiles.seems_open(folder):
        print("LibreOffice seems to be open. Close all its windows and start it again, so that it loads them.")
    print(_TRY_IT)


@uninstall.command("libreoffice")
def uninstall_libreoffice(profile: Profile = None) -> None:
    """Remove the formulas from LibreOffice Calc. Your own macros and workbooks are left alone."""
    from rdt_xl.hosts.libreoffice import profile as profiles

    folder = profiles.locate(profile)
    if not profiles.uninstall(folder):
        print(f"The formulas are not installed in {folder}, so there was nothing to remove.")
        return
    print(f"Removed the formulas from {folder}.")
    if profiles.seems_open(folder):
        print("LibreOffice seems to be open. Close all its windows and start it again to finish.")
