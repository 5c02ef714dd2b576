"""Elicitation: five experts, and then the group, answer in three stages. Feedback follows each stage."""

from collections.abc import Callable

from rdt_xl.life.elicitation import LOG_THIRDS
from rdt_xl.workbooks import entries
from rdt_xl.workbooks.book import Area, Book, Entry, Input, Item, Sheet, Text
from rdt_xl.workbooks.charts import OFF_CHART, Axis, Chart, Series
from rdt_xl.workbooks.life import beliefs, fitting
from rdt_xl.workbooks.life.fitting import COLUMNS, EXPERTS, QUARTILES, SITE_CHANCES, STRESSES
from rdt_xl.workbooks.life.pieces import FIGURE, rounded, study, units_needed
from rdt_xl.workbooks.showing import figure
from rdt_xl.workbooks.styles import COUNT, PERCENT
from rdt_xl.workbooks.workings import Workings, first_of, number_or

_LOOKS = ("second", "third", "fourth", "fifth", "sixth", "main")
_ODDS = {"low": "1 chance in 4 of less than", "middle": "Even odds of less than", "high": "3 chances in 4 of less than"}
_WIDTH = 2 + len(COLUMNS)


def _chart(title: str, x: Axis, y: Axis, x_name: str, y_part: str, *more: Series) -> Chart:
    drawn = (
        Series(f"={who}_label", x_name, f"{who}_{y_part}", look) for who, look in zip(COLUMNS, _LOOKS, strict=True)
    )
    return Chart(title, x, y, [*drawn, *more])


SHAPES = _chart(
    "What the answers say of the Weibull shape",
    Axis("Weibull shape: the higher, the more alike the lives", least=0),
    Axis("How likely", least=0, labelled=False),
    "shapes_x",
    "shape_density",
)
SITES = _chart(
    "What the answers say of two sites",
    Axis("How many times as long the better one lasts", least=1),
    Axis("Chance of less", "0%", least=0, most=1),
    "sites_x",
    "closer",
)
LIVES = _chart(
    "What the answers say of the life in use",
    beliefs.LIFE_AXIS,
    beliefs.LASTING_AXIS,
    "experts_x",
    "lasting",
    Series("Target", "experts_x_target_x", "experts_x_target_y", "limit"),
)


def add(book: Book, work: Workings) -> None:
    sheet = book.sheet("Elicitation", "Elicitation: what the experts believe", (222, 90, *[100] * len(COLUMNS)))
    sheet.line(
        "Picture a very large batch of this product, all run until they fail. Each expert answers alone, without "
        "counting the data on the History sheet. Read out the feedback, and change any answer that does not ring "
        "true. Then discuss, and enter what the group agrees."
    )
    _head(sheet, "Who answers")
    _each(sheet, "Name", lambda e: Input(f"{e}_name", entries.words(60), affects_plan=False), experts_only=True)
    hint = "How much this expert counts in the pool. Blank means 1, and 0 leaves the expert out."
    _each(
        sheet, "Weight (blank means 1)", lambda e: Input(f"{e}_weight", entries.NOT_NEGATIVE, hint), experts_only=True
    )
    reasons = entries.words(2000)
    _each(sheet, "Reasons", lambda who: Input(f"{who}_reasons", reasons, style="input_small", affects_plan=False), 4)
    for stage in (_shape, _sites, _lives, _plans):
        stage(sheet, work)
    fitting.add_steps(work)


def _head(sheet: Sheet, words: str) -> None:
    sheet.row(Text(words, "head", span=2), *(Text(label, "head_centre") for label in COLUMNS.values()))


def _each(
    sheet: Sheet, label: str, cell: Callable[[str], Item], lines: int = 1, *, experts_only: bool = False
) -> list[Area]:
    cells = (Text(None, "label") if experts_only and who not in EXPERTS else cell(who) for who in COLUMNS)
    return sheet.row(Text(label, "label", span=2), *cells, lines=lines)[1:]


def _ask(sheet: Sheet, group: str, questions: dict[str, str], entry: Entry, hint: str) -> None:
    """A row for each question. Each column's answers are also the range `<who>_<group>`."""
    rows = [
        _each(sheet, words, lambda who, key=key: Input(f"{who}_{key}", entry, hint))  # type: ignore[misc]
        for key, words in questions.items()
    ]
    for who, first, last in zip(COLUMNS, rows[0], rows[-1], strict=True):
        sheet.book.name(f"{who}_{group}", first | last)


