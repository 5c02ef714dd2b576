"""What the life template's sheets say, against closed forms and the formulas called directly."""

import math

import numpy as np
import pytest
from scipy import optimize, stats

from rdt_xl.cells.life_priors import read_life_prior
from rdt_xl.formulas import call
from tests.workbooks.life_books import SEAL, VESSEL, answers, worked

Z95 = stats.norm.ppf(0.95)
RESULTS = [["Stress", "Time", "Failed"], *([27, time, 1] for time in (4100, 6900, 9000, 12_500))]
RESULTS += [[29, time, 1] for time in (310, 650, 1200, 1400)]
OPTIMISTIC = "weibull(intercept=-38, intercept_var=0.25, shape=1.5, slope=1)"


def prior(book, name="design_used"):
    return read_life_prior(book[name], name)


def test_a_plain_estimate_gives_the_assurance_of_the_closed_form():
    book = worked(SEAL, agreed_units=12, simulations=None)
    # With a known shape and no censoring, the sum of (t / scale) ** 2 is gamma(12), and lr is a limit on that sum.
    limit = optimize.brentq(lambda total: 2 * (total - 12 - 12 * math.log(total / 12)) - Z95**2, 12, 100)
    scale_at_target = 1000 / math.sqrt(-math.log(0.9))
    scales = stats.lognorm(math.log(7000 / 5000) / Z95, scale=7000)
    assert book["assurance"] == pytest.approx(
        scales.expect(lambda scale: stats.gamma.sf(limit * (scale_at_target / scale) ** 2, 12)), abs=0.015
    )
    assert book["ceiling"] == pytest.approx(scales.sf(scale_at_target), abs=1e-6)
    assert book["our_consumer"] == pytest.approx(stats.gamma.sf(limit, 12), abs=0.012)
    assert book["sentence"].startswith("Test 12 units at the use stress. It should take about ")


@pytest.mark.parametrize(
    ("link", "use", "reference", "position"),
    [
        ("exponential", 25, 27, lambda stress: stress),
        ("power law", 200, 450, math.log),
        ("arrhenius", 40, 125, lambda celsius: -11604.518 / (celsius + 273.15)),
        (-1, 300, 400, lambda stress: 1 / stress),
    ],
)
def test_the_guesses_mean_what_their_hints_say_under_every_law(link, use, reference, position):
    stresses = {"use_stress": use, "reference_stress": reference, "stress_1": reference, "stress_2": 2 * reference}
    belief = prior(worked(VESSEL, link=link, best_factor=30, low_factor=12, low_shape=1, site_factor=1.5, **stresses))
    x, reach = position(use), position(reference) - position(use)
    variance = belief.intercept_var + 2 * x * belief.covariance + x**2 * belief.slope_var
    life = -belief.intercept - belief.slope * x
    assert np.exp([life, life - Z95 * math.sqrt(variance)]) == pytest.approx([60_000, 30_000], rel=1e-6)
    factor, doubt = belief.slope * reach, math.sqrt(belief.slope_var) * abs(reach)
    assert np.exp([factor, factor - Z95 * doubt]) == pytest.approx([30, 12], rel=1e-3)
    assert stats.gamma.ppf([0.05, 0.5], belief.shape.shape) / belief.shape.rate == pytest.approx([1, 1.5], rel=1e-4)
    assert math.exp(stats.halfnorm.median() * math.sqrt(2 * belief.site_var)) == pytest.approx(1.5)


def test_the_plan_is_the_smallest_in_its_shares_and_the_sentence_says_it():
    book = worked(VESSEL, stress_2=None, stress_4=29, stress_5=31, share_1=2, share_4=1, share_5=0, stop_1=3000)
    judged = (book["target"], book["design_used"], "lr(link=1)", 0.05, None, 512)
    units = call("RDT_LIFE_SAMPLE_SIZE", 0.8, [[27, 2, 3000], [29, 1, None]], *judged)
    _, (_, low, _), (_, high, _) = plan = call("RDT_LIFE_PLAN", units, [[27, 2, 3000], [29, 1, None]])
    assert book["assurance"] == call("RDT_LIFE_ASSURANCE", plan, *judged) >= 0.8
    assert book["sentence"].startswith(
        f"Test {units} units: {low} at 27 MPa for up to 3,000 hours and {high} at 29 MPa. It should take 3,000 hours."
    )


