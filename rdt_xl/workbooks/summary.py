"""What the Summary sheets of all templates share: the frame of the assurance chart, the warnings and the foot."""

from rdt_xl.workbooks.book import Sheet
from rdt_xl.workbooks.charts import OFF_CHART, Axis, Series
from rdt_xl.workbooks.styles import COUNT
from rdt_xl.workbooks.workings import Workings, lines_of

UNITS_AXIS = Axis("Units tested", COUNT, least=0)
ASSURANCE_AXIS = Axis("Chance of passing", "0%", least=0, most=1)
MARKS = (
    Series("Goal", "level_units", "goal_level", "goal"),
    Series("Ceiling", "level_units", "ceiling_level", "limit"),
    Series("The plan", "plan_x", "plan_y", "chosen"),
)


def add_levels(work: Workings) -> None:
    """The lines among MARKS, as far as `chart_reach`."""
    work.column("level_units", "Ends of the lines", [0, "=chart_reach"])
    work.column("goal_level", "Goal", [f"=IF(ready,goal,{OFF_CHART})"] * 2)
    work.column("ceiling_level", "Ceiling", [f"=IF(ISNUMBER(ceiling),ceiling,{OFF_CHART})"] * 2)


def add_warnings(work: Workings, warnings: dict[str, tuple[str, str]]) -> None:
    """Each has a name, a condition and its words."""
    for name, (condition, words) in warnings.items():
        work.step(name, name.replace("_", " ").capitalize(), f'=IF({condition},{words},"")')
    work.step("warnings", "All warnings", f"={lines_of(list(warnings))}")


def add_grounds(sheet: Sheet, *, analysis_lines: int, history_lines: int, results_follow: str) -> None:
    """The foot of a Summary: the assumptions in words, and how to use the workbook."""
    sheet.heading("What the plan rests on")
    grounds = {"target_words": 1, "analysis_words": analysis_lines, "design_words": 2, "history_words": history_lines}
    for name, lines in grounds.items():
        sheet.line(f"={name}", "label", lines=lines)
    sheet.gap()
    sheet.line(
        "Yellow cells, on the sheets with yellow tabs, are yours to fill in. With the rdt-xl add-in the results follow "
        f"{results_follow}; without it, save the file and run rdt-xl plan. To send it to someone who has neither, run "
        "rdt-xl share.",
        "note",
    )
