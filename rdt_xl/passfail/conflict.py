"""How surprising a history is to a prior."""

import numpy as np
from scipy import special

from rdt_xl.passfail.history import History
from rdt_xl.passfail.numerics import Floats
from rdt_xl.passfail.priors import Beta, Gamma, Hierarchical, Known, Prior, leaves

# A rank-1 lattice: evenly spread points in the unit cube, with nothing random in them.
_POINTS = (np.outer([1, 1487, 1193], np.arange(4096)) % 4096 + 0.5) / 4096


def history_conflict(prior: Prior, history: History | None) -> float:
    """The two-sided chance, under the prior, of a total of failures as extreme as the history's, to about 0.01."""
    demands = np.array(history.demands if history else (), dtype=float)
    total, failures = demands.sum(), sum(history.failures) if history else 0
    if total == 0:
        return 1.0
    as_few = as_many = 0.0
    for share, leaf in leaves(prior):
        pooled = _pooled_reliabilities(leaf, demands)
        as_few += share * (special.betainc(total - failures, failures + 1, pooled).mean() if failures < total else 1)
        as_many += share * (special.betainc(failures, total - failures + 1, 1 - pooled).mean() if failures else 1)
    return round(min(1.0, 2 * float(min(as_few, as_many))), 3)


def _pooled_reliabilities(prior: Known | Beta | Hierarchical, demands: Floats) -> Floats:
    if isinstance(prior, Known):
        return np.array([prior.reliability])
    if isinstance(prior, Beta):
        return special.betaincinv(prior.a, prior.b, _POINTS[0])
    assert isinstance(prior.mean, Beta | Known)
    mean = _pooled_reliabilities(prior.mean, demands).clip(1e-15, 1 - 1e-15)
    size = (
        special.gammaincinv(prior.size.shape, _POINTS[1]) / prior.size.rate
        if isinstance(prior.size, Gamma)
        else prior.size
    )
    # The sites together act as one site that gives their total the same variance. With one site that is exact.
    total = float(demands.sum())
    same_site = float(demands @ (demands - 1)) / max(total * (total - 1), 1)
    pooled_size = np.clip((size + 1) / max(same_site, 1e-12) - 1, 1e-6, 1e9)
    return special.betaincinv(pooled_size * mean, pooled_size * (1 - mean), _POINTS[2])
