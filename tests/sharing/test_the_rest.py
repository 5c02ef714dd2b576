"""All else stays as it was, except for what points to the add-in or to the sender's computer."""

import base64
import io

import pytest

from tests.sharing.packages import (
    ADD_IN,
    MAIN,
    RELATED,
    as_excel,
    cell,
    load,
    parts,
    parts_with,
    replaced,
    shared,
    with_part,
    written,
)

CUTOFF = "RDT_CUTOFF(227,0.96)"
DOT = base64.b64decode("iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAAAAAA6fptVAAAACklEQVR4nGNgAAAAAgABSK+kcQAAAABJRU5ErkJggg==")


def furnished(workbook, sheet):
    sheet.write_column("A1", [100, 120, 227])
    for row, value in enumerate([0, 1, 4], 1):
        sheet.write_formula(f"B{row}", f"=RDT_CUTOFF(A{row},0.96)", workbook.add_format({"bold": True}), value)
    sheet.write_formula("B4", "=SUM(B1:B3)", None, 5)
    sheet.write_rich_string("D1", "partly ", workbook.add_format({"italic": True}), "slanted")
    sheet.write_comment("B1", "A comment")
    sheet.write_url("D2", "https://example.com/standard")
    sheet.merge_range("D3:E3", "merged")
    sheet.insert_image("G1", "dot.png", {"image_data": io.BytesIO(DOT)})
    sheet.insert_textbox("G3", "A text box")
    sheet.add_sparkline("C1", {"range": "B1:B3"})
    sheet.conditional_format("B1:B3", {"type": "data_bar", "bar_solid": True})
    sheet.data_validation("A1:A3", {"validate": "integer", "criteria": ">", "value": 0})
    sheet.protect("word")
    sheet.print_area("A1:M30")
    for place in (sheet, workbook.add_chartsheet("Chart")):
        chart = workbook.add_chart({"type": "line"})
        chart.add_series({"values": "=Plan!$B$1:$B$3", "values_data": [0, 1, 4], "line": {"dash_type": "dash"}})
        place.insert_chart("A10", chart) if place is sheet else place.set_chart(chart)
    other = workbook.add_worksheet("Other")
    other.add_table("A1:A2", {"data": [[1]]})
    other.write_formula("C1", "=Plan!B4*2", None, 10)
    workbook.set_custom_property("Checked", "yes")


@pytest.mark.filterwarnings("ignore:.*extension is not supported")
def test_only_the_frozen_cells_change_and_every_other_part_is_the_same_bytes():
    data = written(furnished)
    before, after = parts(data), parts(shared(data).workbook)
    assert after.keys() - before.keys() == {"xl/worksheets/sheet3.xml"}
    assert {name for name in before if before[name] != after[name]} == {
        *("[Content_Types].xml", "xl/workbook.xml", "xl/_rels/workbook.xml.rels", "xl/styles.xml"),
        "xl/worksheets/sheet1.xml",
    }
    expected = before["xl/worksheets/sheet1.xml"]
    for row in (1, 2, 3):
        expected = expected.replace(b"<f>RDT_CUTOFF(A%d,0.96)</f>" % row, b"")
    assert after["xl/worksheets/sheet1.xml"].partition(b"\n")[2] == expected.partition(b"\n")[2]
    assert load(shared(data).workbook)["Plan"]["B1"].font.bold


def test_a_workbook_with_nothing_to_change_is_copied_exactly():
    data = written(lambda _, sheet: sheet.write_formula("A1", "=1+1", None, 2))
    assert shared(data).workbook == data


def test_a_shared_copy_can_be_shared_again():
    once = shared(written(furnished)).workbook
    assert shared(once).workbook == once


def test_links_to_other_workbooks_keep_their_files_but_lose_their_folders():
    data = as_excel(
        cell("A1", 4, "[1]!RDT_CUTOFF([2]Data!A1,0.96)"),
        cell("A2", 7, "[3]Data!A1+'[4]Data'!A1"),
        names={"price": "[3]Data!$B$1"},
        links=[
            ADD_IN,
            r"file:///C:\Users\engineer\n.xlsx",
            "/Users/engineer/prices.xlsx",
            "https://example.com/a.xlsx",
        ],
    )
    copy = shared(data)
    book = load(copy.workbook)
    assert book["Plan"]["A2"].value == "=[1]Data!A1+'[2]Data'!A1"
    assert book.defined_names["price"].attr_text == "[1]Data!$B$1"
    assert [link.file_link.Target for link in book._external_links] == ["prices.xlsx", "https://example.com/a.xlsx"]
    assert copy.frozen[0].formula == "=RDT_CUTOFF('[n.xlsx]Data'!A1,0.96)"
    assert "a.xlsx, prices.xlsx" in copy.notes[0]
    assert parts_with(copy.workbook, "engineer") == []


