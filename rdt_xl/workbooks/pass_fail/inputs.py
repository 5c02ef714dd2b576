"""Inputs: what must be shown, what we believe, and how the result will be judged."""

from rdt_xl.workbooks import entries
from rdt_xl.workbooks.asking import FORM_WIDTHS, ask, chance, fraction_check
from rdt_xl.workbooks.book import Book, Input, Sheet
from rdt_xl.workbooks.workings import Workings, failed, first_of

ESTIMATE, EXPERTS = "estimate", "experts"
ANALYSES = ("exact", "normal", "sceptical", "mixture")


def add(book: Book, work: Workings) -> None:
    sheet = book.sheet("Inputs", "Inputs", FORM_WIDTHS)
    sheet.line("Fill in the yellow cells. A target and two guesses are enough for a first plan.", "note")
    sheet.line("=sentence", "strong", lines=2)
    for part in (_aim, _belief, _analysis, _extras):
        part(sheet)
    _priors(work)
    _checks(work)


def _aim(sheet: Sheet) -> None:
    sheet.heading("1. What the test must show")
    hint = "The product or test, as it should appear on the plan."
    ask(sheet, "Title", Input("product", entries.words(), hint, affects_plan=False))
    ask(sheet, "Target reliability", chance("target", "The share of demands on which the product must work."))
    hint = "The highest chance allowed of passing a product that misses the target. 5% means 95% confidence."
    ask(sheet, "Consumer's risk", chance("alpha", hint, 0.05))
    hint = "The chance of passing that you want. The plan is the smallest test that reaches it."
    ask(sheet, "Goal", chance("goal", hint, 0.8))
    hint = "Leave it blank to find the size. Fill it in once the size is agreed, so that nothing else can move it."
    ask(sheet, "Units, if already agreed", Input("agreed_units", entries.count(1), hint))


def _belief(sheet: Sheet) -> None:
    sheet.heading("2. What you believe about the product (it sizes the test, but never grades it)")
    hint = (
        'Choose "estimate" to use the guesses below, or "experts" for the Elicitation sheet. '
        "Or type a known reliability, or a prior such as beta(78, 2)."
    )
    design = entries.choice((ESTIMATE, EXPERTS), or_prior=True)
    ask(sheet, "Belief (design prior)", Input("design", design, hint, default=ESTIMATE))
    hint = "The true reliability is as likely to be above this as below."
    ask(sheet, "Estimate: best guess", chance("best_guess", hint))
    hint = "There is only 1 chance in 20 that it is below this."
    ask(sheet, "Estimate: pessimistic guess", chance("low_guess", hint))
    hint = "Only if sites or lots differ. If their average were your best guess, 1 in 10 would be below this."
    ask(sheet, "Estimate: a poor site", chance("poor_site", hint))


def _analysis(sheet: Sheet) -> None:
    sheet.heading("3. How the result will be judged (settle this with the customer)")
    hint = (
        '"exact" is the usual binomial test, and "normal" its approximation. "sceptical" and "mixture" start from '
        "the customer's belief, set below. Or type an agreed prior."
    )
    ask(sheet, "Analysis", Input("analysis", entries.choice(ANALYSES, or_prior=True), hint, default="exact"))
    hint = "The chance that the target is met, as a sceptical customer sees it before the test."
    ask(sheet, "Sceptical: starting chance", chance("sceptic_chance", hint, 0.05))
    for view, default in (("hopeful", 0.75), ("doubtful", 0.25)):
        hint = f"The same chance, in a {view} customer's view."
        ask(sheet, f"Mixture: {view} chance", chance(f"{view}_chance", hint, default))
    ask(sheet, "Mixture: hopeful share", chance("hopeful_share", "How much the hopeful view counts.", 0.6))