def test_five_stresses_with_one_stop_time_read_as_a_list():
    stresses = {f"{key}_{n}": value for n in range(1, 6) for key, value in (("stress", 25 + n), ("stop", 1250.5))}
    assert worked(VESSEL, agreed_units=11, **stresses)["sentence"].startswith(
        "Test 11 units: 3 at 26 MPa, 2 at 27 MPa, 2 at 28 MPa, 2 at 29 MPa and 2 at 30 MPa, for up to 1250.5 hours. "
        "It should take 1250.5 hours."
    )


def test_a_split_can_be_adopted_and_the_heat_map_holds_its_assurance():
    book = worked(VESSEL, goal=0.7, most_1=12)
    first, second = book["split_1_at_1"], book["split_1_at_2"]
    assert first <= 12 and first + second == book["split_1_total"] <= book["units"]
    adopted = worked(VESSEL, share_1=first, share_2=second, agreed_units=first + second)
    assert adopted["assurance"] == book["split_1_assurance"] >= 0.7
    counts = book.column("map_units")
    assert book["heat_map"][0][0] == ""
    mapped = worked(VESSEL, share_1=counts[4], share_2=counts[2], agreed_units=counts[4] + counts[2])
    assert book["heat_map"][4][2] == mapped["assurance"]


@pytest.mark.parametrize(
    ("inputs", "warning", "words"),
    [
        ({"stop_1": 700}, "failures_warning", " at 27 MPa. With fewer than 3"),
        ({"stop_1": 700}, "ratio_warning", "too few failures"),
        ({"stress_1": 28, "stress_2": 29}, "stretch_warning", "it lies 3 times their span away"),
        ({"stress_1": 31, "stress_2": 35}, "stretch_warning", "life at the nearest is 400 times shorter"),
        ({"stress_2": 27, "analysis": OPTIMISTIC}, "stretch_warning", "one stress cannot"),
        ({"analysis": OPTIMISTIC}, "no_data_warning", "The analysis prior passes with no data"),
        ({"analysis": f"consumers(1, lr, 1, {OPTIMISTIC})"}, "no_data_warning", "One of the analyses"),
        ({"analysis": OPTIMISTIC}, "risk_warning", "because the analysis prior helps it"),
        ({"low_life": 2000, "goal": 0.95}, "reach_warning", "The goal is above the ceiling"),
        ({"agreed_units": 6, "goal": 0.95}, "short_warning", "falls short of the goal of 95%"),
        ({"most_2": 10}, "room_warning", "more units at 29 MPa"),
        ({"design": "weibull(-75, 0.2, 1.5, 20, link=log)"}, "law_warning", "different acceleration law"),
        ({"design": "weibull(-11, 0.2, 1.5)"}, "flat_warning", "stress makes no difference"),
    ],
)
def test_a_warning_shows_when_it_should_and_not_otherwise(inputs, warning, words):
    book = worked({**VESSEL, "agreed_units": 30}, **inputs)
    assert words in book[warning] and book[warning] in book["warnings"]
    assert worked(VESSEL, agreed_units=30)["warnings"] == ""


def test_a_short_test_warns_that_more_units_can_make_it_worse():
    doubtful = "weibull(intercept=-7.5, intercept_var=1, shape=2)"
    book = worked(SEAL, stop_1=1000, alpha=0.1, agreed_units=14, best_life=5000, low_life=3000, analysis=doubtful)
    assert "More units can make it worse" in book["warnings"]


def test_a_goal_out_of_reach_gives_the_ceiling_in_place_of_a_plan():
    book = worked(SEAL, low_life=2000, goal=0.95)
    assert book["sentence"] == (
        f"No test reaches the goal of 95%: the chance that the product meets the target is {book['ceiling']:.1%}."
    )
    assert (book["planned"], book["assurance"], book["signed_plan"]) == (False, "", "There is no plan yet.")


