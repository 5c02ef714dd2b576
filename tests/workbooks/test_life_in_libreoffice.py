"""A real spreadsheet program must agree with the life template's stored values, with the add-in and without it."""

from rdt_xl.cells.values import is_error
from rdt_xl.workbooks import plan_workbook
from rdt_xl.workbooks.workings import NO_ADD_IN
from tests.libreoffice import Calc
from tests.workbooks.books import array_cells, differences, opened, shown, template, values
from tests.workbooks.life_books import LIFE, SEAL, VESSEL


def test_changed_inputs_give_in_every_cell_what_plan_gives(tmp_path):
    agreed = {name: value for name, value in LIFE.example.items() if name.startswith(("group_", "asked_"))}
    before = plan_workbook(template("life"), "blank", settings={**VESSEL, **agreed, "goal": 0.6})
    changes = {"design": "agreed", "stop_1": 6000}
    after = plan_workbook(before.workbook, "before", settings=changes)
    with Calc(tmp_path) as calc:
        book = opened(calc, tmp_path, before.workbook)
        for name, value in changes.items():
            book.write(name, value)
        assert book.value("sentence") == after.sentence != before.sentence
        assert differences(values(after.workbook, data_only=True), shown(book)) == []
        book.save(tmp_path / "saved.xlsx")
    again = plan_workbook((tmp_path / "saved.xlsx").read_bytes(), "saved.xlsx")
    assert (again.results, again.notices) == (after.results, [])


def test_with_no_add_in_the_example_can_be_read_and_a_blank_filled_in(tmp_path):
    example = template("life", True)
    with Calc(tmp_path, formulas=False) as calc:
        book = opened(calc, tmp_path, example)
        seen = shown(book)
        assert [at for at, value in seen.items() if is_error(value)] == []
        assert differences(values(example, data_only=True), seen, but=array_cells(example)) == []
        book.write("goal", 0.8)
        assert book.value("sentence") == NO_ADD_IN
        assert [at for at, value in shown(book).items() if is_error(value)] == []
        book.close()

        book = opened(calc, tmp_path, template("life"))
        for name, value in SEAL.items():
            book.write(name, value)
        book.save(tmp_path / "saved.xlsx")
    planned = plan_workbook((tmp_path / "saved.xlsx").read_bytes(), "saved.xlsx")
    assert planned.sentence.startswith("Test ") and planned.notices == []
