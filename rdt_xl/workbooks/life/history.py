"""History: a table to paste into, what was read from it, its Weibull plot, and what it does to the belief."""

from rdt_xl.workbooks.book import Book, Sheet, Text
from rdt_xl.workbooks.charts import Chart, Series
from rdt_xl.workbooks.history import label, overflow_check
from rdt_xl.workbooks.life import beliefs, weibull_plot
from rdt_xl.workbooks.life.example import SIMULATED_SITE
from rdt_xl.workbooks.life.pieces import FIGURE, holds, rounded
from rdt_xl.workbooks.showing import figure
from rdt_xl.workbooks.workings import Workings, percent

HEADINGS = ("Site", "Stress", "Time", "Failed", "Count")
_QUANTITIES = (
    "Life in use, at the target reliability",
    "Weibull shape",
    "Slope of the acceleration law",
    "Site spread (s.d. of log life)",
)

BELIEF = Chart(
    "Belief before and after the history",
    beliefs.LIFE_AXIS,
    beliefs.LASTING_AXIS,
    [
        Series("Before", "belief_x", "belief_before", "fourth"),
        Series("After", "belief_x", "belief_after"),
        Series("Target", "belief_x_target_x", "belief_x_target_y", "goal"),
    ],
)


def add(book: Book, work: Workings) -> None:
    sheet = book.sheet("History", "History", (246, *[111] * 6))
    sheet.line("Optional. Past lifetimes sharpen the belief that sizes the test. They never grade it.", "note")
    sheet.line("=add_in_problem&history_problem&fit_problem&history_words", "strong", lines=2)
    sheet.line(
        '=IF(AND(ready,has_history),"The chance that the target is met is "&'
        f'{percent("ceiling_before")}&" without the history, and "&{percent("ceiling")}&" with it. "&'
        'conflict_warning&flat_warning,"")',
    )
    sheet.charts((weibull_plot.CHART, 3), (BELIEF, 4), height=340)
    sheet.line(
        "On the Weibull plot, each stress should give a roughly straight line, and the lines should be parallel. "
        "Sites are pooled, and units that had not failed are allowed for.",
        "note",
    )
    _before_and_after(sheet)
    sheet.line("=sampler_words", "note", lines=2)
    sheet.gap(4)
    sheet.paste_area(
        "history",
        "Paste below, with the headings. Failed is 1, or 0 for a unit that had not failed by that time. "
        "The Site, Stress and Count columns are optional.",
        HEADINGS,
    )
    _reading(book, work)
    _fit(work)
    weibull_plot.add_data(work)


def _before_and_after(sheet: Sheet) -> None:
    sheet.row(Text(None, "head"), *(Text(words, "head_centre", span=3) for words in ("Before the history", "After it")))
    heads = ("5% point", "Median", "95% point") * 2
    sheet.row(Text("What we believe of a new site", "head"), *(Text(head, "head_centre") for head in heads))
    for row, quantity in enumerate(_QUANTITIES, 1):
        sheet.row(
            Text(quantity, "label"),
            *(
                figure(when, rounded(f"INDEX({name}_{part},{row})"), FIGURE)
                for name, when in (("before", "ready"), ("after", "AND(ready,has_history)"))
                for part in ("low", "middle", "high")
            ),
        )


def _reading(book: Book, work: Workings) -> None:
    work.heading("History")
    summary = "RDT_LIFE_HISTORY_SUMMARY(history,history_first_row)"
    overflow_check(work, "history", "History", work.trial("history_trial", "Trial of the history", "TRUE", summary))
    work.step("has_history", "There is a history", '=AND(history_problem="",LEFT(history_trial,4)="Read")')
    at_use = holds("history_trial", '"at the use stress"')
    work.step("stressed_history", "It gives its stresses", f"=AND(has_history,NOT({at_use}))")
    work.step(
        "history_words",
        "What was read",
        f'=IF(add_in_problem&history_problem&fit_problem<>"","",IF(has_history,{label(book, SIMULATED_SITE)}&'
        "history_trial&"
        'IF(AND(ready,INDEX(before_high,4)=0)," The belief has no differences between sites, so all rows count as '
        'this very product.","")&IF(AND(accelerated,NOT(stressed_history))," If they ran at other stresses, fill in '
        'the Stress column.",""),"History: none."))',
    )


def _fit(work: Workings) -> None:
    sound, call = 'belief_problem&history_problem=""', "RDT_LIFE_CEILING(target,design_used,history)"
    work.check("fit_problem", "history", "=" + work.trial("fit_trial", "Ceiling with the history", sound, call))
    beliefs.describe(work, "before", "ready", "design_used,target")
    beliefs.describe(work, "after", "ready", "design_used,target,history")
    draws, r_hat, effective, divergences = (f"INDEX(after_middle,{row})" for row in range(6, 10))
    work.step(
        "sampler_words",
        "The sampler's checks",
        f'=IF(AND(ready,has_history),"The fit passed its checks. The sampler (NUTS) made "&FIXED({draws},0)&" draws, '
        f'worth at least "&FIXED({effective},0)&" independent ones. Its chains agree: the worst R-hat is "&'
        f'FIXED({r_hat},3)&", where 1 is ideal. Divergences: "&{divergences}&".","")',
    )
    beliefs.add_steps(work)
    ends = (f"target_life,INDEX(before_{end},1),INDEX(after_{end},1)" for end in ("low", "high"))
    beliefs.lives(work, "belief_x", "ready", *ends)
    beliefs.lasting(work, "belief_before", "Before", "ready", "belief_x", "design_used")
    beliefs.lasting(work, "belief_after", "After", "AND(ready,has_history)", "belief_x", "design_used,history")
