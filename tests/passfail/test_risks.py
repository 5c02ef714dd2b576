import numpy as np
import pytest
from scipy import stats

from rdt_xl import passfail, udfs
from rdt_xl.passfail import Beta, Gamma, Hierarchical, Mixture
from tests.passfail import cases, oracle

BAYESIAN = ["average", "posterior", "outcome"]
PRIORS = {
    "beta": (Beta(18, 2), None, None),
    "history": (Mixture(((0.5, Beta(18, 2)), (0.5, Beta(6, 1)))), passfail.History((20,), (2,)), None),
    "sites": (Hierarchical(Beta(18, 2), Gamma(8, 0.2)), cases.FEW_SITES, None),
    "consumer": (Beta(18, 2), passfail.History((20,), (1,)), Beta(4, 2)),
}


def brute_risks(kind, design, history, consumer_prior):
    producer = oracle.betas(design, history, points=50)
    consumer = oracle.betas(consumer_prior) if consumer_prior else None

    def risks(n, cutoff):
        if kind == "classical":
            return stats.binom.sf(cutoff, n, 0.05), stats.binom.cdf(cutoff, n, 0.15)
        both = oracle.risks(producer, n, cutoff, 0.95, 0.85, kind)
        return (both[0], oracle.risks(consumer, n, cutoff, 0.95, 0.85, kind)[1]) if consumer else both

    return risks


@pytest.mark.parametrize("kind", ["classical", *BAYESIAN])
@pytest.mark.parametrize("priors", PRIORS.values(), ids=PRIORS)
def test_risks_follow_their_definitions(kind, priors):
    for n, cutoff in [(50, 3), (12, 0), (30, 8)]:
        plan = passfail.risks(n, cutoff, 0.95, 0.85, kind, *priors)
        assert (plan.producer_risk, plan.consumer_risk) == pytest.approx(
            brute_risks(kind, *priors)(n, cutoff), abs=1e-6
        )


@pytest.mark.parametrize("kind", ["classical", *BAYESIAN])
@pytest.mark.parametrize("name", ["beta", "history", "consumer"])
def test_no_smaller_plan_keeps_both_risks(kind, name):
    risks = brute_risks(kind, *PRIORS[name])
    smallest = next(
        (n, cutoff)
        for n in range(1, 200)
        for cutoff in range(min(n, 12))
        if np.all(np.array(risks(n, cutoff)) <= [0.12, 0.08])
    )
    plan = passfail.risk_plan(0.95, 0.85, 0.12, 0.08, kind, *PRIORS[name])
    assert (plan.n, plan.cutoff) == smallest


@pytest.mark.parametrize("kind", BAYESIAN)
def test_a_plan_under_a_hierarchical_prior_keeps_its_risks(kind):
    plan = passfail.risk_plan(0.95, 0.85, 0.05, 0.02, kind, *PRIORS["sites"])
    risks = brute_risks(kind, *PRIORS["sites"])
    assert np.all(np.array(risks(plan.n, plan.cutoff)) <= [0.05, 0.02])
    assert risks(plan.n - 1, plan.cutoff)[1] > 0.02


@pytest.mark.parametrize(("n", "cutoff"), [(4, 3), (300, 5), (300_000, 0)])
def test_a_posterior_risk_after_a_verdict_that_is_hardly_ever_given(n, cutoff):
    prior = Beta(40_000, 1.1) if cutoff else Beta(60_000, 14)
    plan = passfail.risks(n, cutoff, 0.99995, 0.99995, "posterior", prior)
    expected = oracle.risks(oracle.betas(prior), n, cutoff, 0.99995, 0.99995, "posterior")
    assert (plan.producer_risk, plan.consumer_risk) == pytest.approx(expected, abs=1e-7)


def test_close_levels_need_a_large_plan():
    plan = passfail.risk_plan(0.951, 0.95, 0.05, 0.05)
    assert stats.binom.sf(plan.cutoff, plan.n, 0.049) <= 0.05
    assert stats.binom.cdf(plan.cutoff, plan.n, 0.05) <= 0.05
    sizes = np.arange(plan.n - 3000, plan.n)
    assert np.all(stats.binom.sf(stats.binom.ppf(0.05, sizes, 0.05) - 1, sizes, 0.049) > 0.05)


@pytest.mark.parametrize(
    ("args", "words"),
    [
        ([0.9, 0.95, 0.1, 0.1], ["acceptable is 0.9", "swap"]),
        ([0.9, 0.9, 0.1, 0.1], ["No plan", "further apart"]),
        ([0.9, 0.9, 0.1, 0.1, "outcome", "beta(18, 2)"], ["No plan"]),
        ([0.95, 0.9, 0.1, 0.1, "posterior"], ["design is blank"]),
        ([0.95, 0.9, 0.1, 0.1, "average", 0.99], ["rejectable", "classical"]),
    ],
)
def test_a_search_with_no_answer_says_so(args, words):
    message = udfs.RDT_RISK_PLAN(*args)
    assert message.startswith("#RDT: ")
    assert all(word in message for word in words), message
