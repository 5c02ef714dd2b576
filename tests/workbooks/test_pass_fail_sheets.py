"""What the pass/fail sheets say. test_in_libreoffice.py shows that a real spreadsheet works them out the same way."""

import pytest
from scipy import stats

from rdt_xl.formulas import call
from rdt_xl.workbooks import KINDS
from rdt_xl.workbooks.book import Calc
from rdt_xl.workbooks.parsing import names_in, parse
from rdt_xl.workbooks.pass_fail.example import EXAMPLE
from tests.workbooks.books import DIESEL, diesel, worked

PAPERS_MIXTURE = "mixture(0.6, beta(106, 2), 0.4, beta(38, 2))"


def answers(expert, a, b):
    quantiles = stats.beta(a, b).ppf([0.05, 0.5, 0.95])
    return {f"expert_{expert}_{key}": float(x) for key, x in zip(("low", "middle", "high"), quantiles, strict=True)}


def test_the_papers_plan_as_a_sentence():
    sentence = "Test 227 units. The test is passed with 4 failures or fewer. We have a 51% chance of passing."
    assert diesel()["sentence"] == sentence


def test_the_examples_results_are_those_of_the_formulas():
    sheets, history = worked(example=True), EXAMPLE["history"]
    units = call("RDT_SAMPLE_SIZE", 0.8, 0.96, DIESEL, None, None, history)
    assert sheets["units"] == units
    assert sheets["cutoff"] == call("RDT_CUTOFF", units, 0.96)
    assert sheets["assurance"] == call("RDT_ASSURANCE", units, 0.96, DIESEL, None, None, history)
    assert sheets["ceiling"] == call("RDT_CEILING", 0.96, DIESEL, history)


def test_two_guesses_are_enough_for_a_plan():
    low, middle = map(float, stats.beta(150, 2).ppf([0.05, 0.5]))
    sheets = worked(target=0.96, best_guess=middle, low_guess=low)
    assert sheets["units"] == call("RDT_SAMPLE_SIZE", 0.8, 0.96, "beta(150, 2)")


def test_a_typed_prior_wins_over_guesses_and_experts():
    assert diesel(best_guess=0.7, low_guess=0.9, poor_site=0.95, **answers(1, 30, 3))["units"] == 227


@pytest.mark.parametrize(
    ("inputs", "expected"),
    [
        ({}, {"tooth"}),
        ({"goal": 0.9}, {"reach"}),
        ({"goal": 0.8044}, {"reach"}),  # below the ceiling, but beyond any test
        ({"analysis": "beta(500, 1)", "goal": 0.9}, {"evidence", "ceiling"}),
        ({"analysis": "consumers(1, beta(106, 2), 1, exact)"}, {"evidence", "tooth"}),
        ({"design": "beta(2000, 2)", "history": EXAMPLE["history"]}, {"conflict", "tooth"}),
        ({"history": EXAMPLE["history"]}, {"tooth"}),
        ({"agreed_units": 100}, {"short", "waste", "tooth"}),
    ],
)
def test_each_warning_shows_only_when_it_holds(inputs, expected):
    sheets = diesel(**inputs)
    raised = {name for name in sheets.book.names if name.endswith("_warning") and sheets[name]}
    assert raised == {f"{name}_warning" for name in expected}
    assert all(sheets[name] in sheets["warnings"] for name in raised)


def test_an_agreed_size_is_the_plan_on_every_sheet():
    sheets = diesel(agreed_units=300)
    assert (sheets["units"], sheets["test_size"], sheets["our_plan_units"]) == (300, 300, 300)
    assert sheets["assurance"] == call("RDT_ASSURANCE", 300, 0.96, DIESEL)
    assert sheets["signed_plan"] == "Test 300 units. The test is passed with 6 failures or fewer."


