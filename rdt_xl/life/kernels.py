"""The compiled forms of the screen, the likelihood ratio and the plane's quadrature. Importing this imports JAX.

Every array has one fixed shape, and loops run for as many units as there are, so each is compiled once for all plans.
"""

import functools
import operator
from collections.abc import Callable
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np

from rdt_xl import limits
from rdt_xl.compiling import compiled
from rdt_xl.life import plane, ratio, screen
from rdt_xl.life.arrays import Array, Backend
from rdt_xl.life.plane import Peak, Plane, Rule
from rdt_xl.life.posterior import Effort, in_pieces

BLOCK = 1024  # simulated tests in one call
ARMS = limits.LIFE_ARMS
_ROWS_AT_ONCE = 4
_ROWS = limits.LIFE_UNITS + _ROWS_AT_ONCE
_PEAK_LANES, _QUADRATURE_LANES = 1024, 64
_FEW_ARMS = 2


def _total(terms: Array) -> Array:
    # Written out, a short sum fuses with what surrounds it, where a reduction would not.
    return functools.reduce(operator.add, [terms[index] for index in range(len(terms))])


JAX = Backend(jnp, jax.lax.while_loop, _total)


class Units(NamedTuple):
    """Where a plan's units lie among the rows of a block of times."""

    times: Array  # (row, test)
    first_rows: Array  # (arm,)
    counts: Array


def packed(times: list[np.ndarray]) -> np.ndarray:
    """The arms' times, each (unit, test), one below the other as (block, row, test)."""
    blocks = -(-times[0].shape[1] // BLOCK)
    # Rows that are never written take no memory, and JAX reads an aligned array without copying it.
    memory = np.zeros(blocks * _ROWS * BLOCK + 16, np.float32)
    start = -memory.ctypes.data % 64 // 4
    result, row = memory[start : start + blocks * _ROWS * BLOCK].reshape(blocks, _ROWS, BLOCK), 0
    for arm in times:
        for block in range(blocks):
            result[block, row : row + len(arm)] = block_of(arm, block)
        row += len(arm)
    return result


def block_of(values: np.ndarray, block: int) -> np.ndarray:
    return _widened(values[..., block * BLOCK : (block + 1) * BLOCK], BLOCK)


def _widened(values: np.ndarray, size: int) -> np.ndarray:
    """Filled up with copies of the last lane, which converge as it does."""
    if values.shape[-1] == size:
        return values
    return values[..., np.minimum(np.arange(size), values.shape[-1] - 1)]


def all_arms(values: np.ndarray, fill: float = 0.0) -> np.ndarray:
    return np.concatenate([values, np.full((ARMS - len(values), *values.shape[1:]), fill, values.dtype)])


def _power_sums(units: Units, longest: Array, shape: Array) -> Array:
    def add_arm(arm: Any, sums: Array) -> Array:
        def add_rows(chunk: Any, sums: Any) -> Any:
            done = chunk * _ROWS_AT_ONCE
            rows = jax.lax.dynamic_slice_in_dim(units.times, units.first_rows[arm] + done, _ROWS_AT_ONCE)
            lag = rows.astype(shape.dtype) - top
            terms = jnp.where((done + jnp.arange(_ROWS_AT_ONCE) < units.counts[arm])[:, None], jnp.exp(shape * lag), 0)
            return sums[0] + _total(terms), sums[1] + _total(terms * lag), sums[2] + _total(terms * lag * lag)

        top, zero = longest[arm], jnp.zeros_like(shape)
        chunks = (units.counts[arm] + _ROWS_AT_ONCE - 1) // _ROWS_AT_ONCE
        return sums.at[:, arm].set(jnp.stack(jax.lax.fori_loop(0, chunks, add_rows, (zero, zero, zero))))

    return jax.lax.fori_loop(0, jnp.count_nonzero(units.counts), add_arm, jnp.zeros((3, *longest.shape), shape.dtype))


@compiled
def screen_block(units: Units, given: screen.Setting, failures: Array, failed_sum: Array, longest: Array) -> Array:
    return screen.screen(JAX, functools.partial(_power_sums, units, longest), given, failures, failed_sum, longest)


@compiled
def ratio_block(units: Units, data: ratio.Evidence) -> Array:
    return ratio.signed_root(JAX, functools.partial(_power_sums, units, data.longest), data)


def _for_arms(arms: Array, job: Callable[[Plane], Any], lanes: Plane) -> Any:
    """Most plans have one or two stresses, and need not pay for five."""
    few = Plane._make([*(part[:_FEW_ARMS] for part in lanes[:4]), lanes.edge])
    return jax.lax.cond(arms <= _FEW_ARMS, lambda: job(few), lambda: job(lanes))


@compiled
def _peak_lanes(arms: Array, lanes: Array, edge: Array) -> Array:
    return _for_arms(arms, lambda some: jnp.stack(plane.find_peak(JAX, some)), Plane._make([*lanes, edge]))


@compiled
def _integrate_lanes(arms: Array, lanes: Array, rest: Array, nodes: Rule) -> Array:
    def job(some: Plane) -> Array:
        return jnp.stack(plane.integrate(JAX, some, Peak(*rest[1:]), nodes))

    return _for_arms(arms, job, Plane._make([*lanes, rest[0]]))


def _stacked(lanes: Plane, size: int) -> np.ndarray:
    stacked = np.zeros((4, ARMS, size))
    stacked[0] = -700  # an arm with no units expects no failures
    for place in range(4):
        stacked[place, : len(lanes.base)] = _widened(lanes[place], size)
    return stacked


def _find_peak(lanes: Plane) -> Peak:
    def job(some: Plane) -> np.ndarray:
        found = _peak_lanes(len(some.base), _stacked(some, _PEAK_LANES), _widened(some.edge, _PEAK_LANES))
        return found[:, : len(some.edge)]

    return Peak(*in_pieces(job, _PEAK_LANES, lanes))


def _integrate(lanes: Plane, peak: Peak, nodes: Rule) -> tuple[np.ndarray, np.ndarray]:
    def job(some: Plane, peak: Peak) -> np.ndarray:
        rest = _widened(np.array([some.edge, *peak]), _QUADRATURE_LANES)
        return _integrate_lanes(len(some.base), _stacked(some, _QUADRATURE_LANES), rest, nodes)[:, : len(some.edge)]

    mass, met = in_pieces(job, _QUADRATURE_LANES, lanes, peak)
    return mass, met


QUICK = Effort(_find_peak, _integrate, shape_nodes=13, fall=8.5, fineness=1, spacing=1.2, tolerance=4e-4)
