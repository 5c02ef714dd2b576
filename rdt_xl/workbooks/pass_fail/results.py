"""Results: the verdict, what was demonstrated, and part way through, the chance of still passing."""

from rdt_xl.workbooks import entries
from rdt_xl.workbooks.asking import FORM_WIDTHS, ask
from rdt_xl.workbooks.book import Book, Calc, Input, Sheet, Text
from rdt_xl.workbooks.styles import COUNT, PERCENT
from rdt_xl.workbooks.workings import Workings, counted, fine_percent, percent


def add(book: Book, work: Workings) -> None:
    sheet = book.sheet("Results", "Results", FORM_WIDTHS)
    sheet.line(_sentence(), "answer", name="verdict_words", lines=3)
    sheet.heading("The test so far")
    ask(sheet, "Units tested", Input("tested", entries.count(), "Demands made so far, or in the whole test."))
    ask(sheet, "Failures", Input("failures", entries.count(), "How many of those failed. Type 0 if none did."))
    _figures(sheet)
    _checks(work)


def _figures(sheet: Sheet) -> None:
    def show(label: str, name: str, condition: str, formula: str, number: str, hint: str) -> None:
        figure = Calc(f'=IF({condition},{formula},"")', "figure_strong", name=name, number=number)
        sheet.row(Text(label, "label"), figure, Text(hint, "hint", span=2))

    sheet.heading("What it shows")
    size = 'IF(agreed_units="",IF(planned,units,""),agreed_units)'
    hint = "Once the plan is signed, type its size on the Inputs sheet, so that a later belief cannot move it."
    show("Size of the test", "test_size", 'rule_problem=""', size, COUNT, hint)
    allowed = "RDT_CUTOFF(test_size,target,analysis_used,alpha)"
    show("Failures allowed", "test_cutoff", "AND(one_rule,ISNUMBER(test_size))", allowed, COUNT, "")
    verdict = (
        'IF(finished,RDT_VERDICT(tested,failures,target,analysis_used,alpha),IF(failures>test_cutoff,"FAIL",'
        '"Not finished"))'
    )
    hint = "From the agreed analysis alone. Our belief and the history play no part."
    show("Verdict", "verdict", "reported", verdict, "General", hint)
    bound = "RDT_DEMONSTRATED(tested,failures,analysis_used,alpha)"
    hint = "The lower bound, at the agreed confidence. At the end, it reaches the target if the test is passed."
    show("Reliability demonstrated", "demonstrated", "reported", bound, "[<0.999]0.000%;0.00000%", hint)
    confidence = "RDT_CONFIDENCE(tested,failures,target,analysis_used)"
    hint = "That the target is met. Part way through, this and the bound only show progress."
    show("Confidence", "confidence", "reported", confidence, '[>=0.99995]">99.99%";0.00%', hint)
    interim = "IF(failures>test_cutoff,0,RDT_INTERIM(test_size,test_cutoff,tested,failures,design_used,history))"
    hint = "Part way through only. It uses our belief, the history and the results so far."
    show("Chance of still passing", "still_passing", "AND(ready,reported,NOT(finished))", interim, PERCENT, hint)


def _checks(work: Workings) -> None:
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
        '=AND(results_problem&rule_problem="",N(tested)>0,ISNUMBER(test_cutoff))',
    )
    work.step("finished", "The test is finished", "=AND(reported,N(tested)>=N(test_size))")


def _sentence() -> str:
    seen = f'{counted("failures", "failure")}&" in "&{counted("tested", "unit")}'
    # Rounded down, so that a bound just short of the target never reads as reaching it.
    places = "ROUND(3-LOG10(1-target),0)"
    bound = f'INT(demonstrated*10^{places})/10^({places}-2)&"%"'
    final = (
        f'IF(ISNUMBER(demonstrated),verdict&". With "&{seen}&", the test demonstrates a reliability of "&'
        f'{bound}&" at "&'
        f'{fine_percent("(1-alpha)")}&" confidence, against a target of "&{fine_percent("target")}&"."&'
        "IF(tested>test_size,"
        '" More units were tested than planned, which the customer must accept.",""),verdict)'
    )
    so_far = (
        f'IF(failures>test_cutoff,"FAIL. ","")&"So far, "&{seen}&" of "&FIXED(test_size,0)&". "&'
        'IF(failures>test_cutoff,"That is more than the test allows, so it can no longer be passed.",'
        f'IF(ISNUMBER(still_passing),"The chance of still passing is "&{percent("still_passing")}&".",'
        '"The test can still be passed."))'
    )
    waiting = (
        'IF(results_problem&rule_problem<>"",IF(rule_problem="",results_problem,rule_problem),IF(N(tested)=0,'
        '"No results yet. Enter them below as the test goes on.",IF(one_rule,"There is no plan, so fill in the '
        'units agreed on the Inputs sheet.",'
        '"A verdict needs one analysis. Choose the one that was agreed, on the Inputs sheet.")))'
    )
    return f"=IF(finished,{final},IF(reported,{so_far},{waiting}))"
