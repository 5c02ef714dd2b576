"""A fixed number of points that draw a true picture, for charts whose ranges cannot change size."""

import numpy as np

from rdt_xl.passfail.analyses import Analysis, rules_of
from rdt_xl.passfail.history import History
from rdt_xl.passfail.judging import cutoffs, least_units
from rdt_xl.passfail.numerics import Integers


def curve_sizes(max_n: int, points: int, target: float, analysis: Analysis, alpha: float) -> Integers:
    """Test sizes from 1 to `max_n`, in order, that keep the saw-tooth's corners.

    Evenly spaced sizes would miss the jumps and draw teeth that are not there. Where there are too many teeth, an even
    spread of them is kept, each with its foot and its tip. Sizes repeat only if there are fewer than `points`.
    """
    rules = [rule for _, rule in rules_of(analysis)]
    teeth = (points - 2) // (2 * len(rules))
    corners = [np.array([1, max_n])]
    for rule in rules:
        first, last = cutoffs([1, max_n], target, rule, alpha)
        if teeth and last > first:
            allowed = np.unique(_spread(first + 1, last, teeth))
            tips = least_units(allowed, target, rule, alpha)
            corners += [tips - 1, tips]
    sizes = np.unique(np.concatenate(corners))
    others = np.setdiff1d(_spread(1, max_n, points), sizes)
    room = min(points - len(sizes), len(others))
    sizes = np.union1d(sizes, others[_spread(0, len(others) - 1, room)])
    return np.pad(sizes, (0, points - len(sizes)), mode="edge")


def site_rates(history: History, points: int) -> list[tuple[int, float]]:
    """Demands and failure rate of each site, best first. Too many are thinned evenly, and too few repeat the last."""
    sites = zip(history.demands, history.failures, strict=True)
    rates = sorted({(failures / demands, demands) for demands, failures in sites if demands})
    if not rates:
        return []
    chosen = _spread(0, len(rates) - 1, points) if len(rates) > points else np.minimum(range(points), len(rates) - 1)
    return [(rates[place][1], rates[place][0]) for place in chosen]


def _spread(first: int, last: int, count: int) -> Integers:
    return np.rint(np.linspace(first, last, count)).astype(np.int64)
