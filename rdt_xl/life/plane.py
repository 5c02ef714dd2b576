"""The posterior of level and slope, for a known shape and site variance.

In coordinates where the prior is standard normal, its logarithm is

    sum over arms of (failures * change - exp(base + change)) - (x² + y²) / 2,   change = along * x + across * y,

which is concave. So it has one peak, and falls away along every line: we find where it has fallen to nothing, and put
Gauss-Legendre nodes between there and the peak. That holds for any prior and any number of failures, where a rule
that assumes a bell shape does not. The target is met where x <= edge.

The last axis of every array runs over independent problems, called lanes.
"""

import functools
from typing import Any, NamedTuple

import numpy as np

from rdt_xl.life.arrays import Array, Backend

MOST_FINENESS = 12
_X_NODES, _Y_NODES = 7, 5  # in each panel, for each step of fineness
_LARGEST_EXPONENT = 250.0


class Plane(NamedTuple):
    base: Array  # (arm, lane), like the next three
    along: Array
    across: Array
    failures: Array
    edge: Array  # (lane,)


class Peak(NamedTuple):
    x: Array
    y: Array
    height: Array
    x_sd: Array
    log_mass: Array  # by Laplace's approximation


class Rule(NamedTuple):
    """Nodes and weights on (0, 1), in `fineness` rows and padded, so that a finer rule needs no new compiling."""

    fineness: int
    fall: float  # how far the log density must fall before the rest is left out
    x: Array  # (2, row, node)
    y: Array


@functools.cache
def rule(fineness: int) -> Rule:
    def rows(count: int) -> np.ndarray:
        nodes, weights = np.polynomial.legendre.leggauss(count * fineness)
        padded = np.zeros((2, MOST_FINENESS, count))
        padded[:, :fineness] = np.reshape([(nodes + 1) / 2, weights / 2], (2, fineness, count))
        return padded

    return Rule(fineness, 8.0 if fineness == 1 else 12.0, rows(_X_NODES), rows(_Y_NODES))


def _exp(xp: Any, exponent: Array) -> Array:
    return xp.exp(xp.minimum(exponent, _LARGEST_EXPONENT))


def _relinearise(xp: Any, old: Array, new: Array, reach: Array, tolerance: float) -> tuple[Array, Array]:
    """Where to linearise each exponential next, and whether it is still moving.

    Newton's method overshoots up an exponential and then crawls back. Letting the point of linearisation rise only
    by the logarithm of the step cures that without a line search. `reach` is -log of the squared coefficients: below
    it, an exponential is too small to bend the density.
    """
    free = xp.maximum(old, reach)
    limited = xp.minimum(new, free + xp.log(1 + xp.maximum(new - free, 0)))
    return xp.minimum(limited, _LARGEST_EXPONENT), (xp.maximum(old, new) > reach - 12) & (xp.abs(new - old) > tolerance)


def find_peak(backend: Backend, plane: Plane) -> Peak:
    xp, total = backend.xp, backend.total
    base, along, across, failures, _ = plane
    reach = -xp.log(along**2 + across**2 + 1e-12)

    def curvature(expected: Array) -> tuple[Array, Array, Array]:
        in_y = 1 + total(expected * across**2)
        tilt = total(expected * along * across) / in_y
        # A sum of squares, which cannot cancel as the usual determinant does under a vague prior.
        return in_y, tilt, 1 + tilt**2 + total(expected * (along - tilt * across) ** 2)

    def step(state: Any) -> Any:
        point = state[0]
        expected = xp.exp(point)
        in_y, tilt, in_x = curvature(expected)
        pull = failures - expected * (1 + base - point)
        x = total(pull * (along - tilt * across)) / in_x
        y = total(pull * across) / in_y - tilt * x
        point, moving = _relinearise(xp, point, base + along * x + across * y, reach, 1e-3)
        return (point, x, y), moving

    zero = xp.zeros_like(base[0])
    _, x, y = backend.settle(step, (xp.log(failures + 0.5), zero, zero), 80)
    change = along * x + across * y
    expected = _exp(xp, base + change)
    in_y, _, in_x = curvature(expected)
    height = total(failures * change - expected) - (x**2 + y**2) / 2
    return Peak(x, y, height, in_x**-0.5, height - xp.log(in_x * in_y) / 2)


def _ridge(backend: Backend, plane: Plane, peak: Peak, x: Array) -> tuple[Array, Array, Array]:
    """For x of (node, lane): the best y, each arm's exponent there, and the log density less the peak's."""
    xp, total = backend.xp, backend.total
    base, along, across, failures = (part[:, None] for part in plane[:4])
    at_x, reach = base + along * x, -xp.log(across**2 + 1e-30)

    def step(state: Any) -> Any:
        point = state[0]
        expected = xp.exp(point)
        y = total(across * (failures - expected * (1 + at_x - point))) / (1 + total(expected * across**2))
        point, moving = _relinearise(xp, point, at_x + across * y, reach, 0.05)
        return (point, y), moving

    start = xp.minimum(base + along * peak.x + across * peak.y, _LARGEST_EXPONENT)
    _, y = backend.settle(step, (xp.broadcast_to(start, at_x.shape), xp.zeros_like(x)), 40)
    exponent = at_x + across * y
    height = total(failures * (along * x + across * y) - _exp(xp, exponent)) - (x**2 + y**2) / 2
    return y, exponent, height - peak.height


