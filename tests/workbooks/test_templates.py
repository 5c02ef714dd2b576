"""What must hold for the file of every kind of template."""

import graphlib
import re

import pytest
from lxml import etree

from rdt_xl.cells.values import is_error
from rdt_xl.formulas import FORMULAS
from rdt_xl.workbooks import KINDS
from rdt_xl.workbooks.book import Calc
from rdt_xl.workbooks.parsing import names_in, parse
from tests.support import ROOT
from tests.workbooks.books import cell, differences, load, parts, template, values

# The life template has tests of its own, because its example takes a simulation.
KIND = "pass-fail"


def test_the_shipped_template_is_not_stale():
    shipped, fresh = (ROOT / "templates" / f"{KIND}.xlsx").read_bytes(), template(KIND, True)
    advice = f"Run: python -m rdt_xl.workbooks {KIND}"
    assert differences(values(shipped, data_only=True), values(fresh, data_only=True)) == [], advice

    def without_stored_values(data):  # their last digits depend on the processor
        return {name: re.sub(rb"<(c:)?v[ >].*?</(c:)?v>", b"", part, flags=re.S) for name, part in parts(data).items()}

    old, new = without_stored_values(shipped), without_stored_values(fresh)
    assert [name for name in old.keys() | new.keys() if old.get(name) != new.get(name)] == [], advice


@pytest.mark.parametrize("example", [False, True])
def test_every_formula_has_a_stored_value_and_none_is_an_error(example):
    data = template(KIND, example)
    sheets = [etree.fromstring(part) for name, part in parts(data).items() if name.startswith("xl/worksheets/sheet")]
    formulas = [formula for sheet in sheets for formula in sheet.iter("{*}f")]
    assert len(formulas) > 500
    assert all(formula.getparent().find("{*}v") is not None for formula in formulas)
    assert [at for at, value in values(data, data_only=True).items() if is_error(value)] == []
    assert b"fullCalcOnLoad" not in parts(data)["xl/workbook.xml"]


def test_result_cells_hold_live_formulas():
    workbook = load(template(KIND, True))
    calls = {"units": "SAMPLE_SIZE", "cutoff": "CUTOFF", "assurance": "ASSURANCE", "ceiling": "CEILING"}
    assert all(f"RDT_{call}(" in cell(workbook, name).value for name, call in calls.items())


def test_charts_carry_the_values_of_their_cells():
    data = template(KIND, True)
    workbook = load(data, data_only=True)
    charts = [etree.fromstring(part) for name, part in parts(data).items() if name.startswith("xl/charts/chart")]
    sources = [source for chart in charts for source in chart.iter("{*}numRef")]
    assert len(charts) == 7 and len(sources) > 50
    for source in sources:
        sheet, reference = source.findtext("{*}f").replace("$", "").split("!")
        found = workbook[sheet.strip("'")][reference]
        cells = [row[0].value for row in found] if isinstance(found, tuple) else [found.value]
        assert [float(value.text) for value in source.iter("{*}v")] == pytest.approx(cells)


def test_inputs_have_validation_hints_and_drop_downs():
    workbook = load(template(KIND))
    rules = workbook["Inputs"].data_validations.dataValidation
    rule = {
        name: next(rule for rule in rules if cell(workbook, name).coordinate in rule.sqref)
        for name in ("target", "goal", "alpha", "design", "analysis")
    }
    assert all(each.prompt for each in rule.values())
    assert rule["target"].type == "decimal" and rule["target"].showErrorMessage
    assert rule["design"].formula1 == '"estimate,experts"'
    assert rule["analysis"].formula1 == '"exact,normal,sceptical,mixture"'
    assert not rule["design"].showErrorMessage and not rule["analysis"].showErrorMessage  # a prior can be typed


def test_only_the_example_mentions_its_simulated_data():
    assert "SIMULATED" in cell(load(template(KIND, True), data_only=True), "history_words").value
    assert not re.search(rb"(?i)simulated|diesel|made-up", b"".join(parts(template(KIND)).values()))


@pytest.mark.parametrize("kind", KINDS)
def test_formulas_call_what_exists_and_never_refer_in_a_circle(kind):
    book = KINDS[kind].blank
    everything = [placed for sheet in book.sheets.values() for placed in sheet.placed()]
    calcs = [placed for placed in everything if isinstance(placed.cell, Calc)]
    assert {call for placed in calcs for call in re.findall(r"RDT_\w+", placed.cell.formula)} <= FORMULAS.keys()

    uses = {placed.area: names_in(parse(placed.cell.formula)) for placed in calcs}
    for name in set().union(*uses.values()):
        area = book.names[name]
        uses[name] = {
            placed.area
            for (row, column), placed in book.sheets[area.sheet].cells.items()
            if area.top <= row <= area.bottom and area.left <= column <= area.right
        }
    graphlib.TopologicalSorter(uses).prepare()
