"""History: a table to paste into, what was read from it, and what it does to the belief."""

from rdt_xl.workbooks.book import Book
from rdt_xl.workbooks.charts import OFF_CHART, Axis, Chart, Series
from rdt_xl.workbooks.history import label, overflow_check
from rdt_xl.workbooks.pass_fail import beliefs
from rdt_xl.workbooks.pass_fail.example import SIMULATED_SITE
from rdt_xl.workbooks.styles import COUNT
from rdt_xl.workbooks.workings import Workings, number_or, percent

SITE_POINTS = 240
SUMMARY = "RDT_HISTORY_SUMMARY(history,history_first_row)"

SITES = Chart(
    "Failure rate at each site",
    Axis("Demands at the site", COUNT, log=True),
    Axis("Failures per demand", '[>1]"";0.0###%', least=0),
    [Series("Sites", "site_demands", "site_rates", "points"), Series("Target", "site_ends", "target_rate", "goal")],
)
BELIEF = Chart(
    "Belief before and after the history",
    beliefs.RELIABILITY_AXIS,
    beliefs.DENSITY_AXIS,
    [
        Series("Before", "belief_x", "belief_before", "fourth"),
        Series("After", "belief_x", "belief_after"),
        Series("Target", "belief_target_x", "belief_target_y", "goal"),
    ],
)


def add(book: Book, work: Workings) -> None:
    sheet = book.sheet("History", "History", (186, 90, 90, 90, 114, 114, 114, 114))
    sheet.line(
        "Optional. Past demands and failures sharpen the belief that sizes the test. They never grade it.", "note"
    )
    sheet.line("=add_in_problem&history_problem&history_words", "strong", lines=2)
    sheet.line(
        '=IF(AND(ready,has_history),"The chance that the target is met is "&'
        f'{percent("ceiling_before")}&" without the history, and "&{percent("ceiling")}&" with it. "&'
        'IF(pooled_history,"If sites do differ, answer the question on a poor site, on the Inputs or Elicitation '
        'sheet. ","")&conflict_warning,"")',
        lines=3,
    )
    sheet.charts((SITES, 4), (BELIEF, 4), height=280)
    sheet.gap(4)
    sheet.paste_area(
        "history",
        "Paste below, with the headings. Other columns, blank rows and a totals row do no harm.",
        ("Site", "Demands", "Failures"),
    )

    work.heading("History")
    overflow_check(work, "history", "History", work.trial("history_trial", "Trial of the history", "TRUE", SUMMARY))
    demands = number_or("INDEX(RDT_SITE_RATES(history,2),2,1)", "0")
    work.step("first_demands", "Demands at the best site", f"=IF(live,{demands},0)")
    work.step("has_history", "There is a history", "=first_demands>0")
    no_sites = 'SUBSTITUTE(LOWER(design_used),"hierarchical","")=LOWER(design_used)'
    work.step("pooled_history", "All rows count as one product", f"=AND(ready,{no_sites})")
    work.step(
        "history_words",
        "What was read",
        f'=IF(add_in_problem&history_problem<>"","",IF(has_history,{label(book, SIMULATED_SITE)}&history_trial&'
        'IF(pooled_history," The belief has no differences between sites, so all rows count as this very product.",'
        '""),"History: none."))',
    )
    work.step(
        "ceiling_before",
        "Chance of meeting the target, without history",
        '=IF(ready,RDT_CEILING(target,design_used),"")',
    )
    _chart_data(work)


def _chart_data(work: Workings) -> None:
    work.array(
        f"=IF(has_history,RDT_SITE_RATES(history,{SITE_POINTS}),{OFF_CHART})",
        SITE_POINTS,
        {"site_sizes": "Sites", "site_rates": "Sites"},
        headed=True,
    )
    work.array("=ABS(site_sizes)", SITE_POINTS, {"site_demands": "Sites, for a log axis"})
    work.column("site_ends", "Ends of the line", ["=MIN(site_demands)", "=MAX(site_demands)"])
    work.column("target_rate", "Target", [f"=IF(AND(ready,has_history),1-target,{OFF_CHART})"] * 2)
    beliefs.add_steps(work)
    beliefs.reliabilities(
        work,
        "belief_x",
        "IF(ready,MIN(target,1*RDT_QUANTILE(0.01,design_used),1*RDT_QUANTILE(0.01,design_used,history)),0)",
    )
    beliefs.density(work, "belief_before", "Before", "ready", "belief_x,design_used")
    beliefs.density(work, "belief_after", "After", "AND(ready,has_history)", "belief_x,design_used,history")
    work.column("belief_target_x", "Target", ["=N(target)"] * 2)
    work.column("belief_target_y", "Target", [0, "=MAX(0,belief_before,belief_after)"])