def _x_ends(backend: Backend, plane: Plane, peak: Peak, fall: Array) -> Array:
    """The x on each side of the peak at which the ridge has fallen by a little more than `fall`."""
    xp = backend.xp
    side, aim = xp.array([[-1.0], [1.0]]), 1.15 * fall

    def step(state: Any) -> Any:
        distance, near, far = state
        x = peak.x + side * distance
        _, exponent, height = _ridge(backend, plane, peak, x)
        fallen = xp.maximum(-height, 1e-9)
        steepness = side * (x + backend.total(plane.along[:, None] * (_exp(xp, exponent) - plane.failures[:, None])))
        miss = xp.log(fallen / aim)
        near, far = xp.where(miss < 0, distance, near), xp.where(miss < 0, far, distance)
        newton = distance - miss * fallen / xp.maximum(steepness, 1e-300)
        better = xp.where((newton > near) & (newton < far) & (miss < 100), newton, (near + far) / 2)
        moving = xp.abs(miss) > 0.14
        return (xp.where(moving, better, distance), near, far), moving

    # The prior alone makes the density fall at least as fast as a standard normal.
    furthest = xp.sqrt(2 * aim) * xp.ones((2, len(peak.x)))
    return peak.x + side * backend.settle(step, (furthest * peak.x_sd, 0 * furthest, 1.01 * furthest), 50)[0]


def _mass_at(backend: Backend, plane: Plane, peak: Peak, nodes: Rule, x: Array) -> Array:
    """The integral over y at each x of (node, lane), relative to the peak."""
    xp, total = backend.xp, backend.total
    y, exponent, height = _ridge(backend, plane, peak, x)
    expected = _exp(xp, exponent)
    pull = total(plane.across * plane.failures) - y
    # From here on the axes are ([arm,] side, node, lane), with y measured outward from the ridge.
    side = xp.array([-1.0, 1.0])[:, None, None]
    rate, exponent = side * plane.across[:, None, None], exponent[:, None]
    level, pull = total(expected), side * pull

    def fallen(distance: Array) -> tuple[Array, Array]:
        terms = _exp(xp, exponent + rate * distance)
        return total(terms) - level + distance * (distance / 2 - pull), total(rate * terms) + distance - pull

    # Start from the bell's width, or from where one rising exponential alone falls far enough if that is nearer.
    bell = xp.sqrt(2 * nodes.fall / (1 + total(expected * plane.across[:, None] ** 2)))
    rise = xp.log(expected + nodes.fall + xp.sqrt(2 * nodes.fall * expected))[:, None] - exponent
    wall = xp.min(xp.where(rate > 0, rise / xp.maximum(rate, 1e-300), xp.inf), axis=0)
    furthest = xp.minimum(wall, xp.sqrt(2 * nodes.fall))

    def tighten(_: Any, distance: Array) -> Array:
        drop, steepness = fallen(distance)
        return xp.clip(distance - (drop - nodes.fall) / xp.maximum(steepness, 1e-300), distance / 2, furthest)

    width = backend.repeat(xp.minimum(2 * nodes.fineness, 5), tighten, xp.minimum(bell, furthest))

    start, change, offset, pulled, span, y_rule = (
        part.astype(backend.inner_float)
        for part in (exponent, rate * width, height + level, pull * width, width, nodes.y.reshape(2, -1))
    )

    def add_node(node: Any, mass: Array) -> Array:
        along, weight = y_rule[:, node]
        terms = total([xp.exp(one + along * more) for one, more in zip(start, change, strict=True)])
        return mass + weight * xp.exp(xp.minimum(offset - terms + along * (pulled - along * span**2 / 2), 20))

    return total(width * backend.repeat(nodes.fineness * _Y_NODES, add_node, xp.zeros_like(span)))


def integrate(backend: Backend, plane: Plane, peak: Peak, nodes: Rule) -> tuple[Array, Array]:
    """The logarithm of the whole mass, and the share of it that meets the target."""
    xp = backend.xp
    left, right = _x_ends(backend, plane, peak, nodes.fall)
    edge = xp.clip(plane.edge, left, right)
    cuts = xp.stack([left, xp.minimum(edge, peak.x), xp.maximum(edge, peak.x), right])
    starts, widths = cuts[:-1, None], (cuts[1:] - cuts[:-1])[:, None]

    def add_row(row: Any, panels: Array) -> Array:
        x = starts + widths * nodes.x[0, row][:, None]
        mass = _mass_at(backend, plane, peak, nodes, x.reshape(3 * _X_NODES, -1)).reshape(x.shape)
        return panels + (mass * widths * nodes.x[1, row][:, None]).sum(axis=1)

    first, middle, last = backend.repeat(nodes.fineness, add_row, xp.zeros_like(cuts[1:]))
    whole = first + middle + last
    return peak.height + xp.log(whole / (2 * np.pi)), (first + xp.where(edge > peak.x, middle, 0)) / whole
