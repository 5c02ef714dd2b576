"""Results: the verdict, what was demonstrated, and part way through, the chance of still passing."""

from rdt_xl.workbooks import entries
from rdt_xl.workbooks.book import Book, Calc, Input, Text
from rdt_xl.workbooks.pass_fail.inputs import ask
from rdt_xl.workbooks.styles import COUNT, PERCENT
from rdt_xl.workbooks.workings import Workings, counted, fine_percent, number_or, percent


def add(book: Book, work: Workings) -> None:
    sheet = book.sheet("Results", "Results", (300, 150, 462))
    sheet.line(_sentence(), "answer", name="verdict_words", lines=3)
    sheet.heading("The test so far")
    ask(sheet, "Units tested", Input("tested", entries.count(), "Demands made so far, or in the whole test."))
    ask(sheet, "Failures", Input("failures", entries.count(), "How many of those failed. Type 0 if none did."))
    hint = "Blank means the plan on Summary. Fill it in once the plan is signed, so that a later belief cannot move it."
    ask(sheet, "Units agreed", Input("agreed_units", entries.count(1), hint))

    sheet.heading("What it shows")
    allowed = number_or("RDT_CUTOFF(test_size,target,analysis_used,alpha)", '"none can pass"')
    interim = "RDT_INTERIM(test_size,test_cutoff,tested,failures,design_used,history)"
    for label, name, formula, number, hint in (
        ("Size of the test", "test_size", 'IF(ISNUMBER(agreed_units),agreed_units,IF(planned,units,""))', COUNT, ""),
        (
            "Failures allowed",
            "test_cutoff",
            f'IF(AND(rule_problem="",one_rule,ISNUMBER(test_size)),{allowed},"")',
            COUNT,
            "",
        ),
        (
            "Verdict",
            "verdict",
            'IF(finished,RDT_VERDICT(tested,failures,target,analysis_used,alpha),"")',
            "General",
            "From the agreed analysis alone. Our belief and the history play no part.",
        ),
        (
            "Reliability demonstrated",
            "demonstrated",
            'IF(finished,RDT_DEMONSTRATED(tested,failures,analysis_used,alpha),"")',
            "0.00###%",
            "The lower bound, at the agreed confidence. It reaches the target when the test is passed.",
        ),
        (
            "Confidence that the target is met",
            "confidence",
            'IF(finished,RDT_CONFIDENCE(tested,failures,target,analysis_used),"")',
            "0.00%",
            "One minus the p-value, or with a prior, the chance after the test.",
        ),
        (
            "Chance of still passing",
            "still_passing",
            f'IF(AND(ready,reported,NOT(finished),ISNUMBER(test_cutoff)),IF(failures>test_cutoff,0,{interim}),"")',
            PERCENT,
            "Part way through only. It uses our belief, the history and the results so far.",
        ),
    ):
        sheet.row(
            Text(label, "label"), Calc(f"={formula}", "figure_strong", name=name, number=number), Text(hint, "hint")
        )

    work.heading("Results")
    work.check(
        "results_problem",
        "failures",
        '=IF(COUNTA(tested,failures)=0,"",IF(COUNT(tested,failures)<2,"#RDT: Give both tested and failures on the '
        'Results sheet, as numbers. Type 0 if none failed.",IF(failures>tested,"#RDT: failures is "&failures&", more '
        'than the "&tested&" units tested. Check both on the Results sheet.","")))',
    )
    work.step(
        "reported",
        "There are results",
        '=AND(results_problem&rule_problem="",N(tested)>0,one_rule,ISNUMBER(test_size))',
    )
    work.step("finished", "The test is finished", "=AND(reported,N(tested)>=N(test_size))")


def _sentence() -> str:
    seen = f'{counted("failures", "failure")}&" in "&{counted("tested", "unit")}'
    # Rounded down, so that a bound just short of the target never reads as reaching it.
    bound = 'INT(demonstrated*10^shown_places)/10^(shown_places-2)&"%"'.replace(
        "shown_places", "ROUND(3-LOG10(1-target),0)"
    )
    final = (
        f'IF(ISNUMBER(demonstrated),verdict&". With "&{seen}&", the test demonstrates a reliability of "&'
        f'{bound}&" at "&'
        f'{fine_percent("(1-alpha)")}&" confidence, against a target of "&{fine_percent("target")}&"."&'
        "IF(tested>test_size,"
        '" More units were tested than planned, which the customer must accept.",""),verdict)'
    )
    so_far = (
        f'"So far, "&{seen}&" of "&FIXED(test_size,0)&". "&IF(ISNUMBER(test_cutoff),IF(failures>test_cutoff,'
        '"That is more than the test allows, so it can no longer be passed.",IF(ISNUMBER(still_passing),'
        f'"The chance of still passing is "&{percent("still_passing")}&".","The test can still be passed.")),'
        '"A test of this size cannot be passed.")'
    )
    waiting = (
        'IF(results_problem&rule_problem<>"",IF(rule_problem="",results_problem,rule_problem),IF(N(tested)=0,'
        '"No results yet. Enter them below as the test goes on.",IF(one_rule,"There is no plan, so fill in the '
        'units agreed.",'
        '"A verdict needs one analysis. Choose the one that was agreed, on the Inputs sheet.")))'
    )
    return f"=IF(finished,{final},IF(reported,{so_far},{waiting}))"