def _show(sheet: Sheet, label: str, name: str, when: str, formula: str, number: str) -> None:
    """A row of feedback. @ stands for the column's name."""
    _each(sheet, label, lambda who: figure(when.replace("@", who), formula.replace("@", who), number, f"{who}_{name}"))


def _problems(sheet: Sheet, work: Workings, stage: int, gap: str, about: str) -> None:
    """A line for the first answers that conflict, or else the first that are fitted badly."""
    misfits = []
    for who, label in COLUMNS.items():
        words = (
            f'"Elicitation sheet, {label}, stage {stage}: the closest fit misses an answer by "&'
            f'ROUND(100*{who}_{gap},0)&" points. Go over the answers again."'
        )
        poor = f'=IF(N({who}_{gap})>misfit_limit,{words},"")'
        misfits.append(work.check(f"{who}_stage_{stage}_misfit", f"{who}_{about}", poor, fatal=False))
    conflicts = [f"{who}_stage_{stage}_problem" for who in COLUMNS]
    sheet.line("=" + first_of(["add_in_problem", *conflicts, *misfits]), "problem")


def _shape(sheet: Sheet, work: Workings) -> None:
    sheet.heading("Stage 1. How spread out are the lives in one batch?")
    sheet.line(
        "Suppose that two thirds of the batch have failed after 100 days. After how many days had one third failed? "
        "Give it as a share: 50% for 50 days."
    )
    _head(sheet, "Your answers")
    questions = {f"ratio_{key}": words for key, words in _ODDS.items()}
    _ask(sheet, "ratios", questions, entries.PROBABILITY, "A share of the time, such as 50%.")
    work.heading("Elicitation: feedback")
    work.constant("misfit_limit", "Warn if a fit is out by", 0.05)
    work.constant("log_thirds", "Shape × log of the share", round(LOG_THIRDS, 12))
    share = "EXP(log_thirds/RDT_QUANTILE({},@_shape))".format
    gaps = ",".join(f"ABS({share(chance)}-@_ratio_{key})" for key, chance in QUARTILES.items())
    _show(sheet, "Misfit: the fit's largest gap from an answer", "ratio_gap", "@_has_shape", f"MAX({gaps})", PERCENT)
    _show(sheet, "Not asked: 1 chance in 20 of less than", "ratio_tail", "@_has_shape", share("1/20"), PERCENT)
    _show(sheet, "The Weibull shape is about", "median_shape", "@_has_shape", "RDT_QUANTILE(1/2,@_shape)", "0.00")
    _problems(sheet, work, 1, "ratio_gap", "ratio_middle")
    sheet.charts((SHAPES, _WIDTH), height=250)
    work.step("shapes_to", "End of the chart", f"=2*MAX(1/2,{','.join(f'{who}_median_shape' for who in COLUMNS)})")
    work.array("=shapes_to*(steps+1/100)", beliefs.POINTS, {"shapes_x": "Shape"})
    for who, label in COLUMNS.items():
        density = f"=IF({who}_has_shape,RDT_DENSITY(shapes_x,{who}_shape),{OFF_CHART})"
        work.array(density, beliefs.POINTS, {f"{who}_shape_density": label})


def _sites(sheet: Sheet, work: Workings) -> None:
    sheet.heading("Stage 2. How much do sites or lots differ?")
    sheet.line(
        "Take batches from two sites, plants or lots at random, and compare the times by which half have failed. How "
        "many times as long does the better one last? Leave both answers blank if sites are alike."
    )
    _head(sheet, "Your answers")
    questions = {"sites_half": "Even odds of less than", "sites_most": "9 chances in 10 of less than (optional)"}
    _ask(sheet, "sites", questions, entries.POSITIVE, "A factor of 1 or more, such as 1.5.")

    # The log ratio of two sites is √2 times one site's effect, which is all that varies in this prior.
    def closer(factor: str, who: str) -> str:
        return f"1-2*RDT_LIFE_CEILING(RDT_LIFE_TARGET({factor}^SQRT(1/2),EXP(-1)),{who}_site_prior)"

    for who in COLUMNS:
        prior = f'=IF(AND({who}_has_sites,N({who}_sites_half)>1),RDT_LIFE_PRIOR(0,0,1,0,0,0,{who}_site_var),"")'
        work.step(f"{who}_site_prior", "A prior in which only sites vary", prior)
    gaps = ",".join(
        f'IF(@_sites_{key}="",0,ABS({closer(f"@_sites_{key}", "@")}-(2*{chance}-1)))'
        for key, chance in SITE_CHANCES.items()
    )
    differ = '@_site_prior<>""'
    _show(sheet, "Misfit: the fit's largest gap in chance", "site_gap", differ, f"MAX({gaps})", PERCENT)
    _show(sheet, "Not asked: a factor of", "site_factor", differ, rounded("(@_sites_half^2)", 2), FIGURE)
    beyond = f"1-({closer('@_site_factor', '@')})"
    _show(sheet, "… is exceeded with a chance of", "site_tail", differ, beyond, PERCENT)
    _problems(sheet, work, 2, "site_gap", "sites_most")
    sheet.charts((SITES, _WIDTH), height=250)
    work.step(
        "sites_to", "End of the chart", f"=MAX(2,{','.join(f'{who}_sites,{who}_site_factor' for who in COLUMNS)})"
    )
    work.array("=sites_to^steps", beliefs.POINTS, {"sites_x": "Factor"})
    for who, label in COLUMNS.items():
        chances = f'=IF({who}_site_prior<>"",{closer("sites_x", who)},{OFF_CHART})'
        work.array(chances, beliefs.POINTS, {f"{who}_closer": label})


