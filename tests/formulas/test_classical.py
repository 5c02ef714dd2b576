import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from rdt_xl import udfs
from tests.passfail.cases import alphas, spread_over, targets


@given(st.integers(1, 3000), st.floats(0, 0.5), targets, spread_over(0.4, 8), alphas)
def test_a_product_just_at_the_target_passes_with_chance_alpha(n, share, reliability, shape, alpha):
    failures, target = int(n * share), udfs.RDT_LIFE_TARGET(100, reliability)
    time = udfs.RDT_TEST_TIME(n, failures, target, shape, alpha)
    failing = 1 - reliability ** ((time / 100) ** shape)
    assert stats.binom.cdf(failures, n, failing) == pytest.approx(alpha, rel=1e-7)
    assert udfs.RDT_TEST_UNITS(time, failures, target, shape, alpha) == n
    assert udfs.RDT_TEST_UNITS(time * (1 - 1e-6), failures, target, shape, alpha) == n + 1


def test_mtbf_time_is_half_a_chi_square():
    assert udfs.RDT_MTBF_TIME(1000, 6, 0.2) == pytest.approx(1000 * stats.chi2.ppf(0.8, 14) / 2)


@given(spread_over(1.05, 20), alphas, alphas)
def test_the_mtbf_plan_is_the_shortest_that_keeps_both_risks(ratio, producer, consumer):
    [[time, failures, producer_risk, consumer_risk]] = udfs.RDT_MTBF_PLAN(1000 * ratio, 1000, producer, consumer)
    assert stats.poisson.cdf(failures, time / 1000) == pytest.approx(consumer) == consumer_risk
    assert stats.poisson.sf(failures, time / 1000 / ratio) == pytest.approx(producer_risk)
    assert producer_risk <= producer
    if failures:
        shorter = udfs.RDT_MTBF_TIME(1000, failures - 1, consumer)
        assert stats.poisson.sf(failures - 1, shorter / 1000 / ratio) > producer


@pytest.mark.parametrize(
    ("name", "args", "words"),
    [
        ("RDT_MTBF_PLAN", [1000, 2000, 0.1, 0.1], "Swap"),
        ("RDT_MTBF_PLAN", [1000.0001, 1000, 0.1, 0.1], "further apart"),
        ("RDT_TEST_TIME", [5, 5, "target(100, 0.9)", 2], "cannot fail"),
        ("RDT_TEST_UNITS", [1e-9, 0, "target(100, 0.9)", 2], "Test for longer"),
        ("RDT_TEST_UNITS", [48, 0, 0.9, 2], "RDT_LIFE_TARGET"),
    ],
)
def test_messages(name, args, words):
    assert words in getattr(udfs, name)(*args)
