"""The process that Excel starts: xlwings' COM server, without the parts of xlwings that we must not run."""

import atexit
import importlib
import os
import sys
from pathlib import Path
from types import ModuleType


def import_xlwings() -> ModuleType:
    # Its paid part needs a licence, and can run code from a workbook's sheets. xlwings does without it if it must.
    sys.modules["xlwings.pro"] = None  # type: ignore[assignment]
    xlwings = importlib.import_module("xlwings")
    # On exit it would end every Excel that has no window, which may be another program's.
    atexit.unregister(importlib.import_module("xlwings._xlwindows").cleanup)
    return xlwings


def main(identity: str) -> None:
    # Excel's folder may be that of a mailed workbook, and could not be deleted while we stood in it.
    os.chdir(sys.prefix)
    # Without a console these are None, and a library that wrote to them would fail.
    sys.stdout = sys.stderr = Path(os.devnull).open("w", encoding="utf-8")  # noqa: SIM115
    # Now, so that the first formula does not spend its time limit on it.
    importlib.import_module("rdt_xl.udfs")
    import_xlwings().serve(identity)


if __name__ == "__main__":
    main(sys.argv[1])
