"""Every formula through xlwings' own COM server and `call_udf`, as Excel would call it."""

import inspect
import sys
from pathlib import Path

import pytest

from rdt_xl import udfs
from rdt_xl.formulas import FORMULAS, call
from rdt_xl.hosts.excel import server
from rdt_xl.hosts.excel.wizard import wizard_help
from tests.hosts import examples
from tests.hosts.windows_xlwings import ERRORS, MISSING, call_udf, com_range, xlwings

every_formula = pytest.mark.parametrize("formula", FORMULAS.values(), ids=FORMULAS)
HISTORY = [["Demands", "Failures"], [140, 2], [95, 4]]


def example(formula, absent):
    values = [*formula.example, *[None] * len(formula.args)][: len(formula.args)]
    return [absent if value is None else value for value in values]


def as_rows(result):
    rows = [[result]] if not isinstance(result, list) else result if isinstance(result[0], list) else [result]
    return [[None if cell == "" else cell for cell in row] for row in rows]


@every_formula
@pytest.mark.parametrize("absent", [MISSING, None, ""], ids=["omitted", "blank", "empty text"])
def test_documented_example(formula, absent):
    rows = as_rows(call_udf(formula.name, *example(formula, absent)))
    assert rows == examples.same(examples.expected(formula))
    assert {type(cell) for row in rows for cell in row} <= {int, float, str, type(None)}
    assert (
        all(len(cell) <= 255 for row in rows for cell in row if isinstance(cell, str)) or len(rows[0]) == len(rows) == 1
    )


@every_formula
def test_an_error_in_any_argument_is_passed_on(formula):
    for place, arg in enumerate(formula.args):
        for code in ERRORS.values():
            values = example(formula, MISSING)
            values[place] = code
            assert call_udf(formula.name, *values).startswith(f"#RDT: {arg.name} holds an error")


@every_formula
def test_a_required_argument_that_is_omitted_is_named(formula):
    for place, arg in enumerate(formula.args):
        if not arg.optional:
            values = example(formula, MISSING)
            values[place] = MISSING
            assert call_udf(formula.name, *values).startswith(f"#RDT: {arg.name} is blank")


@pytest.mark.parametrize("sent", [lambda rows: rows, com_range], ids=["values", "range object"])
class TestRanges:
    def test_a_row_stays_a_row_and_a_column_a_column(self, sent):
        assert call_udf("RDT_CUTOFF", sent([[227, 300]]), 0.96) == [4, 6]
        assert call_udf("RDT_CUTOFF", sent([[227], [300]]), 0.96) == [[4], [6]]

    def test_one_row_of_history_is_one_site(self, sent):
        expected = call("RDT_CEILING", 0.96, "beta(78, 2)", HISTORY[:2])
        assert call_udf("RDT_CEILING", 0.96, "beta(78, 2)", sent([[140, 2]])) == pytest.approx(expected)

    def test_whole_columns(self, sent):
        columns = HISTORY + [[None, None]] * (2**20 - len(HISTORY))
        expected = call("RDT_CEILING", 0.96, "beta(78, 2)", HISTORY)
        assert call_udf("RDT_CEILING", 0.96, "beta(78, 2)", sent(columns)) == pytest.approx(expected)

    @pytest.mark.parametrize("code", ERRORS.values(), ids=ERRORS)
    def test_a_row_of_errors_is_not_skipped_as_blank(self, sent, code):
        answer = call_udf("RDT_CEILING", 0.96, "beta(78, 2)", sent([*HISTORY, [code, code]]))
        assert answer.startswith("#RDT: history row 4")


def test_an_array_constant_of_one_row_arrives_flat():
    assert call_udf("RDT_CUTOFF", [227, 300], 0.96) == [4, 6]


@every_formula
def test_the_record_for_xlwings_is_what_its_decorators_make(formula):
    def function(*_):
        pass

    either = inspect.Parameter.POSITIONAL_OR_KEYWORD
    function.__signature__ = inspect.Signature(
        inspect.Parameter(arg.name, either, default=None) for arg in formula.args
    )
    wizard = wizard_help(formula)
    function.__name__, function.__doc__ = formula.name, wizard.description
    for arg, text in zip(formula.args, wizard.arguments, strict=True):
        xlwings().udfs.xlarg(arg.name, doc=text, ndim=2, err_to_str=True)(function)
    xlwings().udfs.xlfunc(category=wizard.category)(function)
    assert getattr(udfs, formula.name).__xlfunc__ == function.__xlfunc__


def test_the_server_serves_under_the_identity_that_excel_gave_it(monkeypatch, tmp_path):
    served = []
    monkeypatch.setattr(xlwings(), "serve", lambda identity: served.append((identity, Path.cwd())))
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "stdout", None)  # as under pythonw
    monkeypatch.setattr(sys, "stderr", None)
    server.main("{identity}")
    sys.stderr.close()
    assert served == [("{identity}", Path(sys.prefix).resolve())]


def test_the_paid_part_of_xlwings_is_never_loaded():
    assert call_udf("RDT_CUTOFF", 227, 0.96) == 4
    assert not xlwings().__pro__
    assert not [name for name, module in sys.modules.items() if name.startswith("xlwings.pro") and module]
