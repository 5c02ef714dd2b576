import re

import pytest

from tests.support import ROOT
from tools import formula_reference

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
DECIMAL = re.compile(r"\d+\.\d+")


def test_the_formula_reference_is_current():
    written, fresh = formula_reference.PAGE.read_text(encoding="utf-8"), formula_reference.page()
    assert DECIMAL.sub("#", written) == DECIMAL.sub("#", fresh), "run python -m tools.formula_reference"
    # The last digits of a fitted prior depend on the processor.
    assert [*map(float, DECIMAL.findall(written))] == pytest.approx([*map(float, DECIMAL.findall(fresh))], rel=0.02)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:|#)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_python_example_runs():
    text = (ROOT / "docs" / "using-formulas.md").read_text(encoding="utf-8")
    [code] = re.findall(r"```python\n(.*?)```", text, re.DOTALL)
    names = {}
    exec(code, names)
    assert names["plan"].n == 227
