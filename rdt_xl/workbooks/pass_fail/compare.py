"""Compare: the same belief under each analysis, and our plan beside the classical ones."""

from rdt_xl.workbooks.asking import fraction_check
from rdt_xl.workbooks.book import Book, Calc, Sheet, Text
from rdt_xl.workbooks.charts import OFF_CHART, Axis, Chart, Series
from rdt_xl.workbooks.pass_fail import beliefs
from rdt_xl.workbooks.pass_fail.summary import JUDGED, curve
from rdt_xl.workbooks.showing import figure
from rdt_xl.workbooks.styles import COUNT, PERCENT
from rdt_xl.workbooks.summary import ASSURANCE_AXIS, UNITS_AXIS
from rdt_xl.workbooks.workings import Workings, counted, fine_percent, number_or, percent

NONE = '"none"'
# name: label, the analysis in a formula, look
ANALYSES = {
    "exact": ("Exact binomial", '"exact"', "main"),
    "normal": ("Normal approximation", '"normal"', "fourth"),
    "sceptical": ("Sceptical prior", "sceptical_prior", "second"),
    "mixture": ("Mixture prior", "mixture_prior", "third"),
}
_TWO_RISKS = "RDT_RISK_PLAN(acceptable_used,target,producer_risk,alpha{})"
_POSTERIOR = ',"posterior",design_used,history'
# name: label, units, cut-off, look
PLANS = {
    "zero": ("Success run", "success_run", "0", "second"),
    "classical": ("Classical two-risk", *(f"INDEX({_TWO_RISKS.format('')},1,{k})" for k in (1, 2)), "fourth"),
    "posterior": ("Posterior-risk", *(f"INDEX({_TWO_RISKS.format(_POSTERIOR)},1,{k})" for k in (1, 2)), "third"),
    "our": ("Our plan", "units", "cutoff", "main"),
}

BY_ANALYSIS = Chart(
    "Chance of passing under each analysis",
    UNITS_AXIS,
    ASSURANCE_AXIS,
    [
        *(
            Series(label, f"{key}_curve_units", f"{key}_curve_assurance", look)
            for key, (label, _, look) in ANALYSES.items()
        ),
        Series("Goal", "compare_ends", "goal_level", "limit"),
    ],
)
BY_RELIABILITY = Chart(
    "Operating characteristics: the chance of passing, if the reliability were known",
    Axis("True reliability", beliefs.RELIABILITY_AXIS.number, most=1),
    ASSURANCE_AXIS,
    [
        *(Series(label, "true_reliability", f"{key}_passes", look) for key, (label, _, _, look) in PLANS.items()),
        Series("Target", "belief_target_x", "upright", "limit"),
        Series("A good product", "acceptable_x", "upright", "band"),
    ],
)


def add(book: Book, work: Workings) -> None:
    sheet = book.sheet("Compare", "Compare", (170, 90, 90, 90, *[118] * 4), one_page=True)
    work.heading("Compare")
    _analyses(sheet, work)
    _plans(sheet, work)
    _cheapest(sheet)


def _analyses(sheet: Sheet, work: Workings) -> None:
    sheet.heading("The same belief and goal, under each analysis")
    heads = (Text(head, "head_centre") for head in ("Units", "Failures allowed", "Assurance"))
    sheet.row(Text("Analysis", "head"), *heads, Text("The customer's starting belief", "head_indented", span=4))
    for key, (label, analysis, _) in ANALYSES.items():
        judged, found = f"target,design_used,{analysis},alpha,history", f"ISNUMBER({key}_units)"
        sheet.row(
            Text(label, "label"),
            figure(
                f'AND(ready,{analysis}<>"")', number_or(f"RDT_SAMPLE_SIZE(goal,{judged})", NONE), COUNT, f"{key}_units"
            ),
            figure(found, f"RDT_CUTOFF({key}_units,target,{analysis},alpha)", COUNT, f"{key}_cutoff"),
            figure(found, f"RDT_ASSURANCE({key}_units,{judged})", PERCENT, f"{key}_assurance"),
            Calc(f"={analysis}", "hint", span=4)
            if analysis.endswith("_prior")
            else Text("None: the test results alone", "hint", span=4),
        )
        curve(work, f"{key}_curve", label, analysis, "compare_reach")
    largest = f"MAX({','.join(f'{key}_units' for key in ANALYSES)})"
    work.step(
        "compare_reach",
        "Most units on the chart",
        f"=IF(ISNUMBER(chart_units),chart_units,MIN(most_units,MAX(chart_reach,ROUND(1.25*{largest},0))))",
    )
    work.column("compare_ends", "Ends of the line", [0, "=compare_reach"])
    sheet.gap(4)
    sheet.charts((BY_ANALYSIS, 8), height=330)


