"""Remakes the pictures of docs/sharing.md: python -m tools.sharing_pictures"""

import tempfile
from pathlib import Path

from rdt_xl.sharing import share_workbook
from rdt_xl.workbooks import template_bytes
from tests.libreoffice import Calc
from tools.workbook_pictures import IMAGES, draw, run


def typed_into(workbook: bytes, **entries: float) -> bytes:
    """As LibreOffice, with no add-in, saves it after these entries."""
    with tempfile.TemporaryDirectory() as scratch, Calc(scratch, formulas=False) as calc:
        before, after = Path(scratch) / "before.xlsx", Path(scratch) / "after.xlsx"
        before.write_bytes(workbook)
        book = calc.open(before)
        for name, value in entries.items():
            book.write(name, value)
        book.recalculate()
        book.save(after)
        book.close()
        return after.read_bytes()


def keep_top(picture: Path, pixels: int) -> None:
    run("convert", picture, "-crop", f"x{pixels}+0+0", "+repage", "-strip", picture)


def main() -> None:
    example = template_bytes("pass-fail", example=True)
    shared, customers = (share_workbook(example, "the example", choice).workbook for choice in (False, True))
    audit, edited = IMAGES / "shared-audit.png", IMAGES / "shared-edited.png"
    draw(typed_into(shared, final_failures=7), {"Sign-off": IMAGES / "shared-sign-off.png", "Audit": audit})
    draw(typed_into(shared, target=0.95), {"Sign-off": edited})
    draw(customers, {"Sign-off": IMAGES / "shared-customer.png"})
    keep_top(audit, 277)
    keep_top(edited, 190)


if __name__ == "__main__":
    main()
