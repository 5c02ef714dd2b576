"""What the What if sheets of all templates share: the cases, and the sentence on which matters most."""

from rdt_xl.workbooks.book import Calc, Sheet, Text
from rdt_xl.workbooks.workings import Workings, plain, tenths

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
_CHANGES = {"gloomy": "less optimistic", "unsure": "less sure"}


def meanings(gloomy: str, unsure: str) -> dict[str, Text | Calc]:
    """What each case changes."""
    return {
        "as_planned": Text("Nothing.", "hint"),
        "gloomy": Text(gloomy, "hint"),
        "unsure": Text(unsure, "hint"),
        "bare": Calc('=IF(has_history,"The belief stands alone.","There is no history to leave out.")', "hint"),
    }


def add_beliefs(work: Workings) -> None:
    work.heading("What if")
    for key, change in _CHANGES.items():
        call = f'RDT_WHAT_IF(design_used,"{change}")'
        work.step(f"{key}_prior", f"A belief that is {change}", f'=IF(ready,{plain(call)},"")')


def conclude(sheet: Sheet, work: Workings) -> None:
    """End the sheet, and find the largest change among its cells `<case>_assurance` and `<case>_ceiling`."""
    sheet.gap()
    sheet.line(
        "If a fair change takes the assurance far below the goal, gather more evidence before the test, or plan for "
        "the larger number of units.",
        "note",
    )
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


def sentence(least: str = "1/1000") -> str:
    """A change of less than `least` does not matter."""
    changed, planned = tenths("INDEX(case_figures,largest_case)"), tenths("planned_figure")
    return (
        f'=IF(ready,IF(MAX(case_shifts)<{least},"None of these changes matters to the plan.",'
        "INDEX(case_words,largest_case)&"
        f'IF(planned,"our plan\'s chance of passing","the ceiling")&" would be "&{changed}&" instead of "&'
        f'{planned}&"."),problem)'
    )
