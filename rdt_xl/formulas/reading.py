"""Tables as arguments, and the formulas that show what was read from them."""

from rdt_xl.cells import tables
from rdt_xl.cells.values import Grid
from rdt_xl.formulas.declare import Arg, Kind, formula
from rdt_xl.formulas.kinds import count

# The first two give None for a table that has headings but no rows.
PASS_FAIL_HISTORY = Kind(lambda grid, name: tables.read_pass_fail_history(grid, name).data, whole_range=True)
LIFE_DATA = Kind(lambda grid, name: tables.read_life_data(grid, name).data, whole_range=True)
PLAN = Kind(tables.read_plan, whole_range=True)
LIVES = Kind(tables.read_lives, whole_range=True)

_UNREAD = Kind(lambda grid, name: grid, whole_range=True)
_FIRST_ROW = Arg(
    "first_row",
    "The sheet's number for the top row of the range, so that messages name its rows. Default 1.",
    count(1, 2**20),
    1,
)
_PASS_FAIL = [Arg("history", "Past results: a range of site, demands and failures.", _UNREAD, None), _FIRST_ROW]
_LIFE = [Arg("history", "Past lifetimes: a range of site, stress, time, failed and count.", _UNREAD, None), _FIRST_ROW]
_PASS_FAIL_EXAMPLE = [[["Plant", "Starts", "Failures"], ["A", 40, 1], ["B", 25, 2], ["B", 35, 0], ["Total", 100, 3]]]
_LIFE_EXAMPLE = [[["Stress", "Hours", "Status", "Qty"], [27, 2100, "F", 1], [27, 5000, "S", 3], [29, 310, "F", 1]]]


@formula(
    "RDT_HISTORY_SUMMARY",
    "Pass/fail tests",
    "Says what was read from a pass/fail history: sites, demands, failures, and which rows were left out and why.",
    _PASS_FAIL,
    example=_PASS_FAIL_EXAMPLE,
)
def history_summary(history: Grid | None, first_row: int) -> str:
    return tables.read_pass_fail_history(history or [[None]], "history", first_row).summary


@formula(
    "RDT_HISTORY",
    "Pass/fail tests",
    "A pass/fail history as the other formulas read it: a table with one row for each site.",
    _PASS_FAIL,
    example=_PASS_FAIL_EXAMPLE,
    shape="table",
)
def history_table(history: Grid | None, first_row: int) -> Grid:
    return tables.read_pass_fail_history(history or [[None]], "history", first_row).table


@formula(
    "RDT_LIFE_HISTORY_SUMMARY",
    "Life tests",
    "Says what was read from life data: units, sites, failures, and which rows were left out and why.",
    _LIFE,
    example=_LIFE_EXAMPLE,
)
def life_history_summary(history: Grid | None, first_row: int) -> str:
    return tables.read_life_data(history or [[None]], "history", first_row).summary


@formula(
    "RDT_LIFE_HISTORY",
    "Life tests",
    "Life data as the other formulas read it: a table of site, stress, time, failed (1 or 0) and count.",
    _LIFE,
    example=_LIFE_EXAMPLE,
    shape="table",
)
def life_history_table(history: Grid | None, first_row: int) -> Grid:
    return tables.read_life_data(history or [[None]], "history", first_row).table
