"""A quick approximation to the posterior chance, which settles the simulated tests that are not close calls.

It is the modified signed root r* of the posterior (DiCiccio and Martin's tail area), from two maximisations over
(level, y, log shape): one free and one on the edge of the target. It runs in 32-bit floats. Nothing relies on its
accuracy, which `judging` measures against quadrature for every plan.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from rdt_xl.life.arrays import Array, Backend
from rdt_xl.life.at_use import AtUse, site_ladder
from rdt_xl.life.model import Gamma, InverseGamma

_RUNGS = 12


class Setting(NamedTuple):
    """Each arm's log rate is `with_level * level + with_y * y + constant`, for standard normal y.

    The level less `level + tilt * y` is a mixture of normals.
    """

    with_level: Array  # (arm, 1), like the next two
    with_y: Array
    constant: Array
    level: Array
    tilt: Array
    precisions: Array  # (rung, 1), like the next
    log_heights: Array
    shape_power: Array  # the shape's gamma prior
    shape_rate: Array
    shape_free: Array
    first_shape: Array
    edge: Array
    far: Array  # standard deviations beyond which a test is clear without going all the way to the edge


def setting(prior: AtUse, offsets: np.ndarray, threshold: float) -> Setting | None:
    """None if the level is known, so that the posterior has no peak in it."""
    ladder = site_ladder(prior.site_var, 1e-6, 1.3, _RUNGS)
    if isinstance(prior.site_var, InverseGamma):
        with_level, with_y = np.ones_like(offsets), math.sqrt(prior.slope_var) * offsets
        tilt = prior.covariance / math.sqrt(prior.slope_var) if prior.slope_var else 0.0
        variances = max(prior.level_var - tilt**2, 0) + ladder.variances
    else:
        level_sd, shared, own = prior.loadings(prior.site_var)
        if level_sd < 1e-6:
            return None
        with_level, with_y, tilt = 1 + shared / level_sd * offsets, own * offsets, 0.0
        variances = np.array([level_sd**2])
    spare = (0, _RUNGS - len(variances))
    if isinstance(prior.shape, Gamma):
        power, rate = prior.shape.shape, prior.shape.rate
        shape = (power, rate, 1.0, (power + 1) / (rate + 1))
    else:
        shape = (0.0, 0.0, 0.0, prior.shape)
    parts = (
        with_level[:, None],
        with_y[:, None],
        (prior.slope * offsets + (1 - with_level) * prior.level)[:, None],
        prior.level,
        tilt,
        np.pad(1 / variances, spare)[:, None],
        np.pad(ladder.log_weights - np.log(variances) / 2, spare, constant_values=-1e30)[:, None],
        *shape,
        prior.edge,
        abs(special.ndtri(threshold)) + 3.5,
    )
    with np.errstate(over="ignore"):
        return Setting(*(np.asarray(part, np.float32) for part in parts))


def log_prior_constant(prior: AtUse) -> float:
    """What the screen's log marginal likelihood leaves out."""
    if not isinstance(prior.shape, Gamma):
        return 0.0
    power, rate = prior.shape.shape, prior.shape.rate
    return power * math.log(rate) - math.lgamma(power) + math.log(2 * math.pi) / 2


class _Step(NamedTuple):
    level: Array
    y: Array
    log_shape: Array
    height: Array  # at the maximum that Newton's method foresees
    gain: Array
    log_determinant: Array
    pull: Array  # the derivative in the level
    gap_sd: Array
    log_shape_sd: Array
    y_per_gap: Array
    log_shape_per_gap: Array


