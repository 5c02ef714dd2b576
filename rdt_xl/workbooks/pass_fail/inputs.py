"""Inputs: what must be shown, what we believe, and how the result will be judged."""

from rdt_xl.workbooks import entries
from rdt_xl.workbooks.book import Book, Input, Sheet, Text
from rdt_xl.workbooks.workings import Workings, first_of, message_of

ESTIMATE, EXPERTS = "estimate", "experts"
ANALYSES = ("exact", "normal", "sceptical", "mixture")


def ask(sheet: Sheet, label: str, cell: Input, lines: int = 1) -> None:
    sheet.row(Text(label, "label"), cell, Text(cell.hint, "hint"), lines=lines)


def chance(name: str, hint: str, default: float | None = None) -> Input:
    return Input(name, entries.PROBABILITY, hint, default=default)


def add(book: Book, work: Workings) -> None:
    sheet = book.sheet("Inputs", "Inputs", (240, 250, 422))
    sheet.line("Fill in the yellow cells. The first three parts are enough for a plan.", "note")
    sheet.line("=sentence", "strong", lines=2)

    sheet.heading("1. What the test must show")
    hint = "The product or test, as it should appear on the plan."
    ask(sheet, "Name", Input("product", entries.words(), hint, affects_plan=False))
    ask(sheet, "Target reliability", chance("target", "The chance of working on one demand that must be shown."))
    hint = "The most chance of passing a product that misses the target (alpha). 5% means 95% confidence."
    ask(sheet, "Customer's risk", chance("alpha", hint, 0.05))
    ask(sheet, "Goal", chance("goal", "The chance of passing that you want. The plan is the smallest with it.", 0.8))

    sheet.heading("2. What you believe about the product")
    hint = (
        "estimate uses the answers just below; experts uses the Elicitation sheet. Or type a known reliability, "
        "or a prior such as beta(78, 2). This sizes the test but never grades it."
    )
    design = entries.choice((ESTIMATE, EXPERTS), or_prior=True)
    ask(sheet, "Belief (design prior)", Input("design", design, hint, default=ESTIMATE))
    hint = "The true reliability is as likely to be above this as below."
    ask(sheet, "For estimate: best guess", chance("best_guess", hint))
    hint = "There is only 1 chance in 20 that the true reliability is below this."
    ask(sheet, "For estimate: pessimistic guess", chance("low_guess", hint))
    hint = "Optional, if sites or lots differ: were the best guess their average, 1 in 10 would be below this."
    ask(sheet, "For estimate: a poor site", chance("poor_site", hint))

    sheet.heading("3. How the result will be judged")
    hint = (
        "exact is the usual binomial test, and normal its approximation. sceptical and mixture start from the "
        "customer's belief, set below. Or type an agreed prior. Settle this with the customer."
    )
    ask(sheet, "Analysis", Input("analysis", entries.choice(ANALYSES, or_prior=True), hint, default="exact"))
    hint = "The chance that a sceptical customer gives the target before the test."
    ask(sheet, "For sceptical: starting chance", chance("sceptic_chance", hint, 0.05))
    hint = "The mixture blends a hopeful and a doubtful view. This is the hopeful view's share."
    ask(sheet, "For mixture: hopeful share", chance("hopeful_share", hint, 0.6))
    ask(sheet, "For mixture: hopeful chance", chance("hopeful_chance", "The chance it gives the target.", 0.75))
    ask(sheet, "For mixture: doubtful chance", chance("doubtful_chance", "The chance it gives the target.", 0.25))

    sheet.heading("4. Optional, for the Compare sheet and the charts")
    hint = "A reliability that ought to pass. Blank means half the target's failure rate."
    ask(sheet, "A good product", chance("acceptable", hint))
    hint = "The most chance of failing a good product, for the two-risk plans."
    ask(sheet, "Producer's risk", chance("producer_risk", hint, 0.1))
    ask(sheet, "Cost of testing one unit", Input("unit_cost", entries.POSITIVE, "In any currency."))
    ask(sheet, "Cost of failing the test", Input("failure_cost", entries.POSITIVE, "In the same currency."))
    hint = "Blank means about twice the plan."
    ask(sheet, "Most units on the charts", Input("chart_units", entries.count(2), hint))

    _priors(work)
    _checks(work)


