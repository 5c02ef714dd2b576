"""Elicitation: up to five experts answer three questions each, and their beliefs are pooled."""

from collections.abc import Callable

from rdt_xl.workbooks import entries
from rdt_xl.workbooks.asking import chance
from rdt_xl.workbooks.book import Area, Book, Calc, Input, Item, Sheet, Text
from rdt_xl.workbooks.charts import Chart, Series
from rdt_xl.workbooks.pass_fail import beliefs
from rdt_xl.workbooks.pass_fail.inputs import poor_site_check
from rdt_xl.workbooks.styles import COUNT, FINE_PERCENT, PERCENT
from rdt_xl.workbooks.workings import Workings, failed, fine_percent, first_of, number_or, percent, plain, tenths

EXPERTS = [f"expert_{number}" for number in range(1, 6)]
QUESTIONS = {
    "low": ("Low: you would be surprised if it worked on a smaller share than this.", 0.05),
    "middle": ("Middle: the share is as likely to be below this as above.", 0.5),
    "high": ("High: you would be surprised if it worked on a larger share than this.", 0.95),
}
_LOOKS = ("second", "third", "fourth", "fifth", "sixth")

CHART = Chart(
    "Each expert's belief, and the pool",
    beliefs.RELIABILITY_AXIS,
    beliefs.DENSITY_AXIS,
    [
        *(Series(f"={e}_label", "experts_x", f"{e}_density", look) for e, look in zip(EXPERTS, _LOOKS, strict=True)),
        Series("Pooled", "experts_x", "pooled_density"),
    ],
)


def add(book: Book, work: Workings) -> None:
    sheet = book.sheet("Elicitation", "Elicitation: what the experts believe", (262, 70, *[116] * 5), one_page=True)
    sheet.line(
        "Picture a very large number of demands on this product, under the conditions of the test. On what share would "
        "it work? Each expert answers alone, before any discussion, and without counting the data on the "
        "History sheet.",
    )
    _questions(sheet)
    _feedback(sheet)
    sheet.heading("The group's belief")
    hint = "Only if sites or lots differ. If their average were the pool's middle, 1 in 10 would be below this."
    sheet.row(
        Text("If sites differ: a poor site", "label", span=2),
        chance("experts_poor_site", hint),
        Text(hint, "hint", span=4),
    )
    sheet.line(
        '=IF(add_in_problem&experts_problem<>"",pool_problem,'
        'IF(elicited_prior="","No expert has answered yet.",'
        'IF(target_problem="","Together the experts give the target a chance of "&'
        f'{percent("pooled_ceiling")}&". ","")&'
        'IF(design_choice="experts","The plan follows these answers.",'
        '"To plan with these answers, choose experts as the belief on the Inputs sheet.")))',
        "strong",
        lines=2,
    )
    sheet.line('=IF(experts_problem="",elicited_prior,"")', "note", lines=2)
    sheet.charts((CHART, 7), height=300)
    _fits(work)
    _misfits(work)
    _pool(work)


def _across(sheet: Sheet, label: str, cell: Callable[[str], Item], lines: int = 1) -> list[Area]:
    return sheet.row(Text(label, "label", span=2), *map(cell, EXPERTS), lines=lines)


def _questions(sheet: Sheet) -> None:
    sheet.heading("Answers")
    numbered = (Text(f"Expert {number}", "head_centre") for number, _ in enumerate(EXPERTS, 1))
    sheet.row(Text("Question", "head"), Text("Chance below", "head_centre"), *numbered)
    _across(sheet, "Name", lambda e: Input(f"{e}_name", entries.words(60), affects_plan=False))
    rows = [
        sheet.row(
            Text(question, "label"),
            chance(f"{key}_chance", "The chance that the share is below the answer.", default),
            *(chance(f"{e}_{key}", "A share of demands, such as 97%.") for e in EXPERTS),
        )
        for key, (question, default) in QUESTIONS.items()
    ]
    for column, name in enumerate(["asked_chances", *(f"{e}_answers" for e in EXPERTS)], 1):
        sheet.book.name(name, rows[0][column] | rows[-1][column])
    hint = "How much this expert counts. Blank means 1, and 0 leaves the expert out."
    _across(sheet, "Weight in the pool (blank means 1)", lambda e: Input(f"{e}_weight", entries.NOT_NEGATIVE, hint))
    reasons = entries.words(2000)
    _across(sheet, "Reasons", lambda e: Input(f"{e}_reasons", reasons, style="input_small", affects_plan=False), 4)
    sheet.line(
        "=" + first_of(["add_in_problem", "answers_problem", *(f"{e}_misfit" for e in EXPERTS)]), "problem", lines=2
    )


def _feedback(sheet: Sheet) -> None:
    def show(label: str, formula: str, number: str, needs: str = "TRUE") -> None:
        def cell(e: str) -> Calc:
            return Calc(f'=IF(AND({e}_prior<>"",{needs}),{formula.replace("@", e)},"")', "figure", number=number)

        _across(sheet, label, cell)

    sheet.heading("Feedback: read it to each expert, and change the answers if it does not ring true")
    for key in QUESTIONS:
        show(f"The fitted curve's {key} value", _quantile(f"{key}_chance"), FINE_PERCENT)
    gaps = ",".join(f"ABS(@_{key}_fitted-{key}_chance)" for key in QUESTIONS)
    show("Largest gap in chance between fit and answers", f"MAX({gaps})", PERCENT)
    show("Not asked: 1 chance in 10 that it is below", _quantile("1/10"), FINE_PERCENT)
    show("Not asked: chance that the target is met", "RDT_CEILING(target,@_prior)", PERCENT, 'target_problem=""')
    alone = number_or("RDT_SAMPLE_SIZE(goal,target,@_prior,analysis_used,alpha)", '"out of reach"')
    show("Units to test, on this belief alone with no history", alone, COUNT, 'rule_problem&goal_problem=""')