def screen(
    backend: Backend,
    power_sums: Callable[[Array], Array],
    given: Setting,
    failures: Array,
    failed_sum: Array,
    longest: Array,
) -> Array:
    """(4, test): the chance as a normal score (NaN if unsure), the log marginal likelihood, log shape's mean and sd.

    The *gap* is level - edge / shape, which is at most 0 where the target is met.
    """
    xp, total = backend.xp, backend.total
    p, q, free = given.with_level, given.with_y, given.shape_free
    power = total(failures) + given.shape_power

    def level_prior(miss: Array) -> tuple[Array, Array, Array]:
        """The log density, and the mean and variance of the precision."""
        heights = given.log_heights - given.precisions * miss**2 / 2
        top = xp.max(heights, axis=0)
        shares = xp.exp(heights - top)
        mass = total(shares)
        precision = total(shares * given.precisions) / mass
        return top + xp.log(mass), precision, total(shares * given.precisions**2) / mass - precision**2

    def newton(level: Array, y: Array, log_shape: Array, pinned: Array) -> _Step:
        shape = xp.exp(log_shape)
        mass, first, second = power_sums(shape)
        log_rate = p * level + q * y + given.constant
        exponent = xp.minimum(shape * (log_rate + longest), 30)
        expected, lag = mass * xp.exp(exponent), first / xp.maximum(mass, 1)
        growth = shape * (log_rate + longest + lag)  # of an arm's exponent with the log shape
        exposure = shape * (failed_sum + total(failures * log_rate) - given.shape_rate)
        miss = level - given.level - given.tilt * y
        log_prior, precision, spread = level_prior(miss)
        height = power * log_shape + exposure - total(expected) - y**2 / 2 + log_prior

        data_u, data_y = shape * total((failures - expected) * p), shape * total((failures - expected) * q)
        in_u, in_y = data_u - precision * miss, data_y - y + given.tilt * precision * miss
        in_s = power + exposure - total(expected * growth)
        # The log shape is moved at a fixed gap, which drags the level along.
        drag = -given.edge / shape
        wiggle = shape**2 * (second / xp.maximum(mass, 1) - lag**2)

        def factor(exact: float) -> tuple[Array, ...]:
            """Minus the Hessian in (y, log shape, gap), as L D L'. Without its exact terms it is always positive."""
            bend = precision - exact * spread * miss**2
            uu = shape**2 * total(expected * p * p) + bend
            uy = shape**2 * total(expected * p * q) - given.tilt * bend
            yy = shape**2 * total(expected * q * q) + given.tilt**2 * bend + 1
            us = shape * total(expected * growth * p) - exact * data_u
            ys = shape * total(expected * growth * q) - exact * data_y
            ss = total(expected * (growth**2 + wiggle)) + power + exact * (in_u * drag - in_s) + (1 - exact) * 0.3
            ss, us, ys = ss + drag * (2 * us + drag * uu), free * (us + drag * uu), free * (ys + drag * uy)
            ss = free * (ss - ys**2 / yy) + (1 - free)
            us = us - ys * uy / yy
            return yy, ss, uu - uy**2 / yy - us**2 / ss, ys / yy, uy / yy, us / ss

        exact, safe = factor(1.0), factor(0.0)
        peaked = (exact[0] > 0.1 * safe[0]) & (exact[1] > 0.1 * safe[1]) & (pinned | (exact[2] > 0.1 * safe[2]))
        yy, ss, gg, ys, yg, sg = (xp.where(peaked, one, other) for one, other in zip(exact, safe, strict=True))
        to_s = free * (in_s + drag * in_u) - ys * in_y
        to_gap = in_u - yg * in_y - sg * to_s
        step_gap = xp.where(pinned, 0, to_gap / gg)
        step_s = to_s / ss - sg * step_gap
        step_y = in_y / yy - ys * step_s - yg * step_gap
        gain = (in_y**2 / yy + to_s**2 / ss + to_gap * step_gap) / 2

        rise = shape * (p * (step_gap + drag * step_s) + q * step_y) + growth * step_s
        room = 1.5 + xp.maximum(-exponent - xp.log(xp.maximum(mass, 1)), 0)
        stride = 1 / xp.maximum(xp.maximum(xp.max(rise / room, axis=0), xp.abs(step_s) * 2), 1)
        log_shape = log_shape + stride * step_s
        return _Step(
            level=level + stride * step_gap + drag + given.edge * xp.exp(-log_shape),
            y=y + stride * step_y,
            log_shape=log_shape,
            height=height + gain,
            gain=xp.where(peaked, gain, 1 + gain),
            log_determinant=xp.log(yy * ss),
            pull=to_gap,
            gap_sd=gg**-0.5,
            log_shape_sd=xp.sqrt(1 / ss + sg**2 / gg),
            y_per_gap=ys * sg - yg,
            log_shape_per_gap=-sg,
        )

    def climb(level: Array, y: Array, log_shape: Array, pinned: bool) -> _Step:
        def step(state: _Step) -> Any:
            state = newton(state.level, state.y, state.log_shape, pinned)
            return state, state.gain > 3e-4

        return backend.settle(step, _Step(level, y, log_shape, *[xp.zeros_like(level)] * 8), 16)

    # Start by least squares, as if each arm's exponential were at its count of failures.
    shape = given.first_shape + xp.zeros_like(failed_sum)
    mass = power_sums(shape)[0]
    weight = xp.where(mass > 0, (failures + 0.1) * shape**2, 0)
    wanted = xp.log((failures + 0.3) / xp.maximum(mass, 1)) / shape - longest - given.constant
    precision = level_prior(total(weight * wanted) / total(weight) - given.level)[1]
    uu, uy = total(weight * p * p) + precision, total(weight * p * q) - given.tilt * precision
    yy = total(weight * q * q) + given.tilt**2 * precision + 1
    in_u = total(weight * p * wanted) + precision * given.level
    in_y = total(weight * q * wanted) - given.tilt * precision * given.level
    level = (in_u - uy / yy * in_y) / (uu - uy**2 / yy)
    peak = climb(level, (in_y - uy * level) / yy, xp.log(shape), False)

    # r* is unsteady near the peak, and hard to reach far from it, so we stop short or go beyond, and extend.
    gap = peak.level - given.edge * xp.exp(-peak.log_shape)
    side, distance = xp.where(gap > 0, -1, 1), xp.abs(gap) / peak.gap_sd
    travel = xp.clip(distance, 0.6, given.far)
    move = side * travel * peak.gap_sd
    log_shape = peak.log_shape + xp.clip(peak.log_shape_per_gap * move, -0.7, 0.4)
    edge = climb(gap + move + given.edge * xp.exp(-log_shape), peak.y + peak.y_per_gap * move, log_shape, True)
    root = xp.sqrt(2 * (peak.height - edge.height))
    log_ratio = xp.log(-side * edge.pull * peak.gap_sd / root) + (edge.log_determinant - peak.log_determinant) / 2
    score = root + log_ratio / root
    sure = (peak.gain < 3e-3) & (edge.gain < 3e-3 + 0.1 * xp.maximum(score - given.far + 2, 0))
    sure &= (distance <= given.far) | (score > given.far - 3)
    score = xp.where(sure, side * (score + xp.minimum(distance - travel, 0)), xp.nan)
    log_likelihood = peak.height - peak.log_determinant / 2 + xp.log(peak.gap_sd)
    log_shape_sd = xp.where(peak.gain < 3e-3, xp.minimum(peak.log_shape_sd, 2), xp.nan)
    return xp.stack([score, log_likelihood, peak.log_shape, log_shape_sd])