def test_several_consumers_give_each_cut_off_and_no_verdict():
    sheets = diesel(analysis="consumers(0.6, beta(106, 2), 0.4, exact)", tested=85, failures=1)
    each = [call("RDT_CUTOFF", sheets["units"], 0.96, analysis) for analysis in ("beta(106, 2)", "exact")]
    assert sheets["cutoff"] == "{} or {}".format(*each)
    assert sheets["verdict"] == sheets["final_verdict"] == ""
    assert "needs one analysis" in sheets["verdict_words"]


def test_the_plan_follows_the_experts_only_when_they_are_chosen():
    panel = {**answers(1, 150, 2), **answers(3, 78, 2), "expert_1_weight": 3, **answers(4, 5, 5), "expert_4_weight": 0}
    assert diesel(**panel)["units"] == 227
    sheets, pool = diesel(design="experts", **panel), "mixture(3, beta(150, 2), 1, beta(78, 2))"
    assert sheets["units"] == call("RDT_SAMPLE_SIZE", 0.5, 0.96, pool) != 227
    assert sheets["assurance"] == pytest.approx(call("RDT_ASSURANCE", sheets["units"], 0.96, pool), abs=1e-5)
    assert sheets["expert_1_low_fitted"] == pytest.approx(0.05, abs=1e-5)
    assert sheets["expert_1_misfit"] == ""


def test_a_poor_site_makes_the_belief_hierarchical():
    assert diesel(design="experts", experts_poor_site=0.96, **answers(1, 78, 2))["design_used"].startswith("hier")
    assert diesel(design="estimate", best_guess=0.98, low_guess=0.95, poor_site=0.96)["design_used"].startswith("hier")


@pytest.mark.parametrize(
    ("given", "check", "words"),
    [
        ((0.9, 0.8, 0.95), "problem", ["low answer, 90%", "middle one, 80%"]),
        ((0.9, 0.97, 0.95), "problem", ["middle answer, 97%", "high one, 95%"]),
        ((0.9, None, 0.95), "problem", ["all three"]),
        ((0.9, 0.95, 1), "problem", ["1"]),
        ((0.5, 0.989, 0.99), "problem", ["0.5", "0.989"]),
        ((0.9999, 0.99997, 0.99999), "misfit", ["low answer, 99.99%", "middle and high"]),
    ],
)
def test_answers_in_conflict_are_named(given, check, words):
    sheets = diesel(**dict(zip(("expert_2_low", "expert_2_middle", "expert_2_high"), given, strict=True)))
    assert all(part in sheets[f"expert_2_{check}"] for part in ["Expert 2", *words])


def test_compare_gives_each_analysis_and_each_plan_with_its_risks():
    sheets = diesel()
    sceptical = call("RDT_SCEPTICAL", 0.96)
    for name, analysis in {"exact": "exact", "normal": "normal", "sceptical": sceptical}.items():
        assert sheets[f"{name}_units"] == call("RDT_SAMPLE_SIZE", 0.5, 0.96, DIESEL, analysis)
    assert sheets["mixture_units"] == diesel(analysis="mixture")["units"]
    assert (sheets["zero_plan_units"], sheets["zero_plan_cutoff"]) == (74, 0)
    for plan in ("zero", "classical", "posterior", "our"):
        n, cutoff = sheets[f"{plan}_plan_units"], sheets[f"{plan}_plan_cutoff"]
        assert sheets[f"{plan}_producer"] == pytest.approx(stats.binom.sf(cutoff, n, 0.02))
        assert sheets[f"{plan}_consumer"] == pytest.approx(stats.binom.cdf(cutoff, n, 0.04))
        curve = stats.binom.cdf(cutoff, n, [1 - x for x in sheets.column("true_reliability")])
        assert sheets.column(f"{plan}_passes") == pytest.approx(curve)
    assert sheets["classical_producer"] <= 0.1 and sheets["classical_consumer"] <= 0.05
    assert sheets["posterior_was_good"] <= 0.1 and sheets["posterior_was_bad"] <= 0.05