def _extras(sheet: Sheet) -> None:
    sheet.heading("4. Optional, for the Compare sheet and the charts")
    hint = "A reliability that ought to pass. Blank means half the target's failure rate."
    ask(sheet, "A good product", chance("acceptable", hint))
    ask(sheet, "Producer's risk", chance("producer_risk", "The highest chance allowed of failing a good product.", 0.1))
    ask(sheet, "Cost of testing one unit", Input("unit_cost", entries.MONEY, "In any currency."))
    ask(sheet, "Cost of failing the test", Input("failure_cost", entries.MONEY, "In the same currency."))
    ask(sheet, "Most units on the charts", Input("chart_units", entries.count(2), "Blank means twice the plan."))


def _priors(work: Workings) -> None:
    work.heading("The belief and the analysis, as priors")
    work.steps_as(
        "guess_chances",
        ("low_guess_chance", "Chance below the pessimistic guess", "=1/20"),
        ("best_guess_chance", "Chance below the best guess", "=1/2"),
    )
    work.steps_as(
        "guesses",
        ("low_guess_used", "Pessimistic guess", "=N(low_guess)"),
        ("best_guess_used", "Best guess", "=N(best_guess)"),
    )
    work.step(
        "estimate_prior",
        "Belief from the estimate",
        f'=IF(AND(live,design_choice="{ESTIMATE}",guess_problem&poor_site_problem=""),IF(poor_site="",estimate_fit,'
        'RDT_HIERARCHICAL(estimate_fit,estimate_size)),"")',
    )
    work.step("design_choice", "Belief chosen", '=LOWER(TRIM(design&""))')
    work.step(
        "design_used",
        "Design prior",
        f'=IF(design_choice="{ESTIMATE}",estimate_prior,IF(design_choice="{EXPERTS}",elicited_prior,'
        'IF(design_choice="","",design)))',
    )
    work.step("sceptical_prior", "Sceptical prior", _needing("sceptic_chance", "RDT_SCEPTICAL(target,sceptic_chance)"))
    work.steps_as(
        "view_shares",
        ("hopeful_weight", "Hopeful share", "=N(hopeful_share)"),
        ("doubtful_weight", "Doubtful share", "=1-N(hopeful_share)"),
    )
    work.steps_as(
        "view_priors",
        ("hopeful_prior", "Hopeful view", _needing("hopeful_chance", "RDT_SCEPTICAL(target,hopeful_chance)")),
        ("doubtful_prior", "Doubtful view", _needing("doubtful_chance", "RDT_SCEPTICAL(target,doubtful_chance)")),
    )
    mixture = _needing("hopeful_share,hopeful_chance,doubtful_chance", "RDT_MIXTURE(view_shares,view_priors)")
    work.step("mixture_prior", "Mixture prior", mixture)
    chosen = '=IF(TRIM(analysis&"")="","exact",SUBSTITUTE(LOWER(TRIM(analysis)),"skeptical","sceptical"))'
    work.step("analysis_choice", "Analysis chosen", chosen)
    work.step(
        "analysis_used",
        "Analysis",
        '=IF(analysis_choice="sceptical",sceptical_prior,IF(analysis_choice="mixture",mixture_prior,'
        'IF(TRIM(analysis&"")="","exact",analysis)))',
    )


def _needing(inputs: str, call: str) -> str:
    """The call, once the target and these inputs are there. A blank would otherwise take the formula's default."""
    return f'=IF(AND(live,target_problem="",COUNT({inputs})={inputs.count(",") + 1}),{call},"")'


