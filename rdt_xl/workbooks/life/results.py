"""Results: the lifetimes seen, the verdict, and what was demonstrated. Only the agreed analysis has a say."""

from rdt_xl.workbooks.book import Book, Sheet, Text
from rdt_xl.workbooks.history import overflow_check
from rdt_xl.workbooks.life.pieces import first_true, holds, in_full
from rdt_xl.workbooks.showing import figure
from rdt_xl.workbooks.workings import Workings, failed, fine_percent, number_or

_JUDGED = "results,target,analysis_used"


def add(book: Book, work: Workings) -> None:
    sheet = book.sheet("Results", "Results", (210, 140, 140, 140, 282))
    sheet.line(_sentence(), "answer", name="verdict_words", lines=3)
    sheet.line('=IF(has_results,results_trial,"")', "note")
    _figures(sheet)
    sheet.heading("The lifetimes")
    sheet.paste_area(
        "results",
        "Once the test has ended as agreed, enter a row for each unit. Failed is 1, or 0 for a unit that had not "
        "failed by that time. Leave the Count column empty if each row is one unit, and the Stress column if the "
        "test is not accelerated.",
        ("Stress", "Time", "Failed", "Count"),
    )
    _checks(work)


def _figures(sheet: Sheet) -> None:
    def show(label: str, name: str, formula: str, number: str, hint: str) -> None:
        shown = figure("judged", formula, number, name, "figure_strong")
        sheet.row(Text(label, "label"), shown, Text(hint, "hint", span=3))

    sheet.heading("What it shows")
    hint = "From the agreed analysis alone. Our belief and the history play no part."
    show("Verdict", "verdict", "verdict_trial", "General", hint)
    none = '"none"'
    confidence = number_or(f"RDT_LIFE_CONFIDENCE({_JUDGED})", none)
    show("Confidence", "confidence", confidence, '[>=0.99995]">99.99%";0.00%', "That the target is met.")
    life = number_or(f"RDT_LIFE_DEMONSTRATED({_JUDGED},alpha)", none)
    hint = "At the target reliability: the lower bound, at the agreed confidence."
    show("Life demonstrated", "demonstrated", life, "[<100]0.000;[<1000000000]#,##0.0;0.0E+00", hint)
    reliability = number_or(f'RDT_LIFE_DEMONSTRATED({_JUDGED},alpha,"reliability")', none)
    hint = "At the target life. Both reach the target exactly when the test is passed."
    show("Reliability demonstrated", "demonstrated_reliability", reliability, "[<0.999]0.000%;0.00000%", hint)


def _checks(work: Workings) -> None:
    work.heading("Results")
    summary = "RDT_LIFE_HISTORY_SUMMARY(results,results_first_row)"
    unreadable = work.trial("results_trial", "Trial of the results", "TRUE", summary)
    overflow_check(work, "results", "Results", f'SUBSTITUTE({unreadable},"#RDT: history","#RDT: results")')
    work.step("has_results", "There are results", '=AND(results_problem="",LEFT(results_trial,4)="Read")')
    at_use = holds("results_trial", '"at the use stress"')
    work.step("unstressed", "They lack their stresses", f"=AND(has_results,accelerated,{at_use})")
    sound = 'has_results,NOT(unstressed),rule_problem="",one_rule'
    refused = work.trial("verdict_trial", "Trial of a verdict", sound, f"RDT_LIFE_VERDICT({_JUDGED},alpha)")
    faults = [
        (
            "unstressed",
            '"#RDT: The test is accelerated, but the results have no stresses. Fill in their Stress column."',
        ),
        ("TRUE", refused),
    ]
    work.check("verdict_problem", "results", f"={first_true(*faults)}")
    work.step("judged", "There is a verdict", f'=AND(verdict_trial<>"",NOT({failed("verdict_trial")}))')
    # Rounded down, so that a bound just short of the target never reads as reaching it.
    place = "10^(INT(LOG10(demonstrated))-2)"
    floor = f"ROUND(INT(demonstrated/{place})*{place},12)"
    bound = f'=IF(N(demonstrated)>0,MAX({floor},IF(verdict="PASS",target_life,0)),0)'
    work.step("shown_life", "Life demonstrated, rounded down", bound)
    counted = holds('SUBSTITUTE(results_trial,",","")', '"Read "&units&" unit"')
    work.step("other_size", "The units differ from the plan's", f"=AND(judged,planned,NOT({counted}))")


def _sentence() -> str:
    shown = (
        f'"The test demonstrates, with "&{fine_percent("(1-alpha)")}&" confidence, that "&'
        f'{fine_percent("target_reliability")}&" of units last "&{in_full("shown_life")}&time_words&", against a '
        f'target of "&{in_full("target_life")}&"."'
    )
    final = (
        f'verdict&". "&IF(ISNUMBER(demonstrated),{shown},IF(ISNUMBER(confidence),"","There are too few failures for '
        'the likelihood ratio, so the test demonstrates nothing."))&IF(other_size," The number of units is not the "&'
        'FIXED(units,0)&" planned, which the customer must accept.","")'
    )
    waiting = first_true(
        ('rule_problem<>""', "rule_problem"),
        ('results_problem&verdict_problem<>""', "results_problem&verdict_problem"),
        ("has_results", '"A verdict needs one analysis. Choose the one that was agreed, on the Inputs sheet."'),
        ("TRUE", '"No results yet. Enter them below once the test has ended."'),
    )
    return f"=IF(judged,{final},{waiting})"
