"""Tables of a fixed size, for charts: a chart's range cannot grow, and rows to spare would show #N/A."""

from rdt_xl.cells.passfail_priors import read_analysis, read_prior
from rdt_xl.cells.values import Grid
from rdt_xl.errors import RdtError
from rdt_xl.formulas.declare import Arg, Kind, formula
from rdt_xl.formulas.kinds import ALPHA, PROBABILITY, UNITS, count
from rdt_xl.formulas.reading import PASS_FAIL_HISTORY
from rdt_xl.passfail import chart_points, planning
from rdt_xl.passfail.analyses import Analysis
from rdt_xl.passfail.history import History
from rdt_xl.passfail.priors import Prior

_POINTS = Arg("points", "How many rows to give, below the headings. Default 200.", count(2, 5000), 200)


@formula(
    "RDT_CURVE",
    "Pass/fail tests",
    "The assurance curve, for a chart: a table of units and assurance that keeps the corners of the saw-tooth. "
    "It always has the same number of rows, and repeats the last if it must.",
    [
        Arg("max_n", "The largest test to show.", UNITS),
        Arg("target", "The reliability to demonstrate.", PROBABILITY),
        Arg("design", "What you believe about the reliability: a prior.", Kind(read_prior)),
        Arg("analysis", "How the test is judged. Default exact.", Kind(read_analysis), "exact"),
        ALPHA,
        Arg("history", "Past demands and failures.", PASS_FAIL_HISTORY, None),
        _POINTS,
    ],
    example=[120, 0.96, "beta(78, 2)", None, None, None, 6],
    shape="table",
)
def curve(
    max_n: int, target: float, design: Prior, analysis: Analysis, alpha: float, history: History | None, points: int
) -> Grid:
    sizes = chart_points.curve_sizes(max_n, points, target, analysis, alpha)
    assurances = planning.assurance(sizes, target, design, analysis, alpha, history)
    return [["Units", "Assurance"], *map(list, zip(sizes, assurances, strict=True))]


@formula(
    "RDT_SITE_RATES",
    "Pass/fail tests",
    "Each site's demands and failure rate, best first, for a chart. The table always has the same number of rows: "
    "it repeats the last site, or thins them evenly and keeps the best and the worst.",
    [Arg("history", "Past results: a range of site, demands and failures.", PASS_FAIL_HISTORY), _POINTS],
    example=[[["Site", "Demands", "Failures"], ["A", 40, 1], ["B", 25, 2], ["C", 35, 0]], 3],
    shape="table",
)
def site_rates(history: History | None, points: int) -> Grid:
    rates = chart_points.site_rates(history, points) if history else []
    if not rates:
        raise RdtError("history has no demands, so there is nothing to draw. Add a row for each site.")
    return [["Demands", "Failure rate"], *map(list, rates)]