def test_what_if_names_the_change_that_matters_most():
    with_history = worked(example=True)
    assert with_history["bare_assurance"] == call("RDT_ASSURANCE", with_history["units"], 0.96, DIESEL)
    assert with_history["what_if_words"].startswith("The history matters most.")
    without = diesel()
    assert without["gloomy_units"] > 227 and without["bare_units"] == ""
    assert without["what_if_words"].startswith("Optimism matters most.")


@pytest.mark.parametrize("analysis", ["exact", "sceptical"])
def test_the_verdict_ignores_the_belief_and_the_history(analysis):
    cutoff = diesel(agreed_units=227, analysis=analysis)["cutoff"]
    for failures, verdict in ((cutoff, "PASS"), (cutoff + 1, "FAIL")):
        test = {"agreed_units": 227, "analysis": analysis, "tested": 227, "failures": failures}
        beliefs = [{"design": 0.5}, {"design": "beta(9999, 1)", "history": EXAMPLE["history"]}, {"design": None}]
        books = [diesel(**test, **belief) for belief in beliefs]
        assert len({(book["verdict_words"], book["demonstrated"], book["confidence"]) for book in books}) == 1
        assert books[0]["verdict"] == verdict and books[0]["verdict_words"].startswith(verdict)
        assert (books[0]["demonstrated"] >= 0.96) == (verdict == "PASS")


def test_part_way_there_is_a_chance_and_no_pass():
    sheets = diesel(tested=100, failures=0)  # enough to pass a test of 100, which is not the one that was planned
    assert sheets["verdict"] == "Not finished"
    assert sheets["still_passing"] == call("RDT_INTERIM", 227, 4, 100, 0, DIESEL)
    lost = diesel(tested=100, failures=5)
    assert (lost["verdict"], lost["still_passing"]) == ("FAIL", 0)


@pytest.mark.parametrize(
    "analysis",
    [
        "exact",
        " Normal ",
        "sceptical",
        "mixture",
        "beta(1, 1)",
        PAPERS_MIXTURE,
        "mixture(1, 0.99, 1, 0.9, 1, beta(5, 1), 1, 1)",
        "hierarchical(beta(9, 1), gamma(2, 0.1))",
    ],
)
@pytest.mark.parametrize(("target", "units"), [(0.96, 227), (0.9999, 250_000)])
def test_the_native_check_agrees_with_the_cut_off(analysis, target, units):
    sheets = diesel(analysis=analysis, target=target, agreed_units=units)
    used = sheets["analysis_used"]
    assert sheets["cutoff"] == call("RDT_CUTOFF", units, target, used)
    for case, failures in (("allowed", sheets["cutoff"]), ("beyond", sheets["cutoff"] + 1)):
        doubt = 1 - call("RDT_CONFIDENCE", units, failures, target, used)
        assert sheets[f"{case}_risk"] == pytest.approx(doubt, abs=1e-6)
    assert sheets["rule_check"] == "The check agrees with the rule."


def test_the_native_check_allows_a_risk_that_equals_the_limit():
    sheets = diesel(target=0.1, alpha=0.01, agreed_units=2)
    assert (sheets["cutoff"], sheets["rule_check"]) == (0, "The check agrees with the rule.")


def test_the_native_check_catches_a_wrong_cut_off(monkeypatch):
    monkeypatch.setattr("rdt_xl.formulas.call", lambda name, *args: 5 if name == "RDT_CUTOFF" else call(name, *args))
    assert "DOES NOT AGREE" in diesel()["rule_check"]
    assert "DOES NOT AGREE" in diesel(analysis="beta(1, 1)", agreed_units=227)["rule_check"]


def test_sign_off_keeps_the_producers_matters_in_one_block():
    kind = KINDS["pass-fail"]
    book = kind.blank
    private = book.names["producer_only"]
    public = [
        placed for placed in book.sheets["Sign-off"].placed() if not private.top <= placed.area.top <= private.bottom
    ]
    used = set().union(*(names_in(parse(placed.cell.formula)) for placed in public if isinstance(placed.cell, Calc)))
    assert {name for name in used if book.names[name].sheet != "Sign-off"} <= kind.agreed.keys()
