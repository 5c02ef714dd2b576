"""Formulas on lifetimes that were observed."""

from rdt_xl import life
from rdt_xl.cells.values import Grid
from rdt_xl.formulas.declare import Arg, formula
from rdt_xl.formulas.kinds import ALPHA, choice, count
from rdt_xl.formulas.life_arguments import ANALYSIS, EXAMPLE_RESULTS, EXAMPLE_TARGET, TARGET
from rdt_xl.formulas.reading import LIFE_DATA
from rdt_xl.life.model import Analysis
from rdt_xl.life.plotting import plot_points

_RESULTS = Arg("results", "The test's results: a range of stress, time and failed (1 or 0).", LIFE_DATA)
_POINTS = 200
_NO_ROWS = life.LifeData((), (), ())


@formula(
    "RDT_LIFE_CONFIDENCE",
    "Life tests",
    "After a life test: the confidence that the target is met.",
    [_RESULTS, TARGET, ANALYSIS],
    example=[EXAMPLE_RESULTS, EXAMPLE_TARGET],
    heavy=True,
)
def life_confidence(results: life.LifeData | None, target: life.Target, analysis: Analysis) -> float:
    return life.confidence(results or _NO_ROWS, target, analysis)


@formula(
    "RDT_LIFE_VERDICT",
    "Life tests",
    "After a life test: PASS or FAIL.",
    [_RESULTS, TARGET, ANALYSIS, ALPHA],
    example=[EXAMPLE_RESULTS, EXAMPLE_TARGET],
    heavy=True,
)
def life_verdict(results: life.LifeData | None, target: life.Target, analysis: Analysis, alpha: float) -> str:
    return "PASS" if life.passes(results or _NO_ROWS, target, analysis, alpha) else "FAIL"


@formula(
    "RDT_LIFE_DEMONSTRATED",
    "Life tests",
    "After a life test: the life, or the reliability, that it demonstrates (a one-sided lower bound).",
    [
        _RESULTS,
        TARGET,
        ANALYSIS,
        ALPHA,
        Arg(
            "quantity",
            "life (the default), at the target's reliability; or reliability, at the target's life.",
            choice("life", "reliability"),
            "life",
        ),
    ],
    example=[EXAMPLE_RESULTS, EXAMPLE_TARGET],
    heavy=True,
)
def life_demonstrated(
    results: life.LifeData | None, target: life.Target, analysis: Analysis, alpha: float, quantity: str
) -> float:
    bound = life.demonstrated_life if quantity == "life" else life.demonstrated_reliability
    return bound(results or _NO_ROWS, target, analysis, alpha)


@formula(
    "RDT_LIFE_PLOT",
    "Life tests",
    "The points of a Weibull probability plot, for each stress, allowing for the units that had not failed.",
    [
        Arg("history", "Lifetimes: a range of site, stress, time and failed.", LIFE_DATA, None),
        Arg(
            "points",
            "The rows to fill, for a chart: more points are thinned, and with fewer the last repeats. "
            f"Default: up to {_POINTS}.",
            count(2, 10_000),
            None,
        ),
    ],
    example=[EXAMPLE_RESULTS],
    shape="table",
)
def life_plot(history: life.LifeData | None, points: int | None) -> Grid:
    rows = plot_points(history, points or _POINTS) if history else []
    rows += rows[-1:] * ((points or 0) - len(rows))
    return [["Stress", "Time", "Fraction failed", "Weibull scale"], *map(list, rows)]
