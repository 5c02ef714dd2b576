"""`python -m rdt_xl.workbooks FOLDER` builds the shipped templates, each with its example."""

import sys
from pathlib import Path

from rdt_xl.safe_files import write_atomically
from rdt_xl.workbooks import KINDS, template_bytes

if __name__ == "__main__":
    folder = Path(sys.argv[1] if len(sys.argv) > 1 else "templates")
    for kind in KINDS:
        write_atomically(folder / f"{kind}.xlsx", template_bytes(kind, example=True))
        print(folder / f"{kind}.xlsx")
