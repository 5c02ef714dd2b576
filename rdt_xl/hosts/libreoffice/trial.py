"""Having a real LibreOffice work out one formula."""

import contextlib
import shutil
import tempfile
from pathlib import Path

import openpyxl

from rdt_xl.hosts.environment import TRIAL
from rdt_xl.hosts.libreoffice.profile import run_headless


def answer(soffice: Path, profile: Path) -> str | None:
    """The text of the trial's cell. It runs in a copy of the macros and settings, as the profile may be in use."""
    with tempfile.TemporaryDirectory(prefix="rdt-xl-", ignore_cleanup_errors=True) as name:
        folder = Path(name)
        run_headless(soffice, folder / "profile", "--terminate_after_init")
        shutil.copytree(profile / "user/basic/Standard", folder / "profile/user/basic/Standard", dirs_exist_ok=True)
        with contextlib.suppress(FileNotFoundError):
            shutil.copy(profile / "user/registrymodifications.xcu", folder / "profile/user")
        book = openpyxl.Workbook()  # which stores no value, so that Calc must work it out
        book.worksheets[0]["A1"] = f"={TRIAL[0]}({','.join(map(str, TRIAL[1:]))})"
        book.save(folder / "trial.xlsx")
        run_headless(soffice, folder / "profile", "--convert-to", "csv", "--outdir", name, str(folder / "trial.xlsx"))
        with contextlib.suppress(FileNotFoundError):
            return (folder / "trial.csv").read_text("utf-8", errors="replace").strip().strip('"')
    return None
