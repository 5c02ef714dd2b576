"""The workings of the Elicitation sheet: each column's answers become a prior, stage by stage."""

from rdt_xl.workbooks.life.pieces import first_true, given, table
from rdt_xl.workbooks.workings import Workings, failed, first_of, plain

EXPERTS = {f"expert_{number}": f"Expert {number}" for number in range(1, 6)}
COLUMNS = {**EXPERTS, "group": "Agreed"}
QUARTILES = {"low": 0.25, "middle": 0.5, "high": 0.75}
# Either site may be the better, so if half of all pairs are closer than a factor, the ratio is below it 3 times in 4.
SITE_CHANCES = {"half": 0.75, "most": 0.95}
STRESSES = (1, 2, 3)


def add_steps(work: Workings) -> None:
    work.heading("Elicitation")
    work.column("site_chances", "Chances asked about sites", list(SITE_CHANCES.values()))
    work.step(
        "three_asked", "Life is asked at three stresses", "=COUNT(asked_stress_1,asked_stress_2,asked_stress_3)=3"
    )
    for who, label in COLUMNS.items():
        work.heading(f"Elicitation: {label}")
        _stages(work, who)
        _check(work, who, label)
        _gaps(work, who)
    _pool(work)


def _stages(work: Workings, who: str) -> None:
    ratios, sites, lives = f"{who}_ratios", f"{who}_sites", ",".join(f"{who}_lives_{n}" for n in STRESSES)
    work.trial(f"{who}_shape", "Stage 1: the shape", f"COUNT({ratios})=3", f"RDT_LIFE_ELICIT_SHAPE({ratios})")
    work.step(f"{who}_has_shape", "Stage 1 is sound", f'=AND({who}_shape<>"",NOT({failed(f"{who}_shape")}))')
    half, most = (f"{who}_sites_{key}" for key in SITE_CHANCES)
    site_fault = first_true(
        (f"COUNTA({sites})=0", '""'),
        (f"OR(N({half})<1,COUNTA({sites})>COUNT({sites}))", '"the first answer must be a number, 1 or more."'),
        (
            f"AND(ISNUMBER({most}),N({most})<=N({half}))",
            f'"the second answer, "&{most}&", must be above the first, "&{half}&". Change one of them."',
        ),
    )
    work.step(f"{who}_site_fault", "What is wrong with stage 2", f"={site_fault}")
    one = f"RDT_LIFE_ELICIT_SITE(INDEX(site_chances,1),{half})"
    variance = f'IF({half}="",0,IF({most}="",{one},RDT_LIFE_ELICIT_SITE(site_chances,{sites})))'
    work.trial(f"{who}_site_var", "Stage 2: the sites", f'{who}_site_fault=""', variance)
    sound = f'=AND(ISNUMBER({half}),{who}_site_var<>"",NOT({failed(f"{who}_site_var")}))'
    work.step(f"{who}_has_sites", "Stage 2 is answered and sound", sound)

    stresses = [f'=IF(three_asked,asked_stress_{n},"")' for n in STRESSES]
    headings = ("Lower quartile", "Median", "Upper quartile")
    answers = {
        h: [f"={given(f'{who}_life_{n}_{key}')}" for n in STRESSES] for h, key in zip(headings, QUARTILES, strict=True)
    }
    table(work, f"{who}_table", {"Stress": stresses, **answers})
    work.step(f"{who}_answers", "Answers given", f"=COUNTA({ratios},{sites},{lives})")
    complete = f"IF(three_asked,COUNT({lives})=9,AND(COUNT({who}_lives_1)=3,COUNTA({lives})=3))"
    work.step(f"{who}_complete", "Stage 3 is answered", f"={complete}")
    when = f'{who}_has_shape,{who}_site_fault&asking_problem="",{who}_complete'
    work.trial(
        f"{who}_fit", "Stage 3: the prior", when, f"RDT_LIFE_ELICIT({who}_table,{who}_shape,{who}_site_var,link_used)"
    )