@pytest.mark.parametrize("file", ["rdt_xl.xlam", "renamed%20by%20IT.xlam"])
def test_the_add_ins_link_goes_even_when_no_formula_uses_it(file):
    copy = shared(as_excel(cell("A1", 1), links=[rf"file:///C:\Users\engineer\{file}"]))
    assert parts_with(copy.workbook, "externalLink") == []


def test_paths_go_from_hyperlinks_pictures_and_properties():
    def fill(workbook, sheet):
        sheet.write_url("A1", r"external:C:\Users\engineer\report.pdf", string="The report")
        options = {"image_data": io.BytesIO(DOT), "description": r"C:\Users\engineer\dot.png"}
        sheet.insert_image("G1", "dot.png", options)
        workbook.set_properties({"hyperlink_base": "C:\\Users\\engineer\\", "comments": r"From \\pc\engineer\a.xlsx"})

    copy = shared(written(fill))
    assert parts_with(copy.workbook, "engineer") == []
    assert load(copy.workbook)["Plan"]["A1"].hyperlink.target == "report.pdf"


def test_the_stored_result_of_a_formula_that_shows_the_files_path_loses_the_folder():
    copy = shared(as_excel(cell("A1", r"C:\Users\engineer\[plan.xlsx]Plan", 'CELL("filename",A1)')))
    assert load(copy.workbook)["Plan"]["A1"].value == '=CELL("filename",A1)'
    assert parts_with(copy.workbook, "engineer") == []


def test_a_path_that_someone_typed_stays_and_is_pointed_out():
    copy = shared(written(lambda _, sheet: sheet.write_string("A1", r"See C:\Users\engineer\a.csv")))
    assert load(copy.workbook)["Plan"]["A1"].value == r"See C:\Users\engineer\a.csv"
    assert "local path is still in the text of a cell" in copy.notes[0]


def with_task_panes(data, *function_names):
    office = "http://schemas.microsoft.com/office"
    panes = "".join(
        f'<taskpane dockstate="right" visibility="0" row="1"><webextensionref r:id="added{number}"/></taskpane>'
        for number in range(len(function_names))
    )
    data = with_part(
        data,
        "xl/webextensions/taskpanes.xml",
        "application/vnd.ms-office.webextensiontaskpanes+xml",
        f'<taskpanes xmlns="{office}/webextensions/taskpanes/2010/11" xmlns:r="{RELATED}">{panes}</taskpanes>',
        "_rels/.rels",
        f"{office}/2011/relationships/webextensiontaskpanes",
    )
    for number, name in enumerate(function_names, 1):
        data = with_part(
            data,
            f"xl/webextensions/webextension{number}.xml",
            "application/vnd.ms-office.webextension+xml",
            f'<webextension xmlns="{office}/webextensions/webextension/2010/11" id="{{{number}}}"><extLst>'
            f"<customFunctionIds>{name}</customFunctionIds></extLst></webextension>",
            "xl/webextensions/_rels/taskpanes.xml.rels",
            f"{office}/2011/relationships/webextension",
        )
    return data


def test_the_office_js_add_in_is_no_longer_asked_for_and_another_still_is():
    data = as_excel(cell("A1", 4, f"_xldudf_{CUTOFF}"), names={"_xldudf_RDT_CUTOFF": "#NAME?"})
    alone = shared(with_task_panes(data, "_xldudf_RDT_CUTOFF")).workbook
    assert parts_with(alone, "webextension") == parts_with(alone, "_xldudf") == []
    both = shared(with_task_panes(data, "_xldudf_RDT_CUTOFF", "_xldudf_OTHER_ADD")).workbook
    assert parts_with(both, "_xldudf") == ["xl/webextensions/webextension2.xml"]


def test_no_list_of_waiting_cells_names_a_frozen_one():
    waiting = f'<volTypes xmlns="{MAIN}"><volType type="realTimeData"><main first="a"><tp><v>4</v><tr r="A1" s="1"/>'
    data = with_part(
        as_excel(cell("A1", 4, f"_xldudf_{CUTOFF}")),
        "xl/volatileDependencies.xml",
        "application/vnd.openxmlformats-officedocument.spreadsheetml.volatileDependencies+xml",
        waiting + "</tp></main></volType></volTypes>",
        "xl/_rels/workbook.xml.rels",
        f"{RELATED}/volatileDependencies",
    )
    assert parts_with(shared(data).workbook, "volatile") == []


def test_a_button_no_longer_runs_the_add_in():
    data = written(lambda _, sheet: sheet.insert_textbox("A1", "Share"))
    data = replaced(data, "xl/drawings/drawing1.xml", 'macro=""', 'macro="rdt_xl.xlam!ShareCopy"')
    assert parts_with(shared(data).workbook, "xlam") == []
