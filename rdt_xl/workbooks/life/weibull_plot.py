"""The history on Weibull paper. A chart has no such axis, so the percentages are drawn as lines and tags."""

import math

from rdt_xl.workbooks.charts import OFF_CHART, Axis, Chart, Series
from rdt_xl.workbooks.life.beliefs import TIME_FORMAT
from rdt_xl.workbooks.life.pieces import in_full
from rdt_xl.workbooks.workings import Workings, number_or

POINTS = 120
_LOOKS = ("points", "points2", "points3", "points4", "points5")
_LEVELS = (0.001, 0.01, 0.1, 0.5, 0.9, 0.99)
_LIFT = 7.2  # added to the Weibull scale, so that the axis starts at 0 and OFF_CHART is below it

CHART = Chart(
    "Weibull probability plot",
    Axis("Time", TIME_FORMAT, log=True),
    Axis("Share failed\n \n ", least=0, most=_LIFT + 2, labelled=False),  # the blank lines make room for the tags
    [
        *(Series(f"{level:.1%}", "plot_ends", f"plot_level_{n}", "band", False) for n, level in enumerate(_LEVELS)),
        Series("Share failed", "plot_tag_x", "plot_tag_y", "unmarked", False, [f"{100 * p:g}%" for p in _LEVELS]),
        *(Series(f"=plot_label_{n}", "plot_x", f"plot_group_{n}", look) for n, look in enumerate(_LOOKS, 1)),
    ],
)


def add_data(work: Workings) -> None:
    call = f"RDT_LIFE_PLOT(history,{POINTS})"
    work.step("first_failure", "First time on the plot", f"=IF(has_history,{number_or(f'INDEX({call},2,2)', '0')},0)")
    work.step("plotted", "The history has failures", "=first_failure>0")
    columns = {"stresses": "Stress", "times": "Time", "shares": "Share failed", "heights": "Weibull scale"}
    work.array(
        f"=IF(plotted,{call},{OFF_CHART})", POINTS, {f"plot_{key}": head for key, head in columns.items()}, headed=True
    )
    work.array("=ABS(plot_times)", POINTS, {"plot_x": "Time, for a log axis"})
    work.column("plot_ends", "Ends of the lines", ["=10^INT(LOG10(MIN(plot_x)))", "=10^(1+INT(LOG10(MAX(plot_x))))"])
    for n, level in enumerate(_LEVELS):
        work.column(f"plot_level_{n}", f"{level:.1%} failed", [_height(level)] * 2)
    work.column("plot_tag_x", "Tags of the lines", ["=INDEX(plot_ends,1)"] * len(_LEVELS))
    work.column("plot_tag_y", "Tags of the lines", list(map(_height, _LEVELS)))
    _groups(work)


def _height(level: float) -> float:
    return round(math.log(-math.log1p(-level)) + _LIFT, 6)


def _groups(work: Workings) -> None:
    """The points come sorted by stress. The last group also takes any stresses beyond it."""
    for n in range(1, len(_LOOKS) + 1):
        stress, last = f"plot_stress_{n}", n == len(_LOOKS)
        row = f"1+SUMPRODUCT(1*(plot_stresses<=plot_stress_{n - 1}))" if n > 1 else "1"
        before = f"ISNUMBER(plot_stress_{n - 1})" if n > 1 else "plotted"
        work.step(stress, "A stress on the plot", f'=IF({before},IFERROR(INDEX(plot_stresses,{row}),""),"")')
        more = f'&IF(MAX(plot_stresses)>{stress}," and above","")' if last else ""
        label = f'IF(stressed_history,{in_full(stress)}&stress_words{more},"Failures")'
        work.step(f"plot_label_{n}", "Its name on the chart", f'=IF(ISNUMBER({stress}),{label},"(unused)")')
        chosen = f"IF(plot_stresses{'>=' if last else '='}{stress},plot_heights+{_LIFT},{OFF_CHART})"
        work.array(f"=IF(ISNUMBER({stress}),{chosen},{OFF_CHART})", POINTS, {f"plot_group_{n}": f"Group {n}"})