def _check(work: Workings, who: str, label: str) -> None:
    """One check for each stage, so that a message points at the answers in conflict."""

    def relayed(name: str) -> tuple[str, str]:
        return failed(name), plain(name)

    stages = {
        "ratio_middle": [(f"COUNT({who}_ratios)<3", '"give all three answers, as numbers."'), relayed(f"{who}_shape")],
        "sites_half": [(f'{who}_site_fault<>""', f"{who}_site_fault"), relayed(f"{who}_site_var")],
        "life_1_middle": [
            ('asking_problem<>""', "asking_problem"),
            (
                f"NOT({who}_complete)",
                'IF(three_asked,"give all nine answers, as numbers.","give the first three answers only, or name '
                'three stresses.")',
            ),
            (f'{who}_stage_1&{who}_stage_2<>""', '""'),
            relayed(f"{who}_fit"),
        ],
    }
    checks = []
    for stage, (about, faults) in enumerate(stages.items(), 1):
        fault = f"{who}_stage_{stage}"
        work.step(fault, f"What is wrong at stage {stage}", f'=IF({who}_answers=0,"",{first_true(*faults)})')
        message = f'=IF({fault}="","","#RDT: Elicitation sheet, {label}, stage {stage}: "&{fault})'
        checks.append(work.check(f"{fault}_problem", f"{who}_{about}", message, fatal=False))
    work.step(f"{who}_problem", "First problem", f"={first_of(checks)}")
    name = f'IF({who}_name="","{label}",{who}_name&"")' if who in EXPERTS else f'"{label}"'
    work.step(f"{who}_label", "Name on the charts", f'=IF({who}_answers=0,"(unused)",{name})')


def _gaps(work: Workings, who: str) -> None:
    gaps = []
    for n in STRESSES:
        for key, chance in QUARTILES.items():
            answer, stress = f"{who}_life_{n}_{key}", f'IF(three_asked,asked_stress_{n},"")'
            below = f"1-RDT_LIFE_CEILING(RDT_LIFE_TARGET({answer},1/3,{stress}),{who}_prior)"
            gap = f'=IF(AND({who}_prior<>"",ISNUMBER({answer})),ABS({below}-{chance}),0)'
            gaps.append((f"{answer}_gap", f"Misfit of the {key} answer at stress {n}", gap))
    work.steps_as(f"{who}_gaps", *gaps)


def _pool(work: Workings) -> None:
    work.heading("Elicitation: the pool")
    asked = "COUNTA(asked_stress_1,asked_stress_2,asked_stress_3)"
    faults = first_true(
        (
            f"AND(NOT(three_asked),OR(accelerated,{asked}>0))",
            '"name three stresses to ask about"&IF(accelerated,"."," or, if stress plays no part, none.")',
        ),
        ('AND(three_asked,link_choice="")', '"choose the acceleration law (link) on the Inputs sheet."'),
        ('link_problem<>""', plain("link_problem")),
    )
    work.step("asking_problem", "What is wrong with the stresses asked about", f"={faults}")
    priors = [(f"{who}_prior", "Fitted belief", f'=IF({who}_problem="",{who}_fit,"")') for who in COLUMNS]
    work.steps_as("expert_priors", *priors[:-1])
    work.step(*priors[-1])
    weights = [(f"{e}_share", "Weight", f'=IF({e}_prior="","",IF({e}_weight="",1,{e}_weight))') for e in EXPERTS]
    work.steps_as("expert_shares", *weights)
    work.step("answers_problem", "First problem", f"={first_of([f'{e}_problem' for e in EXPERTS])}")
    sound = 'answers_problem="",COUNT(expert_shares)>0'
    refused = work.trial("pool_trial", "Trial of the pool", sound, "RDT_MIXTURE(expert_shares,expert_priors)")
    work.check("pool_problem", "expert_1_weight", f"={refused}", fatal=False)
    work.step("experts_problem", "What stops the pool", f"={first_of(['answers_problem', 'pool_problem'])}")
    work.step("pooled_prior", "The pool", '=IF(experts_problem="",pool_trial,"")')
