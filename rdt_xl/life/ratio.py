"""The signed root of the likelihood ratio for "the life at the use stress is the target life".

With a = shape * level and c = shape * slope, the log likelihood is concave in (a, c, shape), and the hypothesis is
simply a = edge. So Newton's method with step halving finds both maxima. The last axis runs over tests.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from rdt_xl.life.arrays import Array, Backend
from rdt_xl.life.outcomes import Outcomes

_TIED = 1e-9  # in log time


class Evidence(NamedTuple):
    offsets: Array  # (arm, 1), scaled to at most 1; all 0 if there is no slope to estimate
    failures: Array  # (arm, test)
    failed_sum: Array
    longest: Array  # (arm, test)
    exists: Array
    edge: Array
    shape: Array  # 0 if it is to be estimated


def evidence(outcomes: Outcomes, offsets: np.ndarray, edge: float, shape: float | None) -> Evidence:
    scaled = offsets / (np.abs(offsets).max() or 1.0)
    exists = _maximum_exists(outcomes, scaled, shape is None)
    return Evidence(
        scaled[:, None], outcomes.failures, outcomes.failed_sum, outcomes.longest, exists, edge, shape or 0.0
    )


def _maximum_exists(outcomes: Outcomes, offsets: np.ndarray, shape_unknown: bool) -> np.ndarray:
    levels = np.unique(offsets)
    first = np.array([outcomes.first_failure[offsets == level].min(axis=0) for level in levels])
    longest = np.array([outcomes.longest[offsets == level].max(axis=0) for level in levels])
    failing = np.isfinite(first)
    # With every failure at the highest stress, or every one at the lowest, the slope runs off to infinity.
    exists = failing[1:].any(axis=0) & failing[:-1].any(axis=0) if len(levels) > 1 else failing[0] & (levels[0] == 0)
    if not shape_unknown:
        return exists
    # The shape runs off if one straight line passes through every failure with no unit outliving it.
    tied = (~failing | (first >= longest - _TIED)).all(axis=0)
    anchor = failing.argmax(axis=0)
    run = levels[:, None] - levels[anchor]
    slopes = (longest - np.take_along_axis(longest, anchor[None], axis=0)) / np.where(run == 0, 1, run)
    least = np.where((run > 0) | (failing & (run != 0)), slopes, -np.inf).max(axis=0)
    most = np.where((run < 0) | (failing & (run != 0)), slopes, np.inf).min(axis=0)
    return exists & ~(tied & (least <= most + _TIED))


def signed_root(backend: Backend, power_sums: Callable[[Array], Array], data: Evidence) -> Array:
    """r for each test, or NaN where it does not exist. `power_sums(shape)` is (3, arm, test), as in `Outcomes`."""
    xp, total = backend.xp, backend.total
    offsets, free_shape = data.offsets, data.shape == 0
    failures = xp.maximum(total(data.failures), 1)
    failed_offsets = total(data.failures * offsets)

    def arms(shape: Array) -> tuple[Array, Array, Array]:
        """For each arm, log sum(time ** shape) and its two derivatives."""
        mass, first, second = power_sums(shape)
        safe = xp.maximum(mass, 1e-300)
        log_sum = xp.where(mass > 0, xp.log(safe) + shape * data.longest, -1e300)
        return log_sum, data.longest + first / safe, second / safe - (first / safe) ** 2

    def look(c: Array, shape: Array, pinned: Array) -> tuple[Array, ...]:
        """The log likelihood, Newton's step, the gain that it promises, and the best a."""
        log_sum, mean, variance = arms(shape)
        exponent = c * offsets + log_sum
        top = xp.max(exponent, axis=0)
        share = xp.exp(exponent - top)
        log_total, share = top + xp.log(total(share)), share / total(share)
        best = xp.log(failures) - log_total
        a = xp.where(pinned, data.edge, best)
        expected = xp.exp(xp.minimum(a + log_total, 600))
        height = failures * (xp.log(shape) + a) + shape * data.failed_sum + c * failed_offsets - expected
        mean_offset, mean_time = total(share * offsets), total(share * mean)
        # Per expected failure, so that nothing overflows. When a is free, maximising over it centres the moments.
        in_c = failed_offsets / expected - mean_offset
        in_shape = xp.where(free_shape, (failures / shape + data.failed_sum) / expected - mean_time, 0)
        offset, time = offsets - xp.where(pinned, 0, mean_offset), mean - xp.where(pinned, 0, mean_time)
        curve_c = total(share * offset**2) + 1e-13
        tilt = xp.where(free_shape, total(share * offset * time) / curve_c, 0)
        curve_shape = total(share * ((time - tilt * offset) ** 2 + variance)) + failures / expected / shape**2
        step_shape = (in_shape - tilt * in_c) / curve_shape
        step_c = in_c / curve_c - tilt * step_shape
        gain = expected * (in_c * step_c + in_shape * step_shape) / 2
        # Newton's step lowers a huge exponential by only a factor e, so we lengthen it.
        stride = xp.maximum(a - best - 2, 1)
        stride = xp.minimum(stride, 0.8 * shape / xp.maximum(-step_shape, 1e-300))
        stride = xp.minimum(stride, (10 + 2 * xp.abs(c)) / xp.maximum(xp.abs(step_c), 1e-300))
        return height, stride * step_c, stride * step_shape, gain, best

    def unsettled(height: Array, gain: Array) -> Array:
        return data.exists & ~(gain < 1e-7 + 1e-12 * xp.abs(height))

    def climb(c: Array, shape: Array, pinned: Array) -> tuple[Array, ...]:
        def step(state: Any) -> Any:
            c, shape, height, step_c, step_shape, gain, best = state
            tried = (c + step_c, shape + step_shape, *look(c + step_c, shape + step_shape, pinned))
            halved = (c, shape, height, step_c / 2, step_shape / 2, gain, best)
            better = tried[2] >= height - 1e-13 * xp.abs(height)
            state = tuple(xp.where(better, new, old) for new, old in zip(tried, halved, strict=True))
            return state, unsettled(state[2], state[5])

        zero = xp.zeros_like(c)
        return backend.settle(step, (c, shape, zero - xp.inf, zero, zero, zero + xp.inf, zero), 150)

    shape = xp.where(free_shape, 1.0, data.shape) + xp.zeros_like(failures)
    log_sum = arms(shape)[0]
    weight = xp.where(log_sum > -1e299, data.failures + 0.5, 0)
    centred = offsets - total(weight * offsets) / total(weight)
    response = xp.where(weight > 0, xp.log(data.failures + 0.5) - log_sum, 0)
    c = total(weight * centred * response) / (total(weight * centred**2) + 1e-13)
    c, shape, highest, _, _, gain, best = climb(c, shape, False)
    # A large shape far from the hypothesis would overflow, and the maximum under it has a small shape anyway.
    shrink = xp.where(free_shape, 1 / xp.maximum(xp.abs(best - data.edge) / 4, 1), 1)
    _, _, height, _, _, pinned_gain, _ = climb(c * shrink, shape * shrink, True)
    drop = xp.maximum(highest + gain - height - pinned_gain, 0)
    settled = ~unsettled(highest, gain) & ~unsettled(height, pinned_gain)
    # Still climbing out of so deep a hole means that r is far beyond any threshold.
    drop = xp.where(settled, drop, xp.where(highest - height > 1e12, 1e12, xp.nan))
    return xp.where(data.exists, xp.sign(data.edge - best) * xp.sqrt(2 * drop), xp.nan)
