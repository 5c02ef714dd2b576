"""Sign-off: one page to print and sign, with a verdict and a check of the cut-off in the spreadsheet's own functions.

The rows named `producer_only` hold all that a customer must not see. Formulas in the other rows use only names on
this sheet, and the names in AGREED.
"""

from rdt_xl.workbooks import entries
from rdt_xl.workbooks.book import Book, Calc, Input, Sheet, Text
from rdt_xl.workbooks.pass_fail import summary
from rdt_xl.workbooks.styles import COUNT
from rdt_xl.workbooks.workings import Workings, counted, fine_percent

AGREED = {
    "product": "Product",
    "target": "Target reliability",
    "alpha": "Consumer's risk",
    "analysis_used": "Analysis",
    "units": "Units to test",
    "cutoff": "Most failures allowed",
    "planned": "There is a plan",
    "rule_words": "The rule, in words",
    "target_words": "The target, in words",
    "analysis_words": "The analysis, in words",
}
PARTS = 8
_CASES = {"allowed": "cutoff", "beyond": "(cutoff+1)"}
_RISK = "0.0000%"


def add(book: Book, work: Workings) -> None:
    sheet = book.sheet("Sign-off", "Reliability demonstration test: plan for approval", [101] * 9, one_page=True)
    sheet.line('=product&""', "strong")
    plan = f'=IF(planned,"Test "&{counted("units", "unit")}&". "&rule_words,"There is no plan yet.")'
    sheet.line(plan, "answer", name="signed_plan")
    sheet.heading("What is agreed")
    sheet.line("=target_words")
    sheet.line("=analysis_words", lines=2)
    sheet.line(
        "Each unit is one demand that works or fails, independently of the others and with the same reliability."
    )
    with sheet.block("producer_only"):
        sheet.heading("What the producer expects (no part of the verdict)")
        sheet.line(
            '=IF(planned,"We have "&chance_words&" chance of passing. The chance that the product meets the '
            'target is "&'
            f'{fine_percent("ceiling", 1)}&". "&conflict_warning,sentence)',
            "strong",
        )
        sheet.line("=design_words", lines=2)
        sheet.line("=history_words")
        sheet.charts((summary.CHART, 9), height=260)
    _verdict(sheet)
    _check(sheet)
    sheet.heading("Approval")
    for party in ("For the producer", "For the customer"):
        lines = (Text(words, "signature", span=span) for words, span in (("Name", 2), ("Signature", 3), ("Date", 2)))
        sheet.row(Text(party, "signature", span=2), *lines, height=42)
    _parts(sheet)


def _verdict(sheet: Sheet) -> None:
    sheet.heading("After the test")
    hint = "The failures in the whole test, once every unit has been tested."
    failures = Input("final_failures", entries.count(), hint, affects_plan=False)
    verdict = (
        '=IF(OR(final_failures="",NOT(ISNUMBER(cutoff))),"",IF(ISNUMBER(final_failures),IF(AND(final_failures>=0,'
        'final_failures<=units,final_failures=INT(final_failures)),IF(final_failures<=cutoff,"PASS","FAIL"),'
        '"Check the number"),"Type a number"))'
    )
    sheet.row(
        Text("Failures, once every unit has been tested", span=3),
        failures,
        Text(None, span=2),
        Text("Verdict"),
        Calc(verdict, "verdict", name="final_verdict", span=2),
    )


