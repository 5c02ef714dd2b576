"""What if: how much the plan depends on the belief and on the history."""

from rdt_xl.workbooks.book import Book, Calc, Text
from rdt_xl.workbooks.life.pieces import figure, study
from rdt_xl.workbooks.pass_fail.what_if import _CHANGES, CASES, _largest_change, _sentence
from rdt_xl.workbooks.styles import COUNT, PERCENT
from rdt_xl.workbooks.workings import Workings, number_or, plain


def add(book: Book, work: Workings) -> None:
    sheet = book.sheet("What if", "How much the answer depends on the belief", (160, 110, 90, 120, 432))
    sheet.line(_sentence(), "answer", name="what_if_words", lines=2)
    sheet.gap()
    heads = ("Units to reach the goal", "Ceiling", "Assurance, if we keep our plan")
    sheet.row(Text("Case", "head"), *(Text(head, "head_centre") for head in heads), Text("Belief", "head_indented"))
    work.heading("What if")
    for key, change in _CHANGES.items():
        call = f'RDT_WHAT_IF(design_used,"{change}")'
        work.step(f"{key}_prior", f"A belief that is {change}", f'=IF(ready,{plain(call)},"")')
    for key, (label, belief, history, applies, _) in CASES.items():
        judged, known = study(belief, "history" if history else '""'), f"ISNUMBER({key}_ceiling)"
        units = number_or(f"RDT_LIFE_SAMPLE_SIZE(goal,proportions,{judged})", '"out of reach"')
        ceiling = number_or(f"RDT_LIFE_CEILING(target,{belief}{history})", '"not found"')
        assurance = number_or(f"RDT_LIFE_ASSURANCE(plan,{judged})", '"not found"')
        sheet.row(
            Text(label, "label"),
            figure(known, units, COUNT, f"{key}_units"),
            figure(applies, ceiling, PERCENT, f"{key}_ceiling"),
            figure(f"AND(planned,{known})", assurance, PERCENT, f"{key}_assurance"),
            Calc(f'=IF({applies},{belief},IF(ready,"There is no history to leave out.",""))', "hint"),
            lines=2,
        )
    sheet.gap()
    sheet.line(
        "Each row changes one thing. Less optimistic: every life is a fifth shorter. Less sure: the variances of the "
        "life, the slope and the shape are doubled. If a fair change takes the assurance far below the goal, gather "
        "more evidence before the test, or plan for the larger number of units.",
        "note",
    )
    _largest_change(work)