def _priors(work: Workings) -> None:
    work.heading("The belief and the analysis, as priors")
    work.steps_as("guess_chances", ("low_guess_chance", "Chance below the pessimistic guess", "=1/20"),
                  ("best_guess_chance", "Chance below the best guess", "=1/2"))  # fmt: skip
    work.steps_as(
        "guesses",
        ("low_guess_used", "Pessimistic guess", "=N(low_guess)"),
        ("best_guess_used", "Best guess", "=N(best_guess)"),
    )
    fitted = "RDT_ELICIT(guess_chances,guesses)"
    work.step(
        "estimate_prior",
        "Belief from the estimate",
        f'=IF(AND(design_choice="{ESTIMATE}",guess_problem=""),IF(poor_site="",{fitted},'
        f'RDT_HIERARCHICAL({fitted},RDT_ELICIT_SIZE(best_guess,poor_site))),"")',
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
    work.step("analysis_choice", "Analysis chosen", '=IF(TRIM(analysis&"")="","exact",LOWER(TRIM(analysis)))')
    work.step(
        "analysis_used",
        "Analysis",
        '=IF(analysis_choice="sceptical",sceptical_prior,IF(analysis_choice="mixture",mixture_prior,'
        'IF(TRIM(analysis&"")="","exact",analysis)))',
    )


def _needing(inputs: str, call: str) -> str:
    """The call, once the target and these inputs are there. A blank would otherwise take the formula's default."""
    return f'=IF(AND(target_problem="",COUNT({inputs})={inputs.count(",") + 1}),{call},"")'


def _fraction_check(work: Workings, name: str, label: str) -> str:
    wrong = f'"#RDT: {name} is "&{name}&", but must be between 0 and 1. Type it like 90% or 0.9."'
    return work.check(
        f"{name}_problem",
        name,
        f'=IF({name}="","Fill in the {label} ({name}) on the Inputs sheet.",'
        f'IF(AND(N({name})>0,N({name})<1),"",{wrong}))',
    )


def _checks(work: Workings) -> None:
    work.heading("Checks of the inputs")
    rule = [_fraction_check(work, "target", "target reliability"), _fraction_check(work, "alpha", "customer's risk")]
    rule.append(
        work.check(
            "analysis_problem",
            "analysis",
            f'=IF({"&".join(rule)}<>"","",IF(analysis_used="","Fill in the settings for the "&analysis_choice&'
            f'" analysis on the Inputs sheet.",{message_of("RDT_ASSURANCE(1,target,target,analysis_used,alpha)")}))',
        )
    )
    work.step("rule_problem", "What stops a verdict", f"={first_of(rule)}")
    plan = [
        "rule_problem",
        _fraction_check(work, "goal", "chance of passing that you want"),
        work.check(
            "guess_problem",
            "best_guess",
            f'=IF(design_choice<>"{ESTIMATE}","",IF(COUNT(best_guess,low_guess)<2,"Fill in your best and pessimistic '
            'guesses (best_guess, low_guess) on the Inputs sheet, or choose another belief (design).",'
            'IF(low_guess>=best_guess,"#RDT: low_guess must be below best_guess. Lower the pessimistic guess.",'
            'IF(N(poor_site)>=best_guess,"#RDT: poor_site must be below best_guess. '
            'Lower it, or leave it blank.",""))))',
        ),
        work.check(
            "design_problem",
            "design",
            '=IF(design_choice="","Choose a belief (design) on the Inputs sheet.",'
            'IF(target_problem&guess_problem<>"","",'
            f'IF(design_used="",IF(experts_problem="","The belief (design) is {EXPERTS},'
            " but none has answered. Fill in "
            f'the Elicitation sheet.",experts_problem),{message_of("RDT_CEILING(target,design_used)")})))',
        ),
        "history_problem",
    ]
    work.step("problem", "What stops a plan", f"={first_of(plan)}")
    work.step("ready", "All inputs are sound", '=problem=""')