def test_the_classical_plans_are_the_textbook_ones():
    book = worked(SEAL, agreed_units=12, acceptable=2000, classical_time=1500)
    survival = 0.9 ** (1.5**2)
    units = math.ceil(math.log(0.05) / math.log(survival))
    assert book["timed_0_units"] == units
    assert book["timed_0_consumer"] == pytest.approx(survival**units)
    assert book["timed_0_producer"] == pytest.approx(1 - 0.9 ** (0.75**2 * units))
    scales = stats.lognorm(math.log(7000 / 5000) / Z95, scale=7000)
    expected = scales.expect(lambda scale: math.exp(-units * (1500 / scale) ** 2))
    assert book["timed_0_assurance"] == pytest.approx(expected, abs=1e-3)
    assert [book[f"sized_{allowed}_consumer"] for allowed in range(3)] == pytest.approx([0.05] * 3)
    assert f"fails the usual no-failure test {book['timed_0_producer']:.0%} of the time" in book["compare_words"]


def test_what_if_names_the_change_that_matters_most():
    book = worked(SEAL)
    assert book["as_planned_units"] == book["units"] < book["gloomy_units"]
    assert (
        book["gloomy_assurance"] == worked(SEAL, best_life=5600, low_life=4000, agreed_units=book["units"])["assurance"]
    )
    assert book["what_if_words"].startswith("Optimism matters most.")
    assert book["bare_units"] == ""


def test_the_weibull_plot_gives_each_stress_its_own_points():
    book = worked({}, history=RESULTS, stress_unit="MPa")
    assert [book[f"plot_label_{n}"] for n in (1, 2, 3)] == ["27 MPa", "29 MPa", "(unused)"]
    drawn = sorted(
        {point for point in zip(book.column("plot_x"), book.column("plot_group_2"), strict=True) if point[1] > 0}
    )
    assert [time for time, _ in drawn] == [310, 650, 1200, 1400]
    half = book.column("plot_level_3")[0]
    assert drawn[0][1] - half == pytest.approx(math.log(math.log(1 - 0.7 / 4.4) / math.log(0.5)), abs=1e-5)


def answers_of(who):
    """What someone would say whose belief is KNOWN, found by drawing from it."""
    random, size = np.random.default_rng(1), 400_000
    shapes = random.gamma(20, 1 / 13, size)
    sites = random.standard_normal((2, size)) / np.sqrt(random.gamma(3, 1 / 0.6, size))
    levels, slopes = random.normal(-9, 0.5, size), random.normal(1, 0.2, size)
    quartiles = (0.25, 0.5, 0.75)
    said = answers(who, "ratio", np.quantile((math.log(2 / 3) / math.log(1 / 3)) ** (1 / shapes), quartiles).tolist())
    half, most = np.quantile(np.exp(np.abs(sites[0] - sites[1])), (0.5, 0.9)).tolist()
    said |= {f"{who}_sites_half": half, f"{who}_sites_most": most}
    for n, stress in enumerate((25, 27, 29), 1):
        lives = math.log(3) ** (1 / shapes) / np.exp(levels + slopes * (stress - 27) + sites[0])
        said |= {f"asked_stress_{n}": stress, **answers(who, f"life_{n}", np.quantile(lives, quartiles).tolist())}
    return said


KNOWN = (
    "weibull(intercept=-36, intercept_var=29.41, shape=gamma(20, 13), slope=1, slope_var=0.04, covariance=-1.08, "
    "site_var=invgamma(3, 0.6))"
)


def test_answers_from_a_known_prior_give_that_prior_back_and_the_plan_follows():
    book = worked(VESSEL, design="agreed", agreed_units=20, **answers_of("group"))
    fitted, known = prior(book), read_life_prior(KNOWN, "known")
    for part in ("intercept", "intercept_var", "slope", "slope_var", "covariance"):
        assert getattr(fitted, part) == pytest.approx(getattr(known, part), rel=0.05), part
    assert (fitted.shape.shape, fitted.shape.rate) == pytest.approx((20, 13), rel=0.02)
    assert (fitted.site_var.shape, fitted.site_var.rate) == pytest.approx((3, 0.6), rel=0.1)
    assert max(book[f"group_{stage}_gap"] for stage in ("ratio", "site", "life")) < 0.005
    assert book["assurance"] == book["group_assurance"]
    assert book["assurance"] == pytest.approx(worked(VESSEL, design=KNOWN, agreed_units=20)["assurance"], abs=0.05)

    assert book["group_ratio_tail"] == pytest.approx(0.3691 ** (13 / stats.gamma.ppf(0.05, 20)), abs=0.003)
    beyond = 2 * stats.t.sf(math.log(book["group_site_factor"]) / math.sqrt(2 * 0.6 / 3), 6)
    assert book["group_site_tail"] == pytest.approx(beyond, abs=0.005)