def _checks(work: Workings) -> None:
    work.heading("Checks of the inputs")
    rule = [fraction_check(work, "target", "target reliability"), fraction_check(work, "alpha", "consumer's risk")]
    figures_sound = f'{"&".join(rule)}=""'
    unreadable = work.trial(
        "analysis_trial",
        "Trial of the analysis",
        f'{figures_sound},analysis_used<>""',
        "RDT_ASSURANCE(1,target,target,analysis_used,alpha)",
    )
    unset = '"Fill in the settings for the "&analysis_choice&" analysis on the Inputs sheet."'
    analysis = f'=IF(AND(live,{figures_sound},analysis_used=""),{unset},{unreadable})'
    rule.append(work.check("analysis_problem", "analysis", analysis))
    rule.append(_agreed_units_check(work, f'{"&".join(rule)}=""'))
    work.step("rule_problem", "What stops a verdict", f"={first_of(['add_in_problem', *rule])}")
    goal = fraction_check(work, "goal", "chance of passing that you want")
    plan = ["rule_problem", goal, *_guess_checks(work), _design_check(work), "history_problem"]
    work.step("problem", "What stops a plan", f"={first_of(plan)}")
    work.step("ready", "All inputs are sound", '=problem=""')


def _agreed_units_check(work: Workings, rule_sound: str) -> str:
    fewest = "IFERROR(1*RDT_MIN_UNITS(0,target,analysis_used,alpha),1)"
    work.step("fewest_units", "Smallest test that can be passed", f'=IF(AND(live,{rule_sound}),{fewest},"")')
    return work.check(
        "agreed_units_problem",
        "agreed_units",
        '=IF(agreed_units="","",IF(OR(N(agreed_units)<1,N(agreed_units)<>INT(N(agreed_units))),'
        '"#RDT: agreed_units must be a whole number. Type one, or leave it blank.",'
        'IF(agreed_units<N(fewest_units),"#RDT: agreed_units is "&agreed_units&", too few to pass even with no '
        'failures. Type at least "&fewest_units&", or leave it blank.","")))',
    )


def _guess_checks(work: Workings) -> list[str]:
    chosen = f'design_choice="{ESTIMATE}"'
    given = f"{chosen},COUNT(best_guess,low_guess)=2,low_guess<best_guess"
    no_fit = work.trial("estimate_fit", "Trial of the guesses", given, "RDT_ELICIT(guess_chances,guesses)")
    guesses = work.check(
        "guess_problem",
        "best_guess",
        f'=IF({chosen},IF(COUNT(best_guess,low_guess)<2,"Fill in your best and pessimistic guesses (best_guess, '
        'low_guess) on the Inputs sheet, or choose another belief (design).",IF(low_guess>=best_guess,'
        f'"#RDT: low_guess must be below best_guess. Lower the pessimistic guess.",{no_fit})),"")',
    )
    return [guesses, poor_site_check(work, "estimate_size", "poor_site", "best_guess", "the best guess", given)]


def poor_site_check(work: Workings, size: str, poor: str, middle: str, middle_in_words: str, when: str) -> str:
    """Declare the step `size`, which says how alike sites are, and the check `<poor>_problem`."""
    work.trial(size, "How alike sites are", f'{when},{poor}<>""', f"RDT_ELICIT_SIZE({middle},{poor})")
    return work.check(
        f"{poor}_problem",
        poor,
        f'=IF({failed(size)},"#RDT: The poor site ({poor}) "&IF(N({poor})<{middle},"does not fit {middle_in_words}: no '
        f'spread of sites with that average has 1 in 10 there. Change it","must be below {middle_in_words}. Lower it")&'
        '", or leave it blank.","")',
        fatal=False,
    )


def _design_check(work: Workings) -> str:
    others_sound = 'target_problem&guess_problem&poor_site_problem=""'
    unreadable = work.trial(
        "design_trial", "Trial of the belief", f'{others_sound},design_used<>""', "RDT_CEILING(target,design_used)"
    )
    silent = f'"The belief (design) is {EXPERTS}, but none has answered. Fill in the Elicitation sheet."'
    return work.check(
        "design_problem",
        "design",
        '=IF(design_choice="","Choose a belief (design) on the Inputs sheet.",'
        'IF(poor_site_problem<>"",poor_site_problem,'
        f'IF(AND(design_choice="{EXPERTS}",experts_problem<>""),experts_problem,'
        f'IF(AND(live,{others_sound},design_used=""),{silent},{unreadable}))))',
    )
