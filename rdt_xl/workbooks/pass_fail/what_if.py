"""What if: how much the plan depends on the belief and on the history."""

from rdt_xl.workbooks.book import Book, Calc, Text
from rdt_xl.workbooks.styles import COUNT, PERCENT
from rdt_xl.workbooks.what_if import CASES, add_beliefs, conclude, meanings, sentence
from rdt_xl.workbooks.workings import Workings, number_or

_MEANINGS = meanings(
    gloomy="The odds of a failure are believed to be a quarter higher.",
    unsure="The belief is worth half as much evidence.",
)


def add(book: Book, work: Workings) -> None:
    sheet = book.sheet("What if", "How much the answer depends on the belief", (170, 110, 90, 90, 120, 332))
    sheet.line(sentence(), "answer", name="what_if_words", lines=2)
    sheet.gap()
    heads = ("Units to reach the goal", "Failures allowed", "Ceiling", "Assurance, if we keep our plan")
    sheet.row(
        Text("Case", "head"), *(Text(head, "head_centre") for head in heads), Text("What changes", "head_indented")
    )
    add_beliefs(work)
    for key, (label, belief, history, applies, _) in CASES.items():
        judged = f"target,{belief},analysis_used,alpha{history}"
        none = f'IF(goal>={key}_ceiling,"out of reach","none")'
        ceiling = number_or(f"RDT_CEILING(target,{belief}{history})", '""')
        cells = {
            "units": (f"ISNUMBER({key}_ceiling)", number_or(f"RDT_SAMPLE_SIZE(goal,{judged})", none), COUNT),
            "cutoff": (
                f"AND(one_rule,ISNUMBER({key}_units))",
                f"RDT_CUTOFF({key}_units,target,analysis_used,alpha)",
                COUNT,
            ),
            "ceiling": (applies, ceiling, PERCENT),
            "assurance": (f"AND(planned,ISNUMBER({key}_ceiling))", f"RDT_ASSURANCE(units,{judged})", PERCENT),
        }
        sheet.row(
            Text(label, "label"),
            *(
                Calc(f'=IF({condition},{formula},"")', "figure", name=f"{key}_{part}", number=number)
                for part, (condition, formula, number) in cells.items()
            ),
            _MEANINGS[key],
            lines=2,
        )
    conclude(sheet, work)