def plain_answers(who, life):
    return answers(who, "ratio", (0.5, 0.6, 0.67)) | answers(who, "life_1", (life / 1.2, life, life * 1.2))


def test_experts_are_pooled_by_weight_in_a_test_that_is_not_accelerated():
    said = plain_answers("expert_1", 7000) | plain_answers("expert_4", 3500)
    book = worked(SEAL, design="experts", expert_1_weight=3, **said)
    assert book["expert_1_ceiling"] > book["expert_4_ceiling"] + 0.2
    assert book["ceiling"] == pytest.approx((3 * book["expert_1_ceiling"] + book["expert_4_ceiling"]) / 4)
    assert book["expert_4_units_needed"] == "out of reach" and book["expert_2_units_needed"] == ""


def test_answers_that_are_fitted_badly_are_flagged():
    book = worked(SEAL, **plain_answers("expert_2", 7000) | answers("expert_2", "life_1", (6900, 7000, 12_000)))
    assert "Expert 2, stage 3: the closest fit misses an answer by" in book["expert_2_stage_3_misfit"]
    assert book["ready"]


@pytest.mark.parametrize(
    "analysis",
    [{}, {"analysis": "sceptical", "sceptic_factor": 6, "sceptic_low_factor": 3}, {"analysis": "LR(shape=2)"}],
)
def test_the_verdict_ignores_the_belief_and_the_history(analysis):
    beliefs = [
        {},
        {"best_life": 300, "low_life": 10, "best_shape": 4, "best_factor": 900},
        {"design": "weibull(-75, 0.2, 1.5, 20, link=log)", "history": RESULTS[:3]},
        {"design": None},
    ]
    names = ("analysis_used", "verdict", "confidence", "demonstrated", "demonstrated_reliability")
    books = (worked(VESSEL, results=RESULTS, **analysis, **belief) for belief in beliefs)
    assert len({tuple(book[name] for name in names) for book in books}) == 1


def test_the_verdict_uses_the_law_that_the_test_was_planned_with():
    book = worked(VESSEL, results=RESULTS, link="power law", agreed_units=8)
    assert book["analysis_used"] == "lr(link=log)"
    assert book["confidence"] == call("RDT_LIFE_CONFIDENCE", RESULTS, "target(4000, 0.5, 25)", "lr(link=log)")
    assert book["verdict_words"].startswith("PASS. The test demonstrates, with 95% confidence, that 50% of units last ")
    assert "planned" not in book["verdict_words"]
    assert "is not the 9 planned" in worked(VESSEL, results=RESULTS, agreed_units=9)["verdict_words"]


@pytest.mark.parametrize(("nudge", "verdict"), [(1 - 1e-5, "PASS"), (1 + 1e-5, "FAIL")])
def test_the_life_in_the_sentence_is_on_the_verdicts_side_of_the_target(nudge, verdict):
    target = worked(VESSEL, results=RESULTS)["demonstrated"] * nudge
    book = worked(VESSEL, results=RESULTS, target_life=target)
    assert book["verdict"] == verdict
    assert (book["shown_life"] >= target) == (verdict == "PASS")


def test_too_few_failures_is_a_fail_that_says_why():
    book = worked(
        VESSEL, agreed_units=8, results=[["Stress", "Time", "Failed", "Count"], [27, 900, 0, 4], [29, 900, 0, 4]]
    )
    assert book["verdict_words"].startswith("FAIL. There are too few failures")
    assert (book["final_verdict"], book["demonstrated"]) == ("FAIL", "none")
