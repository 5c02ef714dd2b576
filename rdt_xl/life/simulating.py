"""Simulated life tests. Every split of a plan sees the same products and the same units, so differences are sharp."""

import functools
import math
from collections.abc import Sequence

import numpy as np

from rdt_xl.life.design import Part, Truths
from rdt_xl.life.model import Arm, Target
from rdt_xl.life.outcomes import Outcomes, offsets
from rdt_xl.life.plans import Split

ROUND = 4096  # simulated tests in memory at once
GROUPS = 64  # independent sets of tests, whose spread gives the standard error; test i is in group i % GROUPS
_CANDIDATES = 8  # products drawn for each one that is tested
SEED = 20210
_FURTHEST = 300.0  # a log rate beyond this decides any test, and 32-bit times would lose the units' differences


def _products(parts: list[Part], random: np.random.Generator) -> tuple[Truths, np.ndarray]:
    """A round of products and the part that each came from, stratified in each group by the life at use stress.

    That life all but decides a test, so evening it out removes much of the noise. We sort many candidates by it and
    keep one at random from each run of neighbours, which leaves every candidate the same chance.
    """
    each = ROUND // GROUPS
    size = each * _CANDIDATES
    weights = np.array([part.weight for part in parts])
    origin = random.choice(len(parts), (GROUPS, size), p=weights / weights.sum())
    drawn = np.empty((3, GROUPS, size))
    for index, part in enumerate(parts):
        np.copyto(drawn, part.draw(random, GROUPS, size), where=origin == index)
    order = np.argsort(parts[0].at_use.edge / drawn[2] - drawn[0], axis=1, kind="stable")
    strata = random.permuted(np.tile(np.arange(each), (GROUPS, 1)), axis=1)
    kept = np.take_along_axis(order, strata * _CANDIDATES + random.integers(_CANDIDATES, size=strata.shape), axis=1)
    level, slope, shape, origin = (np.take_along_axis(values, kept, axis=1).T.ravel() for values in (*drawn, origin))
    return Truths(level, slope, shape), origin


class Round:
    """Up to ROUND simulated tests, with enough units in each arm for any of `splits`."""

    def __init__(
        self,
        arms: Sequence[Arm],
        splits: Sequence[Split],
        target: Target,
        parts: list[Part],
        seed: tuple[int, int],
        size: int,
    ) -> None:
        truths, origin = _products(parts, np.random.default_rng([SEED, *seed, 0]))
        self.truths = Truths(*(values[:size] for values in truths))
        (level, slope, shape), origin = self.truths, origin[:size]
        self.stresses = tuple(arm.stress for arm in arms)
        positions = np.array([offsets(self.stresses, part.prior, target) for part in parts])
        # An arm's random numbers follow its stress, not its row, so the order of the rows does not matter.
        use = target.use_stress or 0.0
        keys = [(use if arm.stress is None else arm.stress, arm.stop_time or math.inf) for arm in arms]
        streams = np.argsort(sorted(range(len(arms)), key=keys.__getitem__)) + 1
        self.times: list[np.ndarray] = []
        self._summaries: list[dict[int, np.ndarray]] = []
        for index, arm in enumerate(arms):
            counts = sorted({split[index] for split in splits} - {0})
            random = np.random.default_rng([SEED, *seed, streams[index]])
            times = random.standard_exponential((max(counts, default=0), ROUND), np.float32)[:, :size]
            times = np.log(np.maximum(times, 1e-12, out=times), out=times)
            times /= shape.astype(np.float32)
            times -= np.clip(level + slope * positions[origin, index], -_FURTHEST, _FURTHEST).astype(np.float32)
            stop = np.float32(math.inf if arm.stop_time is None else math.log(arm.stop_time) - math.log(target.life))
            self.times.append(np.minimum(times, stop, out=times))
            self._summaries.append(_running_summaries(times, stop, counts))

    def outcomes(self, split: Split) -> Outcomes:
        used = [index for index, count in enumerate(split) if count]
        failures, failed_sums, first, longest = np.stack([self._summaries[i][split[i]] for i in used], axis=1)
        times = tuple(self.times[index][: split[index]] for index in used)
        return Outcomes(
            tuple(self.stresses[i] for i in used), times, None, failures, failed_sums.sum(axis=0), first, longest
        )

    @functools.cached_property
    def packed(self) -> list[np.ndarray]:
        from rdt_xl.life import blocks

        return blocks.packed(self.times)


def _running_summaries(times: np.ndarray, stop: np.float32, counts: list[int]) -> dict[int, np.ndarray]:
    """For the first `count` units: the failures, the sum of their times, the first of them, and the longest time."""
    summaries = {}
    failures, failed_sum, first, longest = 0, 0.0, np.inf, -np.inf
    for start, count in zip([0, *counts], counts, strict=False):
        new = times[start:count]
        failed = new < stop
        failures = failures + failed.sum(axis=0)
        failed_sum = failed_sum + (new * failed).sum(axis=0, dtype=float)
        first, longest = np.minimum(first, new.min(axis=0)), np.maximum(longest, new.max(axis=0))
        summaries[count] = np.array([failures, failed_sum, np.where(first < stop, first, np.inf), longest])
    return summaries
