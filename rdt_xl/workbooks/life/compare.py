"""Compare: our plan beside the classical ones, which run at the use stress and take the Weibull shape as known."""

from rdt_xl.workbooks.book import Book, Sheet, Text
from rdt_xl.workbooks.charts import OFF_CHART, Axis, Chart, Series
from rdt_xl.workbooks.life.pieces import first_true, in_full, not_above, rounded, study
from rdt_xl.workbooks.showing import figure
from rdt_xl.workbooks.styles import COUNT, PERCENT
from rdt_xl.workbooks.summary import ASSURANCE_AXIS
from rdt_xl.workbooks.workings import Workings, number_or, percent

_NONE = '"none"'
_ALLOWED = {0: ("No failures", "second"), 1: ("Up to 1 failure", "third"), 2: ("Up to 2 failures", "fourth")}
_TIME_POINTS = 24
# True lives on the chart, as powers of (a good product's life / the target life).
_POWERS = (-0.2, 0, 0.2, 0.4, 0.6, 0.8, 1, 1.25)

BY_TIME = Chart(
    "Classical plans: units against test time",
    Axis("Time that each unit runs, as a multiple of the target", least=0),
    Axis("Units", COUNT, least=0),
    [Series(label, f"time_with_{c}", f"units_with_{c}", look) for c, (label, look) in _ALLOWED.items()],
)
BY_LIFE = Chart(
    "Chance of passing, if the life were known",
    Axis("True life, as a multiple of the target", least=0),
    ASSURANCE_AXIS,
    [
        *(Series(label, "true_multiples", f"timed_{c}_passes", look) for c, (label, look) in _ALLOWED.items()),
        Series("Our plan", "true_multiples", "our_passes"),
    ],
)


def add(book: Book, work: Workings) -> None:
    sheet = book.sheet(
        "Compare", "Our plan beside the classical ones", (270, 90, 100, 90, 100, 131, 131), one_page=True
    )
    _settings(work)
    sheet.line(
        f'=IF(comparable,"A good product, with a life of "&{in_full("acceptable_used")}&time_words&", fails the usual '
        f'no-failure test "&IF(ISNUMBER(timed_0_producer),{percent("timed_0_producer")},"most")&" of the time"&'
        f'IF(ISNUMBER(our_producer),", and our plan "&{percent("our_producer")}&" of the time.","."),'
        "IF(ready,acceptable_problem&classical_time_problem,problem))",
        "answer",
        name="compare_words",
        lines=2,
    )
    heads = ("Units", "Test time", "Failures allowed", "Assurance")
    risks = ("Producer's risk: a good product fails", "Consumer's risk: one at the target passes")
    sheet.gap(4)
    sheet.row(Text("Plan", "head"), *(Text(head, "head_centre") for head in (*heads, *risks)))
    _ours(sheet, work)
    for c, (label, _) in _ALLOWED.items():
        units = number_or(f"RDT_TEST_UNITS(time_used,{c},target,shape_used,alpha)", _NONE)
        _classical(sheet, f"timed_{c}", f"{label}, in the set time", c, "comparable", units, "time_used")
    for c, (label, _) in _ALLOWED.items():
        time = number_or(f"RDT_TEST_TIME(units,{c},target,shape_used,alpha)", _NONE)
        _classical(sheet, f"sized_{c}", f"{label}, with our units", c, f"AND(comparable,N(units)>{c})", "units", time)
    sheet.line(
        '=IF(comparable,"The classical plans run every unit at the use stress and count the failures. They take the '
        'Weibull shape to be "&shape_used&IF(agreed_shape="",", our best guess",", as agreed")&", and their risks '
        "hold only if it is. Assurance allows for all that we do not know. The risks of our plan are simulated with "
        'the same shape"&IF(accelerated," and our best guess of the acceleration.","."),"")',
        "note",
        lines=3,
    )
    sheet.charts((BY_TIME, 3), (BY_LIFE, 4), height=340)
    sheet.line(
        '=IF(INDEX(our_passes,ROWS(our_passes))<MAX(our_passes)-1/50,"The chance of passing our plan falls for the '
        'longest lives, because too few units then fail before the stop time.","")',
        "note",
    )
    _chart_data(work)


