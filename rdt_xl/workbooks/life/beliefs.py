"""Tables and charts of a belief about life, which the History and Elicitation sheets share."""

from rdt_xl.workbooks.charts import OFF_CHART, Axis
from rdt_xl.workbooks.workings import Workings

POINTS = 33
TIME_FORMAT = "[<1]General;[<10000000]#,##0;0E+00"
LIFE_AXIS = Axis("Life at the use stress, at the target reliability", TIME_FORMAT, log=True)
LASTING_AXIS = Axis("Chance of at least this life", "0%", least=0, most=1)


def add_steps(work: Workings) -> None:
    work.column("steps", "Steps", [step / (POINTS - 1) for step in range(POINTS)])


def describe(work: Workings, name: str, when: str, arguments: str) -> None:
    """The columns `<name>_middle`, `_low` and `_high` of RDT_LIFE_DESCRIBE, without their headings."""
    parts = {"row": "Row", "middle": "Median", "low": "5% point", "high": "95% point"}
    columns = {f"{name}_{part}": f"{name.capitalize()}: {heading}" for part, heading in parts.items()}
    work.array(f"=IF({when},RDT_LIFE_DESCRIBE({arguments}),{OFF_CHART})", 9, columns, headed=True)


def lives(work: Workings, name: str, when: str, shortest: str, longest: str) -> None:
    """A column of lives, evenly spaced on a log axis between powers of ten, and a line that marks the target."""
    for end, power in (("from", f"INT(LOG10(MIN({shortest})))"), ("to", f"1+INT(LOG10(MAX({longest})))")):
        otherwise = 1 if end == "from" else 10
        work.step(f"{name}_{end}", "End of the chart", f"=IF({when},IFERROR(10^({power}),{otherwise}),{otherwise})")
    work.array(f"={name}_from*({name}_to/{name}_from)^steps", POINTS, {name: "Life"})
    work.column(f"{name}_target_x", "Target", [f"=IF({when},target_life,1)"] * 2)
    work.column(f"{name}_target_y", "Target", [f"=IF({when},{height},{OFF_CHART})" for height in (0, 1)])


def lasting(work: Workings, name: str, heading: str, when: str, lives: str, belief: str) -> None:
    """The chance that the life is at least each of `lives`."""
    targets = f"RDT_LIFE_TARGET({lives},target_reliability,use_given)"
    work.array(f"=IF({when},RDT_LIFE_CEILING({targets},{belief}),{OFF_CHART})", POINTS, {name: heading})
