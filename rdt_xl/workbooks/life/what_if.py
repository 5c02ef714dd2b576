"""What if: how much the plan depends on the belief and on the history."""

from rdt_xl.workbooks.book import Book, Text
from rdt_xl.workbooks.life.pieces import study, units_needed
from rdt_xl.workbooks.showing import figure
from rdt_xl.workbooks.styles import COUNT, PERCENT
from rdt_xl.workbooks.what_if import CASES, add_beliefs, conclude, meanings, sentence
from rdt_xl.workbooks.workings import Workings, number_or

_MEANINGS = meanings(
    gloomy="Every life is believed to be a fifth shorter.",
    unsure="The variances of the life, the acceleration and the shape are doubled.",
)


def add(book: Book, work: Workings) -> None:
    sheet = book.sheet("What if", "How much the answer depends on the belief", (160, 110, 90, 120, 432))
    # Less than a point could be the error of simulation.
    sheet.line(sentence(least="1/100"), "answer", name="what_if_words", lines=2)
    sheet.gap()
    heads = ("Units to reach the goal", "Ceiling", "Assurance, if we keep our plan")
    sheet.row(
        Text("Case", "head"), *(Text(head, "head_centre") for head in heads), Text("What changes", "head_indented")
    )
    add_beliefs(work)
    for key, (label, belief, history, applies, _) in CASES.items():
        judged, known = study(belief, "history" if history else '""'), f"ISNUMBER({key}_ceiling)"
        units = units_needed(judged, f"{key}_ceiling", f"{key}_assurance")
        ceiling = number_or(f"RDT_LIFE_CEILING(target,{belief}{history})", '"not found"')
        assurance = number_or(f"RDT_LIFE_ASSURANCE(plan,{judged})", '"not found"')
        sheet.row(
            Text(label, "label"),
            figure(known, units, COUNT, f"{key}_units"),
            figure(applies, ceiling, PERCENT, f"{key}_ceiling"),
            figure(f"AND(planned,{known})", assurance, PERCENT, f"{key}_assurance"),
            _MEANINGS[key],
            lines=2,
        )
    conclude(sheet, work)
