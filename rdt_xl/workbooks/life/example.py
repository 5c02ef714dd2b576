"""The pressure vessels of Wilson and Farrow (2021), with a simulated history and made-up experts."""

import csv
from importlib import resources

from rdt_xl.cells.values import Grid

SIMULATED_SITE = "Simulated spool"

_VESSELS = (
    "weibull(intercept={}, intercept_var=1, shape=gamma(20, 13), slope=1, slope_var=0.01, site_var=invgamma(2, 2))"
)
_QUARTILES = ("low", "middle", "high")

# name, reasons, stage 1, stage 2, and stage 3 at each stress
_ANSWERS = {
    "expert_1": (
        "Example A",
        "Made-up answers, to show how the sheet works.",
        (0.46, 0.52, 0.57),
        (2, 7),
        ((19000, 40000, 84000), (2600, 5400, 11000), (340, 730, 1550)),
    ),
    "expert_2": (
        "Example B",
        "Made-up answers, gloomier than A's.",
        (0.38, 0.47, 0.55),
        (1.8, 5),
        ((13000, 28000, 60000), (2200, 4500, 9200), (310, 680, 1500)),
    ),
    "group": (
        "Agreed",
        "Made-up answers, between the two.",
        (0.43, 0.5, 0.56),
        (2, 6),
        ((16000, 35000, 76000), (2400, 5000, 10500), (320, 700, 1520)),
    ),
}


def _history() -> Grid:
    text = resources.files("rdt_xl.life").joinpath("simulated_spools.csv").read_text("utf-8")
    _, *rows = csv.reader(text.splitlines())
    return [
        ["Site", "Stress", "Time", "Failed"],
        *([site.replace("spool", SIMULATED_SITE), *map(float, numbers)] for site, *numbers in rows),
    ]


def _answers() -> dict[str, str | float]:
    found: dict[str, str | float] = {"expert_1_weight": 2, "expert_2_weight": 1}
    for who, (name, reasons, ratios, sites, lives) in _ANSWERS.items():
        found |= {f"{who}_reasons": reasons, f"{who}_sites_half": sites[0], f"{who}_sites_most": sites[1]}
        found |= {f"{who}_name": name} if who != "group" else {}
        for question, answers in zip(("ratio", "life_1", "life_2", "life_3"), (ratios, *lives), strict=True):
            found |= {f"{who}_{question}_{key}": answer for key, answer in zip(_QUARTILES, answers, strict=True)}
    return found


EXAMPLE = {
    "product": "Kevlar-wrapped pressure vessel (example)",
    "target_life": 4000,
    "target_reliability": 0.5,
    "use_stress": 25,
    "stress_unit": "MPa",
    "goal": 0.85,
    "link": "exponential",
    "stress_1": 27,
    "most_1": 20,
    "stress_2": 29,
    "most_2": 20,
    "design": _VESSELS.format(-40),
    "analysis": _VESSELS.format(-29.7),  # gives the target 1 chance in 10, as the paper's sceptical prior does
    "history": _history(),
    "asked_stress_1": 25,
    "asked_stress_2": 27,
    "asked_stress_3": 29,
    **_answers(),
}
