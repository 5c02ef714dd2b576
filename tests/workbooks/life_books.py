"""Life workbooks that are quick to work out: no history, the likelihood ratio, and few simulations."""

import math

from rdt_xl.workbooks import KINDS
from rdt_xl.workbooks.calculation import Calculation

LIFE = KINDS["life"]
QUARTILES = ("low", "middle", "high")

# A power of two of simulations gives chances that are exact in binary, so that every program rounds them alike.
SEAL = {
    "target_life": 1000,
    "target_reliability": 0.9,
    "best_life": 7000,
    "low_life": 5000,
    "best_shape": 2,
    "agreed_shape": 2,
    "simulations": 512,
}
# Life is e times shorter for each unit of stress.
VESSEL = {
    "target_life": 4000,
    "target_reliability": 0.5,
    "use_stress": 25,
    "stress_unit": "MPa",
    "link": "exponential",
    "reference_stress": 27,
    "stress_1": 27,
    "stress_2": 29,
    "best_life": 60_000,
    "low_life": 30_000,
    "best_shape": 1.5,
    "best_factor": math.exp(2),
    "low_factor": 5,
    "simulations": 512,
}


def worked(base, **inputs):
    """Only the cells that are asked for are worked out."""
    return Calculation(LIFE.build({**base, **inputs}))


def answers(who, question, values):
    return {f"{who}_{question}_{key}": value for key, value in zip(QUARTILES, values, strict=True)}
