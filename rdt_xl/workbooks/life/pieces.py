"""Pieces of formula that the life sheets share."""

from dataclasses import replace

from rdt_xl.workbooks.workings import Workings, number_or

FIGURE = "[<1000]General;[<1000000000]#,##0;0.0E+00"  # for a number that `rounded` has cut short


def study(design: str = "design_used", history: str = "history") -> str:
    """The arguments that follow the plan in every formula that simulates."""
    return f"target,{design},analysis_used,alpha,{history},simulations_given"


def units_needed(judged: str, ceiling: str, assurance: str) -> str:
    """The size of test under another belief, given its `ceiling` and its `assurance` with the present plan.

    A search among thousands of units takes many seconds, so one larger test is tried first.
    """
    search = number_or(
        f"RDT_LIFE_SAMPLE_SIZE(goal,proportions,{judged})", f'IF(goal<{ceiling},"not found","out of reach")'
    )
    far = number_or(f"INDEX(RDT_LIFE_CURVE(far_units,proportions,{judged}),2,2)", "1")
    return f'IF(OR(goal>={ceiling},N({assurance})>=goal),{search},IF({far}>=goal,{search},"over "&FIXED(far_units,0)))'


def rounded(value: str, digits: int = 3) -> str:
    """To significant digits."""
    return f"IF({value}=0,0,ROUND({value},{digits - 1}-INT(LOG10(ABS({value})))))"


def in_full(value: str) -> str:
    """A number as it was typed, in words."""
    return f'IF({value}=INT({value}),FIXED({value},0),{value}&"")'


def roughly(value: str) -> str:
    """A positive number to two digits, in words."""
    return f'IF({value}>=1E9,"over a billion",IF({value}>=10,FIXED({rounded(value, 2)},0),{rounded(value, 2)}&""))'


def holds(text: str, part: str) -> str:
    return f'SUBSTITUTE({text},{part},"")<>{text}&""'


def given(name: str) -> str:
    """An optional input as an argument. LibreOffice could pass 0 for a blank cell."""
    return f'IF({name}="","",{name})'


def position(stress: str) -> str:
    """A stress on the scale in which the logarithm of life is a straight line."""
    return (
        f'IF(link_used="log",LN({stress}),IF(link_used="arrhenius",0-kelvin_per_ev/({stress}-absolute_zero),'
        f"{stress}^link_used))"
    )


def first_true(*cases: tuple[str, str]) -> str:
    """The formula that goes with the first condition that holds, or else ""."""
    return "".join(f"IF({condition},{formula}," for condition, formula in cases) + '""' + ")" * len(cases)


def not_above(name: str, least: float = 0) -> tuple[str, str]:
    """The fault of an input that is filled in, but not with a number above `least`."""
    message = f'"#RDT: {name} is "&{name}&", but must be a number above {least:g}. Correct it."'
    return f'AND({name}<>"",N({name})<={least:g})', message


def table(work: Workings, name: str, columns: dict[str, list[str]]) -> None:
    """Columns of chart data, which with their headings are the range `name`, to pass to a formula."""
    parts = [f"{name}_{heading.lower().replace(' ', '_')}" for heading in columns]
    for part, (heading, cells) in zip(parts, columns.items(), strict=True):
        work.column(part, heading, cells)
    body = work.book.names[parts[0]] | work.book.names[parts[-1]]
    work.book.name(name, replace(body, top=body.top - 1))
