"""Native charts. Every one is a scatter chart on named ranges, so that it follows the cells."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from rdt_xl.workbooks.styles import FONT, GREY, INK, NAVY, ORANGE, RULE

OFF_CHART = -1  # a y for a point that does not exist: #N/A would show as an error, and text would be drawn at 0


def _line(colour: str, width: float, dash: str = "solid") -> dict[str, Any]:
    return {"line": {"color": colour, "width": width, "dash_type": dash}, "marker": {"type": "none"}}


def _marker(colour: str, shape: str, size: int) -> dict[str, Any]:
    marker = {"type": shape, "size": size, "fill": {"color": colour}, "border": {"color": colour}}
    return {"line": {"none": True}, "marker": marker}


# Looks differ in dash, weight or shape as well as in colour, so that they can be told apart in grey.
LOOKS = {
    "main": _line(NAVY, 2),
    "second": _line(ORANGE, 1.5, "dash"),
    "third": _line("#2A9D8F", 1.5, "dash_dot"),
    "fourth": _line("#9A9A9A", 1.25),
    "fifth": _line("#8E5EA2", 1.5, "square_dot"),
    "sixth": _line("#B08900", 1.5, "long_dash"),
    "goal": _line(ORANGE, 1.25, "dash"),
    "limit": _line(GREY, 1.25, "square_dot"),
    "band": _line("#9DB7D5", 0.75),
    "unmarked": {"line": {"none": True}, "marker": {"type": "none"}},
    "chosen": _marker("#C00000", "diamond", 11),
    "points": _marker(NAVY, "circle", 5),
    "points2": _marker(ORANGE, "square", 5),
    "points3": _marker("#2A9D8F", "triangle", 6),
    "points4": _marker(GREY, "diamond", 6),
    "points5": _marker("#8E5EA2", "circle", 7),
}


@dataclass(frozen=True)
class Series:
    """`x` and `y` are names of cells or ranges. So is `label`, if it starts with =."""

    label: str
    x: str
    y: str
    look: str = "main"
    in_legend: bool = True
    tags: Sequence[str] = ()  # words to the left of each point


@dataclass(frozen=True)
class Axis:
    title: str
    number: str = "General"
    least: float | None = None
    most: float | None = None
    log: bool = False
    labelled: bool = True


@dataclass(frozen=True)
class Chart:
    title: str
    x: Axis
    y: Axis
    series: Sequence[Series]
    legend: bool = True


def font(size: int, colour: str = INK, *, bold: bool = False) -> dict[str, Any]:
    return {"name": FONT, "size": size, "color": colour, "bold": bold}


def axis_options(axis: Axis, *, gridlines: bool) -> dict[str, Any]:
    return {
        "name": axis.title,
        "name_font": font(10),
        "num_font": font(9, GREY),
        "num_format": axis.number,
        "min": axis.least,
        "max": axis.most,
        "log_base": 10 if axis.log else None,
        "label_position": "low" if axis.labelled else "none",
        "major_tick_mark": "outside" if axis.labelled else "none",
        "crossing": "min",
        "line": {"color": RULE},
        "major_gridlines": {"visible": gridlines and axis.labelled, "line": {"color": "#ECECEC", "width": 0.5}},
    }
