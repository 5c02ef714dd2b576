"""Microsoft's own packages for add-ins. They are not ours to ship, so tests use them only where they are installed."""

import os
from pathlib import Path

import pytest

from tests.support import ROOT

NODE_MODULES = Path(os.environ.get("RDT_XL_NODE_MODULES", ROOT / "node_modules"))
INSTALL = (
    "npm install --no-save --ignore-scripts @microsoft/office-js@1.1.110 custom-functions-metadata@2.2.3 typescript@5"
)


def package(name):
    if not (NODE_MODULES / name).exists():
        pytest.skip(f"{name} is not installed. At the project's root, run: {INSTALL}")
    return NODE_MODULES / name