def _lives(sheet: Sheet, work: Workings) -> None:
    sheet.new_page()
    sheet.heading("Stage 3. How long does a batch last?")
    sheet.line(
        "Take a batch from a new site. By what time have two thirds of it failed? Answer for three stresses that are "
        "well apart. If stress plays no part, leave the stresses blank and answer only the first block."
    )
    for n in STRESSES:
        stress = Input(f"asked_stress_{n}", entries.NUMBER, "A stress that all the experts are asked about.")
        sheet.row(Text("At this stress", "head"), stress, *(Text(label, "head_centre") for label in COLUMNS.values()))
        questions = {f"life_{n}_{key}": words for key, words in _ODDS.items()}
        _ask(sheet, f"lives_{n}", questions, entries.POSITIVE, "A time, in the unit of the target life.")
    for who in COLUMNS:
        meets = number_or(f"RDT_LIFE_CEILING(target,{who}_prior)", '""')
        work.step(f"{who}_meets", "Chance of meeting the target", f'=IF(AND({who}_prior<>"",target<>""),{meets},"")')
    _head(sheet, "Feedback")
    known = "ISNUMBER(@_meets)"
    _show(sheet, "Misfit: the fit's largest gap in chance", "life_gap", '@_prior<>""', "MAX(@_gaps)", PERCENT)
    for column, name, label in (
        (2, "life", "Not asked: life in use, at the target reliability"),
        (3, "short_life", "1 chance in 20 that it is less than"),
    ):
        life = f"INDEX(RDT_LIFE_DESCRIBE(@_prior,target),2,{column})"
        _show(sheet, label, name, known, rounded(life, 2), FIGURE)
    _problems(sheet, work, 3, "life_gap", "life_1_middle")
    sheet.charts((LIVES, _WIDTH), height=270)
    shortest, middles = (",".join(f"{who}_{part}" for who in COLUMNS) for part in ("short_life", "life"))
    beliefs.lives(work, "experts_x", f"COUNT({middles})>0", f"target_life,{shortest}", f"target_life,3*MAX({middles})")
    for who, label in COLUMNS.items():
        beliefs.lasting(work, f"{who}_lasting", label, f"ISNUMBER({who}_meets)", "experts_x", f"{who}_prior")


def _plans(sheet: Sheet, work: Workings) -> None:
    sheet.heading("What each belief would mean for the plan, without the history")
    _head(sheet, "Side by side")
    known, judged = 'AND(ISNUMBER(@_meets),aim_problem="")', study("@_prior", '""')
    _show(sheet, "Chance that the target is met", "ceiling", "ISNUMBER(@_meets)", "@_meets", PERCENT)
    units = units_needed(judged, "@_meets", "@_assurance")
    _show(sheet, "Units to reach the goal", "units_needed", known, units, COUNT)
    assurance = number_or(f"RDT_LIFE_ASSURANCE(plan,{judged})", '"–"')
    _show(sheet, "Chance of passing the present plan", "assurance", f"AND({known},planned)", assurance, PERCENT)
    sheet.line(
        '=IF(add_in_problem&pool_problem<>"",pool_problem,IF(design_choice="agreed","The plan follows the agreed '
        'answers.",IF(design_choice="experts","The plan follows the experts\' answers, pooled by their weights.",'
        '"To plan with these answers, choose agreed as the belief on the Inputs sheet, or experts to pool them by '
        'their weights.")))',
        "strong",
    )
    sheet.line('=IF(group_prior="","","The agreed prior: "&group_prior)', "note", lines=2)