def _plans(sheet: Sheet, work: Workings) -> None:
    work.step(
        "acceptable_used", "A good product", '=IF(target_problem="",IF(acceptable="",(1+target)/2,acceptable),"")'
    )
    work.check(
        "acceptable_problem",
        "acceptable",
        '=IF(AND(target_problem="",N(acceptable_used)<=target),"#RDT: acceptable, the reliability of a good product, '
        'must be above the target. Raise it on the Inputs sheet, or leave it blank.","")',
        fatal=False,
    )
    fraction_check(work, "producer_risk", "producer's risk", fatal=False)
    work.step("comparable", "Plans can be compared", '=AND(ready,acceptable_problem&producer_risk_problem="")')
    sheet.heading("Our plan beside the classical ones")
    sheet.line(
        f'=IF(comparable,"A good product, "&{fine_percent("acceptable_used")}&" reliable, fails the success run "&'
        f'{percent("zero_producer")}&" of the time"&IF(ISNUMBER(our_producer),", and our plan "&'
        f'{percent("our_producer")}&" of the time.","."),acceptable_problem&producer_risk_problem)',
        "strong",
    )
    heads = (
        "Units",
        "Failures allowed",
        "Assurance",
        "Producer's risk: a good product fails",
        "Consumer's risk: one at the target passes",
        "After a fail: chance it was good",
        "After a pass: chance it misses the target",
    )
    sheet.row(Text("Plan", "head"), *(Text(head, "head_centre") for head in heads))
    work.array("=1-MIN(1,2*(1-N(target)))*steps", beliefs.POINTS, {"true_reliability": "True reliability"})
    work.column("acceptable_x", "A good product", ["=N(acceptable_used)"] * 2)
    work.column("upright", "Target", [0, f"=IF(ready,1,{OFF_CHART})"])
    for key, (label, units, cutoff, _) in PLANS.items():
        plan, found = f"{key}_plan_units,{key}_plan_cutoff", f"{key}_plan_found"
        work.step(found, f"{label}: there is a plan", f"=COUNT({plan})=2")
        assurance = "assurance" if key == "our" else f"RDT_PASS_CHANCE({plan},design_used,history)"
        risks = [
            f"INDEX(RDT_RISKS({plan},acceptable_used,target{kind}),1,{k})" for kind in ("", _POSTERIOR) for k in (1, 2)
        ]
        sheet.row(
            Text(label, "label_strong" if key == "our" else "label"),
            figure("comparable", number_or(units, NONE), COUNT, f"{key}_plan_units"),
            figure(f"ISNUMBER({key}_plan_units)", cutoff, COUNT, f"{key}_plan_cutoff"),
            figure(f"ISNUMBER({key}_plan_units)", assurance, PERCENT, f"{key}_plan_assurance"),
            *(
                figure(found, number_or(risk, '"–"'), PERCENT, f"{key}_{name}")
                for name, risk in zip(("producer", "consumer", "was_good", "was_bad"), risks, strict=True)
            ),
        )
        passes = f"=IF({found},RDT_PASS_CHANCE({plan},true_reliability),{OFF_CHART})"
        work.array(passes, beliefs.POINTS, {f"{key}_passes": label})
    sheet.line(
        "The success run is the smallest exact test, with no failures allowed. The two-risk plan keeps the producer's "
        "and consumer's risks within those on the Inputs sheet. The posterior-risk plan does so for the last two "
        "columns, which rest on our own belief, so a customer may not accept it.",
        "note",
    )
    sheet.line(
        '=IF(AND(posterior_plan_found,N(posterior_plan_units)<N(success_run)),"The posterior-risk plan is this small '
        f'because our belief alone already gives the target a chance of "&{percent("ceiling")}&".",'
        'IF(OR(posterior_plan_units="none",classical_plan_units="none"),'
        '"Where it says none, no plan was found that keeps both risks.",""))',
        "note",
    )
    sheet.charts((BY_RELIABILITY, 8), height=330)


def _cheapest(sheet: Sheet) -> None:
    units, cutoff, assurance, cost = (
        f"INDEX(RDT_CHEAPEST(unit_cost,failure_cost,{JUDGED}),1,{k})" for k in range(1, 5)
    )
    sheet.heading("The cheapest plan")
    sheet.line(
        '=IF(COUNT(unit_cost,failure_cost)<2,"Give both costs on the Inputs sheet to see the plan with the least '
        'expected cost.",'
        f'IF(ready,IFERROR("Test "&{counted(units, "unit")}&" with "&{counted(cutoff, "failure")}&" allowed. '
        "The chance of "
        f'passing is "&{percent(assurance)}&" and the expected cost is "&FIXED({cost},0)&IF(planned,", against "&'
        'FIXED(units*unit_cost+(1-assurance)*failure_cost,0)&" for our plan.","."),"No cheapest plan was found '
        'for these inputs."),""))',
        name="cheapest_words",
    )
