"""The plain entries of the Inputs sheet, turned into the texts that the formulas take.

The analysis is built from its own entries, never from the belief, so that no belief can move a verdict.
"""

from rdt_xl.life.model import ABSOLUTE_ZERO, KELVIN_PER_ELECTRONVOLT
from rdt_xl.workbooks.life.pieces import given, holds, position, rounded
from rdt_xl.workbooks.workings import Workings

BELIEFS = ("estimate", "experts", "agreed")
ANALYSES = ("lr", "sceptical")
LINKS = {"arrhenius": '"arrhenius"', "power law": '"log"', "exponential": "1"}


def add_steps(work: Workings) -> None:
    _target(work)
    _design(work)
    _analysis(work)


def _spelt(number: str) -> str:
    """With a decimal point, whatever the reader's language."""
    return f'SUBSTITUTE({number}&"",",",".")'


def _target(work: Workings) -> None:
    work.heading("The target and the acceleration law")
    work.step("use_given", "Use stress", f"={given('use_stress')}")
    target = "RDT_LIFE_TARGET(target_life,target_reliability,use_given)"
    work.step("target", "Target", f'=IF(AND(live,target_problem=""),{target},"")')
    work.step("simulations_given", "Simulated tests", f"={given('simulations')}")
    for name, unit in (("time_words", "time_unit"), ("stress_words", "stress_unit")):
        work.step(name, "A unit, to follow a number", f'=IF(TRIM({unit}&"")="",""," "&TRIM({unit}))')
    work.step("link_choice", "Law chosen", '=LOWER(TRIM(link&""))')
    chosen = "".join(f'IF(link_choice="{choice}",{link},' for choice, link in LINKS.items())
    typed = 'IF(link_choice="",1,IF(ISNUMBER(link),link,link_choice))'
    work.step("link_used", "Link", f"={chosen}{typed}{')' * len(LINKS)}")
    work.step("link_text", "Link, as in a prior", f"={_spelt('link_used')}")
    work.constant("kelvin_per_ev", "Kelvins in an electronvolt", KELVIN_PER_ELECTRONVOLT)
    work.constant("absolute_zero", "Absolute zero, in °C", ABSOLUTE_ZERO)
    work.step("use_position", "Use stress, on the law's scale", f"=IFERROR({position('use_stress')},0)")
    reach = f"=IF(COUNT(reference_stress,use_stress)=2,IFERROR({position('reference_stress')}-use_position,0),0)"
    work.step("reference_reach", "From there to the reference stress", reach)
    work.step("low_score", "Standard deviations down to a low guess", "=NORM.S.INV(19/20)")


def _prior(work: Workings, name: str, when: str, life: str, doubt: str, factors: tuple[str, str], rest: str) -> str:
    """Returns the call. `life` and `doubt` hold at the use stress, whatever the slope; `rest` is the shape and site."""
    best, low = factors
    shape, site_var = rest.split(",")
    parts = {
        "slope": ("Slope", f'IF({best}="",0,LN({best})/reference_reach)', 5),
        "slope_var": ("Its variance", f"IF(COUNT({best},{low})<2,0,(LN({best}/{low})/low_score/reference_reach)^2)", 5),
        "intercept": ("Intercept", f"0-LN({life})-{name}_slope*use_position", 10),
        "intercept_var": ("Its variance", f"(LN({doubt})/low_score)^2+use_position^2*{name}_slope_var", 10),
        "covariance": ("Covariance", f"0-use_position*{name}_slope_var", 10),
    }
    for part, (label, formula, digits) in parts.items():
        work.step(f"{name}_{part}", label, f'=IF({when},{rounded(f"({formula})", digits)},"")')
    return (
        f"RDT_LIFE_PRIOR({name}_intercept,{name}_intercept_var,{shape},{name}_slope,{name}_slope_var,"
        f"{name}_covariance,{site_var},link_used)"
    )


