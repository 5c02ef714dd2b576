"""Weibull and accelerated life tests."""

from rdt_xl.life.data import LifeData
from rdt_xl.life.model import (
    Arm,
    Consumers,
    Gamma,
    InverseGamma,
    LifePrior,
    LikelihoodRatio,
    Link,
    Mixture,
    Target,
)

__all__ = [
    "Arm",
    "Consumers",
    "Gamma",
    "InverseGamma",
    "LifeData",
    "LifePrior",
    "LikelihoodRatio",
    "Link",
    "Mixture",
    "Target",
]
