"""A smooth line through simulated assurances."""

from collections.abc import Sequence

import numpy as np
from scipy import optimize

# Neighbouring sizes share their random numbers, so they scatter about the line by much less than a standard error.
_SCATTER, _FURTHEST = 0.5, 2.0
_TRUE_FALL = 2.0  # standard errors


def smoothed(sizes: Sequence[int], assurances: Sequence[float], errors: Sequence[float]) -> list[float]:
    """The stiffest penalised line in log(size) that the errors allow. It never falls, unless the curve truly does."""
    distinct, first, places = np.unique(sizes, return_index=True, return_inverse=True)
    values, error = np.array(assurances)[first], np.maximum(np.array(errors)[first], 1e-4)
    line = _stiffest(np.log(distinct), values, error) if len(distinct) > 2 else values
    if (np.maximum.accumulate(line) - line <= _TRUE_FALL * error).all():
        line = optimize.isotonic_regression(line, weights=error**-2).x
    return np.clip(line, 0, 1)[places].tolist()


def _stiffest(x: np.ndarray, values: np.ndarray, error: np.ndarray) -> np.ndarray:
    slopes = np.diff(np.eye(len(x)), axis=0) / np.diff(x)[:, None]
    bends = np.diff(slopes, axis=0) / np.sqrt(x[2:] - x[:-2])[:, None]
    _, roughness, patterns = np.linalg.svd(bends * error, full_matrices=False)
    amounts = patterns @ (values / error)
    for stiffness in np.geomspace(1e8, 1e-6, 57):
        residuals = (amounts * stiffness * roughness**2 / (1 + stiffness * roughness**2)) @ patterns
        if np.sqrt(np.mean(residuals**2)) <= _SCATTER and np.abs(residuals).max() <= _FURTHEST:
            return values - residuals * error
    return values
