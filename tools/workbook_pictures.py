"""Draw workbook sheets as pictures, from their stored values. Needs LibreOffice, pdftoppm and ImageMagick.

python tools/workbook_pictures.py                  remakes the pass/fail pictures in docs/images
python tools/workbook_pictures.py FILE FOLDER      draws every sheet of FILE into FOLDER, to look at
"""

import subprocess
import sys
import tempfile
from pathlib import Path

from rdt_xl.workbooks import plan_workbook, template_bytes

IMAGES = Path(__file__).resolve().parent.parent / "docs" / "images"
PICTURES = {
    "Summary": "summary",
    "Inputs": "inputs",
    "History": "history",
    "Elicitation": "elicitation",
    "Compare": "compare",
    "What if": "what-if",
    "Results": "results",
    "Sign-off": "sign-off",
}
DOTS_PER_INCH = 110
FOOTER_DOTS = 75


def run(*command: object) -> str:
    return subprocess.run(list(map(str, command)), check=True, capture_output=True, text=True, timeout=180).stdout


def draw(workbook: bytes, wanted: dict[str, Path]) -> None:
    """Draw the first page of each wanted sheet into its file."""
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        (folder / "plan.xlsx").write_bytes(workbook)
        profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
        run("soffice", profile, "--headless", "--convert-to", "pdf", "--outdir", folder, folder / "plan.xlsx")
        pages = run("pdftotext", folder / "plan.pdf", "-").split("\f")
        for sheet, picture in wanted.items():
            # The footer names the sheet.
            page = next(number for number, words in enumerate(pages, 1) if f"plan.xlsx, {sheet}" in words)
            options = ("-r", DOTS_PER_INCH, "-f", page, "-l", page, "-singlefile", "-png")
            run("pdftoppm", *options, folder / "plan.pdf", folder / "page")
            trim = ("-gravity", "south", "-chop", f"0x{FOOTER_DOTS}", "-trim", "-bordercolor", "white", "-border", 12)
            run("convert", folder / "page.png", *trim, "+repage", "-strip", "+dither", "-colors", 64, picture)


def main(arguments: list[str]) -> None:
    if arguments:
        from openpyxl import load_workbook

        file, folder = map(Path, arguments)
        folder.mkdir(parents=True, exist_ok=True)
        sheets = [sheet.title for sheet in load_workbook(file, read_only=True) if sheet.sheet_state == "visible"]
        draw(file.read_bytes(), {sheet: folder / f"{sheet}.png" for sheet in sheets})
        return
    IMAGES.mkdir(exist_ok=True)
    example = template_bytes("pass-fail", example=True)
    under_way = plan_workbook(example, "the example", settings={"tested": 100, "failures": 1})
    draw(under_way.workbook, {sheet: IMAGES / f"{name}.png" for sheet, name in PICTURES.items()})


if __name__ == "__main__":
    main(sys.argv[1:])
