"""A real spreadsheet program must agree with the values that we store, with the add-in and without it."""

import pytest

from rdt_xl.cells.values import is_error
from rdt_xl.workbooks import plan_workbook
from rdt_xl.workbooks.workings import NO_ADD_IN
from tests.libreoffice import Calc
from tests.workbooks.books import DIESEL, array_cells, differences, opened, shown, template, values

CHANGES = {"target": 0.95, "goal": 0.7, "design": "experts", "analysis": "mixture", "tested": 30, "failures": 1}


@pytest.fixture(scope="module")
def with_add_in(tmp_path_factory):
    with Calc(tmp_path_factory.mktemp("with")) as calc:
        yield calc


@pytest.fixture(scope="module")
def without_add_in(tmp_path_factory):
    with Calc(tmp_path_factory.mktemp("without"), formulas=False) as calc:
        yield calc


def test_changed_inputs_give_in_every_cell_what_plan_gives(with_add_in, tmp_path):
    """As a user works: straight after opening, and with no request to recalculate."""
    example = template("pass-fail", True)
    book = opened(with_add_in, tmp_path, example)
    for name, value in CHANGES.items():
        book.write(name, value)
    planned = plan_workbook(example, "example", settings=CHANGES)
    assert book.value("units") == planned.results["units"] != 421
    assert differences(values(planned.workbook, data_only=True), shown(book)) == []

    book.save(tmp_path / "saved.xlsx")
    again = plan_workbook((tmp_path / "saved.xlsx").read_bytes(), "saved.xlsx")
    assert (again.results, again.notices) == (planned.results, [])


def test_an_edit_reaches_the_plan_through_cells_that_were_empty(with_add_in, tmp_path):
    before = plan_workbook(template("pass-fail", True), "example", settings={"design": "experts", "goal": 0.5})
    newcomer = {"expert_3_low": 0.9, "expert_3_middle": 0.94, "expert_3_high": 0.97, "expert_3_weight": 1000}
    book = opened(with_add_in, tmp_path, before.workbook)
    for name, value in newcomer.items():
        book.write(name, value)
    after = plan_workbook(before.workbook, "before", settings=newcomer)
    assert book.value("assurance") == pytest.approx(after.results["assurance"]) != before.results["assurance"]
    assert differences(values(after.workbook, data_only=True), shown(book)) == []


def test_the_sign_off_check_of_a_hierarchical_analysis_holds_in_a_real_spreadsheet(with_add_in, tmp_path):
    analysis = "mixture(1, hierarchical(beta(9, 1), gamma(2, 0.1)), 1, 0.9)"
    settings = {"target": 0.96, "design": "beta(78, 2)", "goal": 0.5, "analysis": analysis}
    planned = plan_workbook(template("pass-fail"), "blank", settings=settings)
    book = opened(with_add_in, tmp_path, planned.workbook)
    book.recalculate()
    assert book.value("rule_check") == "The check agrees with the rule."
    assert differences(values(planned.workbook, data_only=True), shown(book)) == []


@pytest.mark.parametrize(
    "settings",
    [
        None,
        {"design": "experts", "analysis": "sceptical", "tested": 30, "failures": 1},
        {"design": DIESEL, "analysis": "consumers(1, exact, 1, normal)", "goal": 0.99},
    ],
)
def test_a_reader_with_no_add_in_sees_the_stored_results_and_charts(without_add_in, tmp_path, settings):
    data = template("pass-fail", True)
    data = plan_workbook(data, "example", settings=settings).workbook if settings else data
    seen, stored = shown(opened(without_add_in, tmp_path, data)), values(data, data_only=True)
    assert [at for at, value in seen.items() if is_error(value) and value != stored[at]] == []
    # LibreOffice always works arrays out afresh. They are off the printed pages, and the charts read copies of them.
    assert differences(stored, seen, but=array_cells(data)) == []


def test_a_form_filled_in_with_no_add_in_says_what_to_do_and_can_be_planned(without_add_in, tmp_path):
    book = opened(without_add_in, tmp_path, template("pass-fail"))
    assert book.value("sentence").startswith("Fill in the target")
    answers = {"expert_1_low": 0.9, "expert_1_middle": 0.95, "expert_1_high": 0.98}
    for name, value in {"target": 0.96, "goal": 0.5, "design": DIESEL, **answers}.items():
        book.write(name, value)
    assert book.value("sentence") == NO_ADD_IN
    assert [at for at, value in shown(book).items() if is_error(value)] == []

    book.save(tmp_path / "saved.xlsx")
    planned = plan_workbook((tmp_path / "saved.xlsx").read_bytes(), "saved.xlsx")
    assert (planned.results["units"], planned.results["cutoff"], planned.notices) == (227, 4, [])


def test_a_manager_with_no_add_in_gets_a_verdict(without_add_in, tmp_path):
    book = opened(without_add_in, tmp_path, template("pass-fail", True))
    verdicts = []
    for failures in (0, book.value("cutoff"), book.value("cutoff") + 1, -1, 1.5, "two"):
        book.write("final_failures", failures)
        verdicts.append(book.value("final_verdict"))
    assert verdicts == ["PASS", "PASS", "FAIL", "Check the number", "Check the number", "Type a number"]
