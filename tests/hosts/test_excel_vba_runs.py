"""The generated VBA, run by pyOpenVBA's interpreter and its model of Excel, through xlwings to the real formulas.

This is not Excel. It shows that the code does what we think, given VBA's rules. The DLL calls are replaced.
"""

import re
from pathlib import PureWindowsPath

import pytest
from pyopenvba.apps.excel import ExcelApplication
from pyopenvba.interpreter import EMPTY, MISSING, VBAArray, VBAErrorValue, VBAObject, method

from rdt_xl.formulas import call
from rdt_xl.hosts.excel import vba
from tests.hosts import windows_xlwings

RUNTIME = vba.Runtime(*map(PureWindowsPath, [r"C:\José\pythonw.exe", r"C:\José\32.dll", r"C:\José\64.dll"]))
# The interpreter has no DLLs and no pointers.
SOURCE = re.sub(r"(?m)^Private Declare .*\n", "", vba.source(RUNTIME)).replace("LongPtr", "Long")
HISTORY = [["Demands", "Failures"], [140, 2], [95, 4]]
DLLS = """
Public Com As Object, Starts As Long, Launched As String
Public Sub Connect(server)
    Set Com = server
End Sub
Public Function StrPtr(text)
    StrPtr = 1
End Function
Public Function LoadLibraryW(address)
    LoadLibraryW = 1
End Function
Public Function XLPyDLLActivateAuto(ByRef server As Variant, ByVal launch As String, ByVal mode As Long) As Long
    Starts = Starts + 1
    Launched = launch
    If Com Is Nothing Then XLPyDLLActivateAuto = -1 Else Set server = Com
End Function
"""


def through_com(value):
    if isinstance(value, VBAArray):
        places = [range(low, high + 1) for low, high in value.bounds]
        if len(places) == 1:
            return [through_com(value.get([place])) for place in places[0]]
        return [[through_com(value.get([row, column])) for column in places[1]] for row in places[0]]
    if isinstance(value, VBAErrorValue):
        return -2146828288 + value.number
    return None if value is EMPTY else windows_xlwings.MISSING if value is MISSING else value


class Server(VBAObject):
    @method
    def CallUDF(self, module, name, arguments):
        return windows_xlwings.call_udf(name, *through_com(arguments), module=module)


class Button(VBAObject):
    vba_type_name = "IRibbonControl"

    def __init__(self, tag):
        self.tag = tag

    @method
    def Tag(self):
        return self.tag


def loaded(source=SOURCE):
    excel = ExcelApplication()
    excel.add_workbook()
    excel.add_module(source, name="RdtXlFormulas")
    excel.add_module(DLLS, name="Dlls")
    for row, cells in enumerate(HISTORY, 1):
        for column, cell in zip("AB", cells, strict=True):
            excel.sheet(1).set_value(f"{column}{row}", cell)
    return excel


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))


@pytest.fixture
def excel():
    return connected(SOURCE)


def connected(source):
    excel = loaded(source)
    excel.run("Connect", Server())
    return excel


def test_a_formula_starts_our_python_and_gives_its_answer(excel):
    assert excel.evaluate("RDT_CUTOFF(227, 0.96)") == 4
    assert excel.evaluate("Launched") == r'"C:\José\pythonw.exe" -E -P -m rdt_xl.hosts.excel.server $(CLSID)'


@pytest.mark.parametrize("cells", ["A1:B3", "A:Z"])
def test_skipped_arguments_and_ranges(excel, cells):
    answer = excel.evaluate(f'RDT_ASSURANCE(100, 0.9, RDT_BETA(9, 1), , , Range("{cells}"))')
    assert answer == pytest.approx(call("RDT_ASSURANCE", 100, 0.9, "beta(9, 1)", None, None, HISTORY))


@pytest.mark.parametrize(
    ("cells", "read"), [("A1:C50", "A1:C50"), ("A:Z", "A1:B3"), ("B2:B900000", "B2:B3"), ("X:Z", "X1:X3")]
)
def test_only_a_huge_range_is_cut_at_the_end_of_the_data(cells, read):
    # The model's Value2 stops at the data by itself, unlike Excel's, so look at which cells are asked.
    excel = loaded(SOURCE.replace(".Value2", ".Address(False, False)").replace("Private Function", "Function"))
    assert excel.evaluate(f'RdtCells(Range("{cells}"))') == read


def test_problems_come_back_as_our_messages(excel):
    excel.sheet(1).set_value("D1", "=NA()")
    assert excel.evaluate('RDT_CUTOFF(227, 0.96, , Range("D1"))').startswith("#RDT: alpha holds an error: #N/A")
    assert excel.evaluate('RDT_CUTOFF(Range("D2"), 0.96)').startswith("#RDT: n is blank")
    assert excel.evaluate('RDT_CUTOFF(Range("A2,A3"), 0.96)').startswith("#RDT: An argument is made of several")


def test_a_broken_python_is_explained_and_not_started_for_each_cell():
    unstarted = loaded()
    for _ in range(3):
        assert unstarted.evaluate("RDT_CUTOFF(227, 0.96)").startswith("#RDT: Python did not start")
    assert unstarted.evaluate("Starts") == 1


def test_a_button_shows_a_problem_in_a_box(excel):
    excel.run("RdtOpenClicked", Button("nothing"))
    (box,) = excel.dialogs
    assert box[1].startswith("There is no template called")


@pytest.mark.parametrize("cancelled", [False, True])
def test_the_share_button_saves_a_copy_unless_cancelled(tmp_path, cancelled):
    chosen = "False" if cancelled else vba.text_expression(str(tmp_path / "copy.xlsx"))
    # What the model lacks: the dialog, SaveCopyAs and FileFormat.
    source = re.sub(r"Application.GetSaveAsFilename.*", lambda _: chosen, SOURCE)
    excel = connected(source.replace("SaveCopyAs", "SaveAs").replace("book.FileFormat", "51"))
    excel.run("RdtShareClicked", Button("anyone"))
    assert [box[1] for box in excel.dialogs] == ([] if cancelled else [f"Saved {tmp_path / 'copy.xlsx'}"])
    assert (tmp_path / "copy.xlsx").exists() != cancelled