def _quantile(chance_below: str) -> str:
    """Rounded to three digits of the failure rate."""
    return f"ROUND(RDT_QUANTILE({chance_below},@_prior),2-INT(LOG10(1-@_middle)))"


def _fits(work: Workings) -> None:
    work.heading("Elicitation")
    for number, e in enumerate(EXPERTS, 1):
        fit = f"{e}_fit"
        work.trial(fit, "Trial of the answers", f"COUNT({e}_answers)=3", f"RDT_ELICIT(asked_chances,{e}_answers)")
        label = f'=IF({e}_prior="","(unused)",IF({e}_name="","Expert {number}",{e}_name&""))'
        work.step(f"{e}_label", "Name on the chart", label)
        order = f'IF({failed(fit)},{plain(fit)},"")'
        for lower, upper in (("middle", "high"), ("low", "middle")):
            order = (
                f'IF({e}_{lower}>={e}_{upper},"the {lower} answer, "&{fine_percent(f"{e}_{lower}")}&", must be below '
                f'the {upper} one, "&{fine_percent(f"{e}_{upper}")}&". Change one of them.",{order})'
            )
        work.step(
            f"{e}_fault",
            "What is wrong with the answers",
            f'=IF(COUNTA({e}_answers)=0,"",IF(COUNT({e}_answers)<3,"give all three answers as numbers, or '
            f'none.",{order}))',
        )
        message = f'=IF({e}_fault="","","#RDT: Expert {number} on the Elicitation sheet: "&{e}_fault)'
        work.check(f"{e}_problem", f"{e}_middle", message, fatal=False)
    priors = [(f"{e}_prior", "Fitted belief", f'=IF({e}_fault="",{e}_fit,"")') for e in EXPERTS]
    work.steps_as("expert_priors", *priors)
    weights = [(f"{e}_share", "Weight", f'=IF({e}_prior="","",IF({e}_weight="",1,{e}_weight))') for e in EXPERTS]
    work.steps_as("expert_shares", *weights)


def _misfits(work: Workings) -> None:
    """The closest curve can all but ignore one answer, and a gap of 5 points does not look as bad as that is."""
    work.constant("misfit_limit", "Warn if the fit's odds are out by this factor", 5)
    for number, e in enumerate(EXPERTS, 1):
        message = '""'
        for key in QUESTIONS:
            fitted, asked = f"{e}_{key}_fitted", f"{key}_chance"
            below = f'=IF({e}_prior="","",1-RDT_CEILING({e}_{key},{e}_prior))'
            work.step(fitted, f"Fitted chance below the {key} answer", below)
            odds = (f"{fitted}*(1-{asked})", f"{asked}*(1-{fitted})")
            others = " and ".join(other for other in QUESTIONS if other != key)
            message = (
                f'IF(MAX({",".join(odds)})>misfit_limit*MIN({",".join(odds)}),"Expert {number}: no curve fits the '
                f'{key} answer, "&{fine_percent(f"{e}_{key}")}&", together with the {others} ones. The closest '
                f'puts "&{tenths(fitted)}&" below it, not "&{fine_percent(asked)}&'
                f'". Go over these answers again.",{message})'
            )
        work.check(f"{e}_misfit", f"{e}_middle", f'=IF({e}_prior="","",{message})', fatal=False)


def _pool(work: Workings) -> None:
    work.step("answers_problem", "First problem with the answers", f"={first_of([f'{e}_problem' for e in EXPERTS])}")
    pool = '=IF(AND(answers_problem="",COUNT(expert_shares)>0),RDT_MIXTURE(expert_shares,expert_priors),"")'
    work.step("pooled_prior", "The pool", pool)
    work.step("pooled", "There is a pool", f'=AND(pooled_prior<>"",NOT({failed("pooled_prior")}))')
    work.step("pooled_middle", "The pool's middle value", '=IF(pooled,RDT_QUANTILE(1/2,pooled_prior),"")')
    poor_site_check(work, "experts_size", "experts_poor_site", "pooled_middle", "the pool's middle value", "pooled")
    with_sites = "RDT_HIERARCHICAL(pooled_prior,experts_size)"
    belief = f'=IF(AND(pooled,experts_poor_site_problem=""),IF(experts_poor_site="",pooled_prior,{with_sites}),"")'
    work.step("elicited_prior", "Belief from the experts", belief)
    weights = f'=IF({failed("pooled_prior")},"#RDT: On the Elicitation sheet, "&{plain("pooled_prior")},"")'
    work.check("weights_problem", f"{EXPERTS[0]}_weight", weights, fatal=False)
    work.step("pool_problem", "What stops the pool", "=weights_problem&experts_poor_site_problem")
    work.step("experts_problem", "What stops the experts' belief", f"={first_of(['answers_problem', 'pool_problem'])}")
    meets = '=IF(AND(pooled,target_problem&experts_problem=""),RDT_CEILING(target,elicited_prior),"")'
    work.step("pooled_ceiling", "Chance of meeting the target", meets)

    lowest = ",".join(f'IF({e}_prior="",1,1*RDT_QUANTILE(0.02,{e}_prior))' for e in EXPERTS)
    beliefs.reliabilities(work, "experts_x", f"IF(COUNT(expert_shares)=0,0,MIN({lowest}))")
    for number, e in enumerate(EXPERTS, 1):
        beliefs.density(work, f"{e}_density", f"Expert {number}", f'{e}_prior<>""', f"experts_x,{e}_prior")
    beliefs.density(work, "pooled_density", "Pooled", "pooled", "experts_x,pooled_prior")
