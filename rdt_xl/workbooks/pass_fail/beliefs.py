"""Charts of a belief about the reliability, which the History and Elicitation sheets share."""

from rdt_xl.workbooks.charts import OFF_CHART, Axis
from rdt_xl.workbooks.workings import Workings

POINTS = 100
RELIABILITY_AXIS = Axis("Reliability", "0.0####%", most=1)
DENSITY_AXIS = Axis("How likely", least=0, labelled=False)


def add_steps(work: Workings) -> None:
    # Midpoints, because a density can be infinite at a reliability of exactly 1.
    work.column("steps", "Steps", [(step + 0.5) / POINTS for step in range(POINTS)])


def reliabilities(work: Workings, name: str, lowest: str) -> None:
    """A column of reliabilities from `lowest`, a formula, up to 1."""
    work.step(f"{name}_from", "Lowest reliability on the chart", f"=IFERROR({lowest},0)")
    work.array(f"={name}_from+(1-{name}_from)*steps", POINTS, {name: "Reliability"})


def density(work: Workings, name: str, heading: str, shown_if: str, arguments: str) -> None:
    work.array(f"=IF({shown_if},RDT_DENSITY({arguments}),{OFF_CHART})", POINTS, {name: heading})
