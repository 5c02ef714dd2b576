"""Priors, analyses and histories that the pass/fail tests share."""

import numpy as np
from hypothesis import strategies as st

from rdt_xl.passfail import Beta, Consumers, Exact, Gamma, Hierarchical, History, Known, Mixture, Normal

DIESEL = Hierarchical(Beta(78, 2), Gamma(200, 1))
PAPER_MIXTURE = Mixture(((0.6, Beta(106, 2)), (0.4, Beta(38, 2))))
FEW_SITES = History((40, 60, 25, 110), (1, 2, 3, 0))

DESIGNS = {
    "known": Known(0.97),
    "beta": Beta(48, 2),
    "mixture": Mixture(((0.5, Beta(106, 2)), (0.3, Beta(9, 1)), (0.2, Known(0.96)))),
    "hierarchical": Hierarchical(Beta(29, 1), Gamma(4, 0.1)),
    "fixed size": Hierarchical(Beta(29, 1), 60.0),
    "fixed mean": Hierarchical(Known(0.97), Gamma(4, 0.1)),
    "mixed mean": Hierarchical(PAPER_MIXTURE, Gamma(20, 0.2)),
    "mixed hierarchical": Mixture(((0.5, DIESEL), (0.5, Beta(18, 1)))),
}
RULES = {
    "exact": Exact(),
    "normal": Normal(),
    "sceptical": Beta(3, 2),
    "mixture": Mixture(((0.3, Beta(40, 2)), (0.7, Beta(10, 2)))),
    "hierarchical": Hierarchical(Beta(18, 2), Gamma(8, 0.2)),
}
ANALYSES = {**RULES, "consumers": Consumers(((0.6, Beta(30, 2)), (0.3, Exact()), (0.1, Normal())))}


def simulated_history(sites, reliability, size, demands, seed=0):
    random = np.random.default_rng(seed)
    counts = random.integers(demands // 2, demands + 1, sites)
    failures = random.binomial(counts, random.beta(size * (1 - reliability), size * reliability, sites))
    return History(counts.tolist(), failures.tolist())


def spread_over(low, high):
    """Numbers spread evenly in their logarithm."""
    return st.floats(np.log(low), np.log(high)).map(lambda log: float(np.exp(log)))


targets = spread_over(0.01, 0.5).map(lambda failing: 1 - failing)
alphas = st.floats(0.011, 0.29)
betas = st.builds(Beta, spread_over(0.5, 300), spread_over(0.3, 8))
beta_mixtures = st.lists(st.tuples(spread_over(0.01, 10), betas), min_size=2, max_size=3).map(tuple).map(Mixture)
plain_priors = betas | beta_mixtures
hierarchicals = st.builds(
    Hierarchical, betas, spread_over(2, 500) | st.builds(Gamma, spread_over(1, 100), spread_over(0.02, 2))
)
rules = st.just(Exact()) | st.just(Normal()) | plain_priors
