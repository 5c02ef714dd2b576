"""The fewest units that reach a goal. Short runs point the way, and full runs on other random numbers decide."""

import itertools
import math
from collections.abc import Iterable, Iterator, Sequence
from functools import partial

import numpy as np

from rdt_xl.life.plans import Split, shared_out
from rdt_xl.life.simulation import Estimate, Simulation
from rdt_xl.life.teeth import LUCK, Path, first_tip

WANTED = 10  # splits
_FEW_SPLITS = 30  # of one total: so few are all tried
_CONFIRMED = 12  # splits of one total
_WORTH_CLIMBING = 0.08
_FRUITLESS, _FRUITLESS_WITH_MORE_ARMS = 12, 3  # totals in a row


def ladder(most: int) -> list[int]:
    totals = [1]
    while totals[-1] < most:
        totals.append(min(max(totals[-1] + 1, round(totals[-1] * 1.45)), most))
    return totals


def _may_reach(short_run: Estimate, goal: float) -> bool:
    return short_run.assurance + LUCK * short_run.standard_error + 0.002 >= goal


def first_reaching(simulation: Simulation, path: Path, goal: float, most: int) -> Estimate | None:
    """The smallest total along `path` whose assurance reaches `goal`."""
    found = _first_on_the_rise(simulation, path, goal, most)
    return first_tip(simulation, path, goal, _rungs(0, found.total if found else most)) or found


def _rungs(above: int, most: int) -> list[int]:
    return [above, *(total for total in ladder(most) if total > above)]


def _first_on_the_rise(simulation: Simulation, path: Path, goal: float, most: int) -> Estimate | None:
    totals = ladder(most)
    for start in range(0, len(totals), 2):
        for short_run in simulation.run([path(total) for total in totals[start : start + 2]], exploring=True):
            if _may_reach(short_run, goal) and simulation.run([short_run.units])[0].assurance >= goal:
                below = max((total for total in totals if total < short_run.total), default=0)
                return _narrowed(simulation, path, goal, below, short_run.total)
    return None


