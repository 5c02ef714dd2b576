"""Sign-off: one page to print and sign.

The rows named `producer_only` hold all that a customer must not see. Formulas in the other rows use only the names
in AGREED.
"""

from rdt_xl.workbooks.book import Book, Calc, Sheet, Text
from rdt_xl.workbooks.life import summary
from rdt_xl.workbooks.showing import signatures
from rdt_xl.workbooks.workings import Workings, tenths

AGREED = {
    "product": "Product",
    "target_life": "Target life",
    "time_unit": "Unit of time",
    "target_reliability": "Target reliability",
    "use_stress": "Use stress",
    "stress_unit": "Unit of stress",
    "alpha": "Consumer's risk",
    "analysis_used": "Analysis",
    "units": "Units to test",
    "plan": "The plan",
    "planned": "There is a plan",
    "plan_words": "The plan, in words",
    "rule_words": "The rule, in words",
    "target_words": "The target, in words",
    "analysis_words": "The analysis, in words",
    "outcome": "Verdict",
    "outcome_words": "The verdict, in words",
}


def add(book: Book, work: Workings) -> None:
    sheet = book.sheet("Sign-off", "Life demonstration test: plan for approval", [101] * 9, one_page=True)
    sheet.line('=product&""', "strong")
    sheet.line('=IF(planned,plan_words,"There is no plan yet.")', "answer", name="signed_plan")
    sheet.heading("What is agreed")
    sheet.line("=target_words")
    sheet.line("=rule_words")
    sheet.line("=analysis_words", lines=2)
    sheet.line(
        "The units come from one site or lot, and fail independently. Each runs until it fails or reaches its stop "
        "time, if it has one. Any raised stress shortens life without changing how units fail."
    )
    with sheet.block("producer_only"):
        sheet.heading("What the producer expects (no part of the verdict)")
        sheet.line(
            '=IF(assured,"We have "&chance_words&" chance of passing. The chance that the product meets the '
            f'target is "&{tenths("ceiling")}&". "&conflict_warning,sentence)',
            "strong",
        )
        sheet.line('=TRIM(failures_words&" "&length_words)')
        sheet.line("=design_words", lines=2)
        sheet.line("=history_words")
        sheet.charts((summary.CHART, 9), height=300)
    _verdict(sheet, work)
    signatures(sheet)


def _verdict(sheet: Sheet, work: Workings) -> None:
    work.heading("Sign-off")
    work.step("outcome", "The verdict", "=verdict")
    work.step("outcome_words", "The verdict, in words", '=IF(judged,MID(verdict_words,7,999)&" "&results_trial,"")')
    sheet.heading("After the test")
    waiting = "The agreed analysis of every unit's stress, time and outcome gives the verdict."
    sheet.row(
        Calc(f'=IF(outcome="","{waiting}",outcome_words)', name="final_words", span=5),
        Text(None),
        Text("Verdict"),
        Calc('=outcome&""', "verdict", name="final_verdict", span=2),
    )