def _settings(work: Workings) -> None:
    work.heading("Compare")
    low = (
        'AND(acceptable<>"",N(acceptable)<=N(target_life))',
        '"#RDT: acceptable, the life of a good product, must be above the target life. Raise it on the Inputs sheet, '
        'or leave it blank."',
    )
    work.check("acceptable_problem", "acceptable", f"={first_true(low)}", fatal=False)
    work.check("classical_time_problem", "classical_time", f"={first_true(not_above('classical_time'))}", fatal=False)
    work.step("comparable", "Plans can be compared", '=AND(ready,acceptable_problem&classical_time_problem="")')
    usual = "IF(expected_life>target_life,expected_life,2*target_life)"
    for name, label, formula in (
        ("expected_life", "The life that we expect", rounded("INDEX(after_middle,1)", 2)),
        ("acceptable_used", "A good product's life", f'IF(acceptable="",{usual},acceptable)'),
        ("time_used", "Time of the classical tests", 'IF(classical_time="",target_life,classical_time)'),
        ("shape_used", "Their shape", f'IF(agreed_shape="",{rounded("INDEX(after_middle,2)")},agreed_shape)'),
        ("slope_used", "Our best guess of the slope", f"IF(accelerated,{rounded('INDEX(after_middle,3)')},0)"),
    ):
        work.step(name, label, f'=IF(comparable,{formula},"")')
    multiples = [f"=IF(comparable,(acceptable_used/target_life)^({power}),1)" for power in _POWERS]
    work.column("true_multiples", "True life, in target lives", multiples)


def _ours(sheet: Sheet, work: Workings) -> None:
    work.step("our_risks", "Our plan's risks can be found", "=AND(comparable,assured,NOT(other_law))")
    passes = []
    for place in range(1, len(_POWERS) + 1):
        life = f"target_life*INDEX(true_multiples,{place})"
        intercept = f"LN(0-LN(target_reliability))/shape_used-LN({life})-slope_used*use_position"
        known = f"RDT_LIFE_PRIOR({intercept},0,shape_used,slope_used,0,0,0,link_used)"
        chance = number_or(f"""RDT_LIFE_ASSURANCE(plan,{study(known, '""')})""", str(OFF_CHART))
        passes.append(f"=IF(our_risks,{chance},{OFF_CHART})")
    work.column("our_passes", "Our plan", passes)
    good, at_target = (f"INDEX(our_passes,{_POWERS.index(power) + 1})" for power in (1, 0))
    shown = "AND(comparable,assured)"
    sheet.row(
        Text("Our plan", "label_strong"),
        figure(shown, "units", COUNT, style="figure_strong"),
        figure(shown, "length_figure", "General", style="figure_strong"),
        figure(shown, '"–"', "General", style="figure_strong"),
        figure(shown, "assurance", PERCENT, style="figure_strong"),
        figure(f"{good}>=0", f"1-{good}", PERCENT, "our_producer", "figure_strong"),
        figure(f"{at_target}>=0", at_target, PERCENT, "our_consumer", "figure_strong"),
    )


def _passes(key: str, allowed: int, life: str) -> str:
    failing = f"1-target_reliability^(({key}_time/({life}))^shape_used)"
    return f"BINOM.DIST({allowed},{key}_units,{failing},TRUE)"


def _classical(sheet: Sheet, key: str, label: str, allowed: int, when: str, units: str, time: str) -> None:
    found = f"COUNT({key}_units,{key}_time)=2"
    assurance = f"RDT_LIFE_PASS_CHANCE({key}_units,{key}_time,{allowed},target,design_used,history)"
    sheet.row(
        Text(label, "label"),
        figure(when, units, COUNT, f"{key}_units"),
        figure(when, time, "[<100]0.00;[<1000000000]#,##0;0.0E+00", f"{key}_time"),
        figure(found, str(allowed), COUNT),
        figure(found, number_or(assurance, '"–"'), PERCENT, f"{key}_assurance"),
        figure(found, f'IFERROR(1-{_passes(key, allowed, "acceptable_used")},"–")', PERCENT, f"{key}_producer"),
        figure(found, f'IFERROR({_passes(key, allowed, "target_life")},"–")', PERCENT, f"{key}_consumer"),
    )


def _chart_data(work: Workings) -> None:
    work.step("classical_reach", "Most units on the chart", "=2*MAX(5,timed_2_units)")
    for c, (label, _) in _ALLOWED.items():
        fewest = f"MAX({c + 1},N(timed_{c}_units)/8)"
        sizes = [
            f"=ROUND({fewest}*(classical_reach/{fewest})^({point}/{_TIME_POINTS - 1}),0)"
            for point in range(_TIME_POINTS)
        ]
        work.column(f"sizes_with_{c}", f"{label}: units", sizes)
        times = f"=IF(comparable,RDT_TEST_TIME(sizes_with_{c},{c},target,shape_used,alpha)/target_life,{OFF_CHART})"
        work.array(times, _TIME_POINTS, {f"time_with_{c}": f"{label}: time"})
        drawn = f"=IF(time_with_{c}>0,sizes_with_{c},{OFF_CHART})"
        work.array(drawn, _TIME_POINTS, {f"units_with_{c}": f"{label}: units drawn"})
        passes = _passes(f"timed_{c}", c, "target_life*true_multiples")
        work.array(f"=IFERROR({passes},{OFF_CHART})", len(_POWERS), {f"timed_{c}_passes": label})
