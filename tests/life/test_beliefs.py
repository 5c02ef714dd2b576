"""What a prior says before any test, against plain draws from it; and the probability plot."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from rdt_xl import life
from rdt_xl.life import LifePrior, Mixture
from rdt_xl.life.beliefs import pass_chance
from rdt_xl.life.plotting import plot_points
from tests.life.cases import DESIGN, MARGINAL, TARGET, lifetimes

COUNT = 400_000
CORRELATED = replace(DESIGN, intercept=-34, intercept_var=4, covariance=-0.19)


def draws(prior):
    """The rate at stress 25, and the shape."""
    random = np.random.default_rng(0)
    covariance = [[prior.intercept_var, prior.covariance], [prior.covariance, prior.slope_var]]
    log_rate = random.multivariate_normal([prior.intercept, prior.slope], covariance, COUNT) @ [1, 25]
    site_var = prior.site_var if isinstance(prior.site_var, float) else 1 / random.gamma(2, 1 / 2, COUNT)
    return np.exp(log_rate + random.normal(0, np.sqrt(site_var), COUNT)), random.gamma(20, 1 / 13, COUNT)


@pytest.mark.parametrize("prior", [MARGINAL, CORRELATED])
def test_the_description_matches_draws(prior):
    rate, shape = draws(prior)
    lives, found = np.log(2) ** (1 / shape) / rate, life.describe(prior, TARGET)
    assert found.life == pytest.approx(np.quantile(lives, [0.5, 0.05, 0.95]), rel=0.02)
    assert found.shape == pytest.approx(stats.gamma.ppf([0.5, 0.05, 0.95], 20, scale=1 / 13))
    assert found.slope == pytest.approx(stats.norm.ppf([0.5, 0.05, 0.95], 1, prior.slope_var**0.5))
    assert found.ceiling == pytest.approx(np.mean(lives >= 4000), abs=0.002)


@pytest.mark.parametrize(
    "prior", [MARGINAL, CORRELATED, replace(MARGINAL, intercept_var=0, slope_var=0, site_var=1e-4)]
)
@pytest.mark.parametrize(("units", "failures"), [(1, 0), (12, 1), (3000, 150)])
def test_the_chance_of_passing_a_fixed_plan_matches_draws(prior, units, failures):
    rate, shape = draws(prior)
    expected = stats.binom.cdf(failures, units, -np.expm1(-((rate * 2000) ** shape))).mean()
    assert pass_chance(units, 2000, failures, TARGET, prior) == pytest.approx(expected, abs=0.002)


@pytest.mark.parametrize("prior", [DESIGN, Mixture((1, 2), (DESIGN, MARGINAL))])
@pytest.mark.parametrize("chance", [1e-4, 0.05, 0.9])
def test_a_sceptical_prior_gives_the_target_its_chance(prior, chance):
    assert life.ceiling(TARGET, life.sceptical(prior, TARGET, chance)) == pytest.approx(chance, rel=1e-4)


def test_only_the_intercept_of_a_sceptical_prior_moves():
    found = life.sceptical(DESIGN, TARGET, 0.1)
    assert found == replace(DESIGN, intercept=found.intercept)
    with pytest.raises(ValueError, match="No intercept gives"):
        life.sceptical(LifePrior(-34, 0, 2.0, 1), TARGET)


def test_plot_points_allow_for_suspensions():
    # By hand: the ranks are 1, then 1 + (6 - 1) / (1 + 3) = 2.25, then 2.25 + (6 - 2.25) / (1 + 1) = 4.125.
    data = lifetimes(
        (5, 50, 1, 1), (5, 10, 1, 1), (5, 20, 0, 1), (5, 30, 1, 1), (5, 30, 0, 1), (3, 99, 1, 3), (4, 9, 0, 1)
    )
    points = plot_points(data, 200)
    assert [point[:2] for point in points] == [(3, 99), (5, 10), (5, 30), (5, 50)]
    assert [point.failed for point in points] == pytest.approx([0.5, 0.7 / 5.4, 1.95 / 5.4, 3.825 / 5.4])


def test_a_thinned_plot_of_censored_weibull_lives_is_straight():
    random = np.random.default_rng(1)
    lives, stops = 100 * random.weibull(2, 20_000), random.uniform(20, 200, 20_000)
    points = plot_points(
        lifetimes(*((None, min(pair), pair[0] < pair[1], 1) for pair in zip(lives, stops, strict=True))), 50
    )
    assert 40 < len(points) <= 50
    assert points[0].time == lives.min()
    assert all(p.height == pytest.approx(2 * np.log(p.time / 100), abs=0.15) for p in points if p.failed > 0.01)