def _narrowed(simulation: Simulation, path: Path, goal: float, low: int, high: int) -> Estimate:
    """`high` reaches the goal, and `low` is not expected to."""

    def lowest_reaching(totals: Iterable[int]) -> int:
        estimates = simulation.run([path(total) for total in totals])
        return min((one.total for one in estimates if one.assurance >= goal), default=high)

    simulation.expect(2 * math.log(high - low, 3) + len(simulation.arms))
    while high - low > 1:
        tried = sorted({low + (high - low) * third // 3 for third in (1, 2)} - {low})
        high = lowest_reaching(tried)
        low = max((total for total in tried if total < high), default=low)
    # One more unit at the wrong stress can lower assurance, so a total just below may do as well.
    while (lower := lowest_reaching(range(max(high - 2 - len(simulation.arms), 1), high))) < high:
        high = lower
    return simulation.run([path(high)])[0]


class SplitSearch:
    """The smallest splits that reach `goal`, with at most `caps` units in each arm."""

    def __init__(self, simulation: Simulation, caps: Split, goal: float, most: int) -> None:
        self._simulation, self._caps, self._goal = simulation, caps, goal
        self._most = min(most, sum(caps))
        self._explored: dict[int, dict[Split, Estimate]] = {}

    def smallest(self) -> list[Estimate]:
        """By total, and within a total the highest assurance first. Empty if none reaches the goal."""
        best = self._locate()
        best = self._first_tip(0, best.total if best else self._most, best) or best
        if best is None:
            return []
        self._simulation.expect(4 * _CONFIRMED)
        while smaller := self._confirmed(best.total - 1, best.units) or self._confirmed(best.total - 2, best.units):
            best = self._shrunk(smaller[0])
        found, fruitless, total = {best.units: best}, 0, best.total
        while total <= self._most:
            reaching = self._confirmed(total, best.units)
            found |= {estimate.units: estimate for estimate in reaching}
            fruitless, total = 0 if reaching else fruitless + 1, total + 1
            if len(found) >= WANTED:
                break
            if fruitless == (_FRUITLESS if len(self._caps) <= 2 else _FRUITLESS_WITH_MORE_ARMS):
                # With more stresses the way to the next tooth takes too long for a cell.
                if len(self._caps) > 2 or (best := self._first_tip(total - 1, self._most, best)) is None:
                    break
                found[best.units], fruitless, total = best, 0, best.total
        return sorted(found.values(), key=lambda one: (one.total, -one.assurance))[:WANTED]

    def highest(self) -> Estimate:
        """The best split that the search came across."""
        best = max((self._leaders(total)[0] for total in self._explored), key=lambda one: one.assurance)
        return self._simulation.run([best.units])[0]

    def _locate(self) -> Estimate | None:
        """A good split that reaches the goal, with about the fewest units."""
        previous: list[Split] = []
        for total in ladder(self._most):
            self._explore(shared_out(total, shares, self._caps) for shares in [*previous, *self._rays()])
            if self._leaders(total)[0].assurance >= self._goal - _WORTH_CLIMBING:
                self._climb(total)
            previous = [self._leaders(total)[0].units]
            hopeful = [one.units for one in self._leaders(total)[:2] if _may_reach(one, self._goal)]
            if reaching := self._reaching(hopeful):
                return self._shrunk(reaching[0])
        # Assurance can peak between two rungs, where one stress is just full.
        corners = itertools.product(*({0, min(2, cap), cap} for cap in self._caps))
        hopeful = [one.units for one in self._explore(corners) if _may_reach(one, self._goal)]
        reaching = self._reaching(sorted(hopeful, key=sum)[:_CONFIRMED])
        return self._shrunk(min(reaching, key=lambda one: one.total)) if reaching else None

    def _first_tip(self, above: int, most: int, near: Estimate | None) -> Estimate | None:
        """The smallest split at the tip of a saw-tooth: all in one arm, shared evenly, or in the shares of `near`."""
        alone = np.eye(len(self._caps), dtype=int).tolist()
        best = None
        for shares in [*alone, [1] * len(alone), *([near.units] if near else [])]:
            path = partial(shared_out, shares=shares, caps=self._caps)
            best = first_tip(self._simulation, path, self._goal, _rungs(above, best.total if best else most)) or best
        return best

    def _rays(self) -> list[Split]:
        """Shares to start from: even, all in one arm, and in two."""
        alone = np.eye(len(self._caps), dtype=int)
        tilts = ((4, 1), (1, 1), (1, 4)) if len(alone) < 4 else ((1, 1),)
        pairs = [a * one + b * other for one, other in itertools.combinations(alone, 2) for a, b in tilts]
        return [tuple(shares.tolist()) for shares in (alone.sum(axis=0), *alone, *pairs)]

    def _shrunk(self, estimate: Estimate) -> Estimate:
        """The fewest units in the same proportions."""

        def path(total: int) -> Split:
            return shared_out(total, estimate.units, estimate.units)

        return _narrowed(self._simulation, path, self._goal, estimate.total * 2 // 3, estimate.total)

    def _explore(self, splits: Iterable[Split]) -> list[Estimate]:
        estimates = self._simulation.run([split for split in splits if 0 < sum(split) <= self._most], exploring=True)
        for estimate in estimates:
            self._explored.setdefault(estimate.total, {})[estimate.units] = estimate
        return estimates

    def _leaders(self, total: int) -> list[Estimate]:
        return sorted(self._explored[total].values(), key=lambda one: -one.assurance)

    def _neighbours(self, split: Split, step: int) -> Iterator[Split]:
        for source, sink in itertools.permutations(range(len(split)), 2):
            if moved := min(step, split[source], self._caps[sink] - split[sink]):
                yield tuple(units + moved * ((arm == sink) - (arm == source)) for arm, units in enumerate(split))

    def _climb(self, total: int, step: int | None = None) -> None:
        """Move units between arms while that helps by more than noise, in ever smaller steps."""
        step = step or math.ceil(total / 6)
        while True:
            best = self._leaders(total)[0]
            self._explore(self._neighbours(best.units, step))
            if self._leaders(total)[0].assurance <= best.assurance + 0.2 * best.standard_error:
                if step <= max(1, total // 16):
                    return
                step = math.ceil(step / 2)

    def _confirmed(self, total: int, near: Split) -> list[Estimate]:
        """The most promising splits of a total that reach the goal in a full run, best first."""
        if total < 1:
            return []
        every = list(itertools.islice(_every_split(total, self._caps), _FEW_SPLITS + 1))
        if len(every) <= _FEW_SPLITS:
            self._explore(every)
        else:
            self._explore([shared_out(total, near, self._caps)])
            self._climb(total, max(1, total // 16))
            for place in range(_CONFIRMED):
                if len(self._explored[total]) < 2 * _CONFIRMED and place < len(self._explored[total]):
                    self._explore(self._neighbours(self._leaders(total)[place].units, 1 + place % 2))
        hopeful = [one.units for one in self._leaders(total)[:_CONFIRMED] if _may_reach(one, self._goal)]
        # If the leaders fall well short, so will the rest.
        first = self._simulation.run(hopeful[:4])
        if all(one.assurance + one.standard_error < self._goal for one in first):
            return []
        return self._reaching(hopeful)

    def _reaching(self, splits: Sequence[Split]) -> list[Estimate]:
        reaching = [one for one in self._simulation.run(splits) if one.assurance >= self._goal]
        return sorted(reaching, key=lambda one: -one.assurance)


def _every_split(total: int, caps: Split) -> Iterator[Split]:
    if not caps:
        yield ()
        return
    for first in range(max(0, total - sum(caps[1:])), min(total, caps[0]) + 1):
        for rest in _every_split(total - first, caps[1:]):
            yield (first, *rest)
