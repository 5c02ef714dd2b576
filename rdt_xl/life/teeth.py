"""Finding a goal at the tip of a saw-tooth.

A test that is stopped while most units survive is judged almost by its count of failures. As with a pass/fail test,
its assurance then jumps when one more failure is allowed and falls in between, so a search that expects it to rise can
step over the smallest test that will do.
"""

import math
from collections.abc import Callable, Sequence
from itertools import pairwise

from rdt_xl.life.plans import Split
from rdt_xl.life.simulation import Estimate, Simulation

Path = Callable[[int], Split]

LUCK = 4.0  # standard errors by which a short run may fall short of a full one
_MOST_FAILURES = 40  # with more at a stress, its teeth are lost in the error of simulation
_BLURRED = 2.0  # failure times blur a tooth by about √failures × the share that fail, in quarters of its width
_FINEST = 0.01  # of the total


def first_tip(simulation: Simulation, path: Path, goal: float, rungs: Sequence[int]) -> Estimate | None:
    """The smallest total that reaches `goal`, above the first rung and up to the last, where the curve has teeth."""
    if all(arm.stop_time is None for arm in simulation.arms):
        return None
    short_runs = simulation.run([path(total) for total in rungs[1:]], exploring=True)
    ranges = [
        (low, high)
        for (low, high), run in zip(pairwise(rungs), short_runs, strict=True)
        if _has_teeth(run) and _most_from(low + 1, run) + LUCK * run.standard_error >= goal
    ]
    best: Estimate | None = None
    while ranges:
        # The lowest first, because a find there spares all the rest.
        now, ranges = ranges[:2], ranges[2:]
        for (low, high), run in zip(now, simulation.run([path(high) for _, high in now]), strict=True):
            if run.assurance >= goal and (best is None or high < best.total):
                best = run
            narrow = high - low <= (1 if run is best else max(1, _FINEST * high))
            if not narrow and _most_from(low + 1, run) >= goal:
                ranges += [(low, (low + high) // 2), ((low + high) // 2, high)]
        ranges = sorted((low, high) for low, high in ranges if best is None or high <= best.total)
    return best


def _has_teeth(run: Estimate) -> bool:
    return any(
        failures <= _MOST_FAILURES and failures < 0.9 * units and failures**1.5 < _BLURRED * units
        for failures, units in zip(run.expected_failures, run.units, strict=True)
    )


def _most_from(total: int, run: Estimate) -> float:
    """The most that assurance can be from `total` up to the run's own.

    The chance of at most c of a Poisson count with mean m falls by at most about 0.4 √m for each unit of log m, and a
    tooth is one term of that sum, at most about 0.4 / √m. Both have a margin here.
    """
    failures = [expected for expected, units in zip(run.expected_failures, run.units, strict=True) if units]
    slope, height = min(0.5 * math.sqrt(1 + sum(failures)), 2.0), 0.6 / math.sqrt(1 + min(failures))
    return run.assurance + min(slope * math.log(run.total / total), height)
