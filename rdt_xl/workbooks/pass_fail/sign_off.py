"""Sign-off: one page to print and sign, with a verdict and a check of the cut-off in the spreadsheet's own functions.

The rows named `producer_only` hold all that a customer must not see. Formulas in the other rows use only names on
this sheet, and the names in AGREED.
"""

from rdt_xl.workbooks import entries
from rdt_xl.workbooks.book import Area, Book, Calc, Input, Sheet, Text
from rdt_xl.workbooks.pass_fail import summary
from rdt_xl.workbooks.showing import signatures
from rdt_xl.workbooks.styles import COUNT
from rdt_xl.workbooks.workings import Workings, counted, tenths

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
_FEW_PARTS, _MANY_PARTS = 20, 1500
_CASES = {"allowed": "cutoff", "beyond": "(cutoff+1)"}
_CASES_IN_WORDS = {"allowed": "The most allowed", "beyond": "One more"}
_RISK = "0.0000%"


def add(book: Book, work: Workings) -> None:
    sheet = book.sheet("Sign-off", "Reliability demonstration test: plan for approval", [101] * 9, one_page=True)
    sheet.line('=product&""', "strong")
    plan = f'=IF(planned,"Test "&{counted("units", "unit")}&". "&rule_words,"There is no plan yet.")'
    sheet.line(plan, "answer", name="signed_plan")
    sheet.heading("What is agreed")
    sheet.line("=target_words")
    sheet.line("=analysis_words", lines=3)
    sheet.line(
        "Each unit is one demand that works or fails, independently of the others and with the same reliability."
    )
    with sheet.block("producer_only"):
        sheet.heading("What the producer expects (no part of the verdict)")
        sheet.line(
            '=IF(planned,"We have "&chance_words&" chance of passing. The chance that the product meets the '
            'target is "&'
            f'{tenths("ceiling")}&". "&conflict_warning,sentence)',
            "strong",
            lines=2,
        )
        sheet.line("=design_words", lines=2)
        sheet.line("=history_words", lines=2)
        sheet.charts((summary.CHART, 9), height=300)
    _verdict(sheet)
    _check(sheet)
    signatures(sheet)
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
        Text("Risk means", "head_indented", span=3),
    )
    meaning = (
        '=IF(ISNUMBER(cutoff),IF(parts>0,"the chance, after the test, that the target is missed",'
        '"the chance of so few failures at the target"),"")'
    )
    sheet.place(Calc(meaning, "hint", span=3), sheet.next_row, 7, rows=2)
    for (case, failures), label in zip(_CASES.items(), _CASES_IN_WORDS.values(), strict=True):
        exact = f"BINOM.DIST({failures},units,1-target,TRUE)"
        normal = f"NORM.S.DIST(({failures}/units-(1-target))/SQRT(target*(1-target)/units),TRUE)"
        prior = f"SUMPRODUCT({case}_weights,{case}_chances)/SUM({case}_weights)"
        risk = (
            f"=IF(ISNUMBER({case}_failures),IF(parts>0,{prior},"
            f'IF(LOWER(TRIM(analysis_used))="exact",{exact},'
            f'IF(LOWER(TRIM(analysis_used))="normal",{normal},""))),"")'
        )
        # A risk that equals the limit on paper can miss it by a rounding error. It passes, but not under "normal".
        share = f"ROUND({case}_risk/alpha,10)"
        within = f'IF(LOWER(TRIM(analysis_used))="normal",{share}<1,{share}<=1)'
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
                f'=IF(ISNUMBER({case}_risk),IF({within},"passes","fails"),"")',
                "figure",
                name=f"{case}_outcome",
            ),
        )
    sheet.line(
        '=IF(planned,IF(ISNUMBER(allowed_risk),IF(AND(allowed_outcome="passes",beyond_outcome<>"passes"),'
        '"The check agrees with the rule.","THE CHECK DOES NOT AGREE WITH THE RULE. Do not sign."),'
        'IF(ISNUMBER(cutoff),"The check needs more room for this analysis. Save the file and run rdt-xl plan.",'
        '"There is no single rule to check until the customer has chosen one analysis.")),"")',
        "strong",
        name="rule_check",
    )


def _parts(sheet: Sheet) -> None:
    """Bayes' rule for an analysis prior, one part to a row. It is for whoever checks, and is not printed."""
    sheet.end_of_print()
    sheet.gap(24)
    sheet.heading("Workings of the check, for an analysis that is a prior")
    sheet.line(
        "The agreed prior is a weighted list of betas (a, b) and known reliabilities. Each part's weight is multiplied "
        "by how well it predicts the result. The risk is then the weighted chance that the target is missed.",
        "note",
    )
    # A hierarchical prior takes hundreds of parts, which no other workbook should have to carry.
    rows = _MANY_PARTS if "hierarchical" in str(sheet.book.values.get("analysis")).lower() else _FEW_PARTS
    table = f"RDT_PRIOR_TABLE(analysis_used,{rows},units,cutoff)"
    sheet.row(
        Text("Rows listed", "small"), Calc(f"=IF(ISNUMBER(cutoff),IFERROR(ROWS({table})-1,0),0)", "small", name="parts")
    )
    top = sheet.next_row
    sheet.array(Calc(f'=IF(parts>0,IFERROR({table},""),"")', "small_centre", span=4), top, 1, rows + 1)
    for column, name in enumerate(("part_weights", "part_a", "part_b", "part_known"), 1):
        sheet.book.name(name, Area(sheet.name, top + 1, column, top + rows, column))
    column = 5
    for case, label in _CASES_IN_WORDS.items():
        for step, (heading, formula) in _bayes(f"{case}_failures", f"{case}_logs").items():
            sheet.place(Text(f"{heading}: {label.lower()}", "small_centre"), top, column)
            guarded = f'=IF(ISNUMBER({case}_failures),IF(ISNUMBER(part_weights),{formula},""),"")'
            sheet.array(Calc(guarded, "small_centre", name=f"{case}_{step}"), top + 1, column, rows)
            column += 1
    sheet.row(height=32)


def _bayes(failures: str, logs: str) -> dict[str, tuple[str, str]]:
    """Logarithms, because the weights themselves are too small for a cell in a large test."""
    worked = f"(units-{failures})"
    a, b = f"(part_a+{worked})", f"(part_b+{failures})"
    beta_fit = (
        f"GAMMALN({a})+GAMMALN({b})-GAMMALN(part_a+part_b+units)-GAMMALN(part_a)-GAMMALN(part_b)+GAMMALN(part_a+part_b)"
    )
    known_fit = f"IF({worked}=0,0,{worked}*LN(part_known))+IF({failures}=0,0,{failures}*LN(1-part_known))"
    return {
        "logs": ("Log weight", f'IFERROR(LN(part_weights)+IF(ISNUMBER(part_a),{beta_fit},{known_fit}),"")'),
        "chances": ("Risk", f"IF(ISNUMBER(part_a),BETA.DIST(target,{a},{b},TRUE),IF(part_known<=target,1,0))"),
        "weights": ("Weight", f"IF(ISNUMBER({logs}),EXP({logs}-MAX({logs})),0)"),
    }
