"""Answers simulated from a known prior must give that prior back."""

import numpy as np
import pytest
from scipy import stats

from rdt_xl import udfs
from rdt_xl.cells.life_priors import read_life_prior, read_shape, read_site_var
from rdt_xl.life import Gamma, InverseGamma

QUARTILES = [0.25, 0.5, 0.75]
POINTS = stats.qmc.Sobol(5, seed=1).random(2**17).T

PRIORS = {
    "vessels": (
        "weibull(intercept=-40, intercept_var=1, shape=gamma(20, 13), slope=1, slope_var=0.01, site_var=0.3)",
        [25, 27, 29],
    ),
    "uncertain sites": (
        "weibull(intercept=-20, intercept_var=9, shape=gamma(8, 4), slope=3, slope_var=0.81, covariance=-2.5,"
        "site_var=invgamma(3, 0.5), link=log)",
        [10, 25, 70],
    ),
    "heat": (
        "weibull(intercept=12, intercept_var=10, shape=2, slope=0.7, slope_var=0.01, covariance=0.3, link=arrhenius)",
        [40, 85, 150],
    ),
    "not accelerated": ("weibull(intercept=-8, intercept_var=0.2, shape=gamma(20, 13), site_var=0.1)", [None]),
}


def quartiles_of_life(prior, stress):
    """Of the time by which two thirds have failed."""
    x = 0 if stress is None else prior.link(stress)
    spread = np.sqrt(prior.intercept_var + 2 * x * prior.covariance + x**2 * prior.slope_var)
    shape, site_var = prior.shape, prior.site_var
    if isinstance(shape, Gamma):
        shape = stats.gamma.ppf(POINTS[0], shape.shape, scale=1 / shape.rate)
    if isinstance(site_var, InverseGamma):
        site_var = stats.invgamma.ppf(POINTS[1], site_var.shape, scale=site_var.rate)
    level, site = stats.norm.ppf(POINTS[2:4])
    log_rate = prior.intercept + prior.slope * x + spread * level + np.sqrt(site_var) * site
    return np.exp(np.quantile(np.log(np.log(3)) / shape - log_rate, QUARTILES)).tolist()


@pytest.mark.parametrize(("text", "stresses"), PRIORS.values(), ids=PRIORS)
def test_stage_three(text, stresses):
    prior = read_life_prior(text, "prior")
    lives = [[stress, *quartiles_of_life(prior, stress)] for stress in stresses]
    fitted = read_life_prior(udfs.RDT_LIFE_ELICIT(lives, str(prior.shape), str(prior.site_var), str(prior.link)), "fit")
    assert (fitted.shape, fitted.site_var, fitted.link) == (prior.shape, prior.site_var, prior.link)
    assert (fitted.intercept, fitted.slope) == pytest.approx((prior.intercept, prior.slope), rel=0.005)
    for stress, *answers in lives:
        assert quartiles_of_life(fitted, stress) == pytest.approx(answers, rel=0.01)
    if text != PRIORS["vessels"][0]:  # three stresses so close together cannot tell its two variances apart
        variances = [(each.intercept_var, each.slope_var, each.covariance) for each in (fitted, prior)]
        assert variances[0] == pytest.approx(variances[1], rel=0.03)


@pytest.mark.parametrize(("shape", "rate"), [(20, 13), (3, 4), (400, 100)])
def test_stage_one_either_way_up(shape, rate):
    ratios = (np.log(2 / 3) / np.log(1 / 3)) ** (1 / stats.gamma.ppf(QUARTILES, shape, scale=1 / rate))
    for answers in (ratios, 1 / ratios, 1 / ratios[::-1]):
        fitted = read_shape(udfs.RDT_LIFE_ELICIT_SHAPE([answers.tolist()]), "fit")
        assert (fitted.shape, fitted.rate) == pytest.approx((shape, rate), rel=1e-5)


@pytest.mark.parametrize(("a", "b"), [(2, 2), (0.8, 0.05), (15, 1)])
def test_stage_two(a, b):
    ratios = np.exp(np.sqrt(2 * b / a) * stats.t.ppf([0.6, 0.8], 2 * a))
    fitted = read_site_var(udfs.RDT_LIFE_ELICIT_SITE([[0.6, 0.8]], [ratios.tolist()]), "fit")
    assert (fitted.shape, fitted.rate) == pytest.approx((a, b), rel=1e-5)


def test_normal_tails_or_one_answer_give_a_fixed_variance():
    ratios = np.exp(np.sqrt(2 * 0.3) * stats.norm.ppf([0.6, 0.8])).tolist()
    assert udfs.RDT_LIFE_ELICIT_SITE([[0.6, 0.8]], [ratios]) == pytest.approx(0.3)
    assert udfs.RDT_LIFE_ELICIT_SITE(0.2, 1 / ratios[1]) == pytest.approx(0.3)


@pytest.mark.parametrize(
    ("name", "args", "words"),
    [
        ("RDT_LIFE_ELICIT_SHAPE", [[[0.5, 0.4, 0.6]]], ["0.5", "0.4", "conflict"]),
        ("RDT_LIFE_ELICIT_SHAPE", [[[0.5, 0.9, 1.2]]], ["1.2", "between 0 and 1"]),
        ("RDT_LIFE_ELICIT_SITE", [1, 2], ["probability 1"]),
        ("RDT_LIFE_ELICIT_SITE", [0.5 + 1e-15, 2], ["not 0.5"]),
        ("RDT_LIFE_ELICIT_SITE", [1e-300, 0.5], ["between 0 and 1"]),
        ("RDT_LIFE_ELICIT_SITE", [0.8, 0.5], ["0.5", "above 1"]),
        ("RDT_LIFE_ELICIT_SITE", [[[0.6, 0.8]], [[3, 2]]], ["3 (probability 0.6)", "2 (probability 0.8)"]),
        ("RDT_LIFE_ELICIT", [[[25, 900, 800, 1000]], 2], ["900", "800"]),
        ("RDT_LIFE_ELICIT", [[[25, 900, 1000, 1100]], 2, 1], ["900", "1100", "site_var"]),
        ("RDT_LIFE_ELICIT", [[[1, 90, 100, 110], [2, 5, 10, 20], [3, 0.9, 1, 1.1]], 2], ["1, 2, 3", "covariance"]),
        ("RDT_LIFE_ELICIT", [[[1, 90, 100, 110], [2, 900, 1000, 1100], [3, 0.9, 1, 1.1]], 2], ["medians", "link"]),
    ],
)
def test_answers_in_conflict_are_named(name, args, words):
    message = getattr(udfs, name)(*args)
    assert message.startswith("#RDT: ")
    assert all(word in message for word in words), message
