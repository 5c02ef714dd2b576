"""One algorithm serves NumPy, for a real test of any size, and compiled JAX, for many simulated ones."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

Array = Any


@dataclass(frozen=True)
class Backend:
    xp: Any  # numpy or jax.numpy
    while_loop: Callable[[Callable[[Any], Any], Callable[[Any], Any], Any], Any]
    total: Callable[[Array], Array]  # the sum over the first axis
    inner_float: type  # for the innermost sums, where most of the time goes

    def settle(self, step: Callable[[Any], tuple[Any, Array]], state: Any, most: int) -> Any:
        """Repeat `state, unsettled = step(state)` until no entry is unsettled, at most `most` times."""

        def advance(carried: Any) -> Any:
            state, unsettled = step(carried[0])
            return state, carried[1] + 1, self.xp.any(unsettled)

        return self.while_loop(lambda carried: carried[2] & (carried[1] < most), advance, (state, 0, True))[0]

    def repeat(self, times: Any, step: Callable[[Any, Any], Any], state: Any) -> Any:
        """Apply `step(index, state)` a number of times that need not be known when compiling."""
        return self.while_loop(lambda c: c[0] < times, lambda c: (c[0] + 1, step(*c)), (0, state))[1]


def _while_loop(going: Callable[[Any], Any], step: Callable[[Any], Any], state: Any) -> Any:
    while going(state):
        state = step(state)
    return state


NUMPY = Backend(np, _while_loop, lambda terms: np.sum(terms, axis=0), np.float64)