def _design(work: Workings) -> None:
    work.heading("The belief, as a prior")
    work.step("design_choice", "Belief chosen", '=LOWER(TRIM(design&""))')
    sound = '=AND(live,design_choice="estimate",law_problem&guess_problem="")'
    work.step("estimating", "The estimate is used", sound)
    work.steps_as(
        "guess_chances",
        ("low_guess_chance", "Chance below a low guess", "=1/20"),
        ("best_guess_chance", "Chance below a best guess", "=1/2"),
    )
    work.steps_as(
        "shape_guesses",
        ("low_shape_used", "Low guess of the shape", "=N(low_shape)"),
        ("best_shape_used", "Best guess of the shape", "=N(best_shape)"),
    )
    shape = 'IF(low_shape="",best_shape,RDT_ELICIT(guess_chances,shape_guesses,"gamma"))'
    work.step("estimate_shape", "Shape", f'=IF(estimating,{shape},"")')
    # Half of all pairs are closer than the factor, so the ratio is below it three times in four.
    sites = 'IF(site_factor="",0,RDT_LIFE_ELICIT_SITE(3/4,site_factor))'
    work.step("estimate_sites", "Variance between sites", f'=IF(estimating,{sites},"")')
    factors = ("best_factor", "low_factor")
    call = _prior(
        work, "estimate", "estimating", "best_life", "best_life/low_life", factors, "estimate_shape,estimate_sites"
    )
    work.step("estimate_prior", "Belief from the estimate", f'=IF(estimating,{call},"")')
    work.step(
        "design_used",
        "Design prior",
        '=IF(design_choice="estimate",estimate_prior,IF(design_choice="experts",pooled_prior,'
        'IF(design_choice="agreed",group_prior,IF(design_choice="","",design))))',
    )


def _analysis(work: Workings) -> None:
    work.heading("The analysis")
    chosen = '=IF(TRIM(analysis&"")="","lr",SUBSTITUTE(LOWER(TRIM(analysis)),"skeptical","sceptical"))'
    work.step("analysis_choice", "Analysis chosen", chosen)
    sound = '=AND(live,analysis_choice="sceptical",target_problem&law_problem&settings_problem="")'
    work.step("doubting", "The sceptical prior is used", sound)
    work.constant("sceptic_doubt", "Life may be this many times the sceptic's guess", 10)
    work.constant("open_shape", "The sceptic's shape, if none is agreed", "gamma(4, 2)")
    work.step("sceptic_shape", "Shape", '=IF(agreed_shape="",open_shape,agreed_shape)')
    factors = ("sceptic_factor", "sceptic_low_factor")
    call = _prior(work, "sceptic", "doubting", "target_life", "sceptic_doubt", factors, "sceptic_shape,0")
    work.step(
        "sceptical_prior", "Sceptical prior", f'=IF(doubting,RDT_LIFE_SCEPTICAL({call},target,sceptic_chance),"")'
    )
    ratio = f'IF(agreed_shape="","lr","lr(shape="&{_spelt("agreed_shape")}&")")'
    work.step(
        "analysis_given",
        "Analysis, as given",
        f'=IF(analysis_choice="sceptical",sceptical_prior,IF(analysis_choice="lr",{ratio},analysis))',
    )
    spelt = '=IF(AND(ISNUMBER(no_data_chance),analysis_problem=""),RDT_CONSUMERS(1,analysis_given),"")'
    work.step("analysis_spelt", "Analysis, as spelt", spelt)
    # Left to itself, lr takes its link from the belief when planning, and not when judging.
    linked = holds("analysis_spelt", '"link="')
    work.step(
        "analysis_used",
        "Analysis",
        f'=IF(OR(NOT(accelerated),LEFT(analysis_spelt,2)<>"lr",{linked}),analysis_spelt,'
        'IF(analysis_spelt="lr","lr(",SUBSTITUTE(analysis_spelt,")",", "))&"link="&link_text&")")',
    )