def _check(sheet: Sheet) -> None:
    sheet.heading("Check of the rule, in the spreadsheet's own functions")
    heads = ("Failures", "Risk", "Limit", "Outcome")
    sheet.row(
        Text("Case", "head", span=2),
        *(Text(head, "head_centre") for head in heads),
        Text("  Risk means", "head", span=3),
    )
    meaning = (
        '=IF(ISNUMBER(cutoff),IF(ISNUMBER(part_1_weight),"the chance, after the test, that the target is missed",'
        '"the chance of so few failures at the target"),"")'
    )
    sheet.place(Calc(meaning, "hint", span=3), sheet.next_row, 7, rows=2)
    for (case, failures), label in zip(_CASES.items(), ("The most allowed", "One more"), strict=True):
        exact = f"BINOM.DIST({failures},units,1-target,TRUE)"
        normal = f"NORM.S.DIST(({failures}/units-(1-target))/SQRT(target*(1-target)/units),TRUE)"
        prior = f"SUMPRODUCT({case}_weights,{case}_chances)/SUM({case}_weights)"
        risk = (
            f"=IF(ISNUMBER({case}_failures),IF(ISNUMBER(part_1_weight),{prior},"
            f'IF(LOWER(TRIM(analysis_used))="exact",{exact},'
            f'IF(LOWER(TRIM(analysis_used))="normal",{normal},""))),"")'
        )
        sheet.row(
            Text(label, "label", span=2),
            Calc(
                f'=IF(ISNUMBER(cutoff),IF({failures}<=units,{failures},""),"")',
                "figure",
                name=f"{case}_failures",
                number=COUNT,
            ),
            Calc(risk, "figure", name=f"{case}_risk", number=_RISK),
            Calc(f'=IF(ISNUMBER({case}_risk),alpha,"")', "figure", number=_RISK),
            Calc(
                f'=IF(ISNUMBER({case}_risk),IF({case}_risk<=alpha,"passes","fails"),"")',
                "figure",
                name=f"{case}_outcome",
            ),
        )
    sheet.line(
        '=IF(planned,IF(ISNUMBER(allowed_risk),IF(AND(allowed_outcome="passes",beyond_outcome<>"passes"),'
        '"The check agrees with the rule.","THE CHECK DOES NOT AGREE WITH THE RULE. Do not sign."),'
        '"This analysis has no single rule of a kind that these functions can check."),"")',
        "strong",
        name="rule_check",
    )


def _parts(sheet: Sheet) -> None:
    """Bayes' rule for an analysis prior, one beta part to a row. It is for whoever checks, and is not printed."""
    sheet.end_of_print()
    sheet.gap(24)
    sheet.heading("Workings of the check, for an analysis that is a prior")
    heads: tuple[str, ...] = ("Weight", "a", "b", "Log weight, most allowed", "Log weight, one more")
    heads += ("Weight, most allowed", "Weight, one more", "Risk, most allowed", "Risk, one more")
    sheet.row(*(Text(head, "head_centre") for head in heads))
    rows = [sheet.row(*_part(f"part_{number}", number)) for number in range(1, PARTS + 1)]
    names = [f"{case}_{column}" for column in ("logs", "weights", "chances") for case in _CASES]
    for column, name in enumerate(names, 3):
        sheet.book.name(name, rows[0][column] | rows[-1][column])


def _part(part: str, number: int) -> list[Calc]:
    weight, a, b = names = [f"{part}_{column}" for column in ("weight", "a", "b")]
    cells = [
        Calc(
            f'=IF(planned,IFERROR(1*INDEX(RDT_PARTS(analysis_used),{number + 1},{column}),""),"")',
            "small_centre",
            name=name,
        )
        for column, name in enumerate(names, 1)
    ]
    steps: dict[str, list[Calc]] = {"log": [], "weight": [], "chance": []}
    for case in _CASES:
        failures = f"{case}_failures"
        after_a, after_b = f"{a}+units-{failures}", f"{b}+{failures}"
        formulas = {
            "log": f"LN({weight})+GAMMALN({after_a})+GAMMALN({after_b})-GAMMALN({a}+{b}+units)"
            f"-GAMMALN({a})-GAMMALN({b})+GAMMALN({a}+{b})",
            "weight": f"EXP({part}_{case}_log-MAX({case}_logs))",
            "chance": f"BETA.DIST(target,{after_a},{after_b},TRUE)",
        }
        for step, formula in formulas.items():
            guarded = f'=IF(COUNT({weight},{failures})=2,{formula},"")'
            steps[step].append(Calc(guarded, "small_centre", name=f"{part}_{case}_{step}"))
    return [*cells, *(cell for step in steps.values() for cell in step)]
