"""What if: how much the plan depends on the belief and on the history."""

from rdt_xl.workbooks.book import Book, Calc, Text
from rdt_xl.workbooks.styles import COUNT, PERCENT
from rdt_xl.workbooks.workings import Workings, number_or, plain, tenths

# name: label, belief, history argument, when the case applies, how the sentence starts if it matters most
CASES = {
    "as_planned": ("As planned", "design_used", ",history", "ready", ""),
    "gloomy": (
        "Less optimistic",
        "gloomy_prior",
        ",history",
        "ready",
        "Optimism matters most. With a less optimistic belief, ",
    ),
    "unsure": ("Less sure", "unsure_prior", ",history", "ready", "Certainty matters most. With a less sure belief, "),
    "bare": (
        "Without the history",
        "design_used",
        "",
        "AND(ready,has_history)",
        "The history matters most. Without it, ",
    ),
}
_MEANINGS: dict[str, Text | Calc] = {
    "as_planned": Text("Nothing.", "hint"),
    "gloomy": Text("The odds of a failure are believed to be a quarter higher.", "hint"),
    "unsure": Text("The belief is worth half as much evidence.", "hint"),
    "bare": Calc('=IF(has_history,"The belief stands alone.","There is no history to leave out.")', "hint"),
}
_CHANGES = {"gloomy": "less optimistic", "unsure": "less sure"}


def add(book: Book, work: Workings) -> None:
    sheet = book.sheet("What if", "How much the answer depends on the belief", (170, 110, 90, 90, 120, 332))
    sheet.line(_sentence(), "answer", name="what_if_words", lines=2)
    sheet.gap()
    heads = ("Units to reach the goal", "Failures allowed", "Ceiling", "Assurance, if we keep our plan")
    sheet.row(
        Text("Case", "head"), *(Text(head, "head_centre") for head in heads), Text("What changes", "head_indented")
    )
    work.heading("What if")
    for key, change in _CHANGES.items():
        call = f'RDT_WHAT_IF(design_used,"{change}")'
        work.step(f"{key}_prior", f"A belief that is {change}", f'=IF(ready,{plain(call)},"")')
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
    sheet.gap()
    sheet.line(
        "If a fair change takes the assurance far below the goal, gather more evidence before the test, or plan for "
        "the larger number of units.",
        "note",
    )
    _largest_change(work)


def _largest_change(work: Workings) -> None:
    changed = {key: case for key, case in CASES.items() if case[-1]}
    # With no plan there is no assurance to compare, but the ceiling still shows what matters.
    figures = [(f"{key}_figure", CASES[key][0], f"=IF(planned,{key}_assurance,{key}_ceiling)") for key in changed]
    work.step("planned_figure", "As planned", "=IF(planned,assurance,ceiling)")
    work.steps_as("case_figures", *figures)
    work.steps_as(
        "case_shifts",
        *(
            (f"{key}_shift", "Size of the change", f"=IF(ISNUMBER({key}_figure),ABS({key}_figure-planned_figure),0)")
            for key in changed
        ),
    )
    work.steps_as("case_words", *((f"{key}_words", "In words", f'="{case[-1]}"') for key, case in changed.items()))
    work.step("largest_case", "The largest change", "=MATCH(MAX(case_shifts),case_shifts,0)")


def _sentence() -> str:
    changed, planned = tenths("INDEX(case_figures,largest_case)"), tenths("planned_figure")
    return (
        '=IF(ready,IF(MAX(case_shifts)<1/1000,"None of these changes matters to the plan.",'
        "INDEX(case_words,largest_case)&"
        f'IF(planned,"our plan\'s chance of passing","the ceiling")&" would be "&{changed}&" instead of "&'
        f'{planned}&"."),problem)'
    )
