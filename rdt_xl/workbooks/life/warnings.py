"""What could make a life plan mislead, in words for the Summary."""

from rdt_xl.workbooks.life.arms import ARMS
from rdt_xl.workbooks.life.pieces import first_true, holds, position, roughly
from rdt_xl.workbooks.summary import add_warnings
from rdt_xl.workbooks.workings import Workings, fine_percent, percent


def add_steps(work: Workings) -> None:
    work.heading("Warnings")
    work.constant("fewest_failures", "Warn of fewer failures at a stress than", 3)
    work.constant("no_ratio_limit", "Warn if lr fails to exist more often than", 0.01)
    work.constant("stretch_limit", "Warn if use is more spans of stress away than", 2)
    work.constant("factor_limit", "Or if the mildest test is accelerated more than", 100)
    work.constant("risk_limit", "Warn if the true consumer's risk is this many times alpha", 1.5)
    work.constant("fall_limit", "Warn if a larger test lowers assurance by more than", 0.02)
    _distances(work)
    add_warnings(work, {**_on_the_evidence(), **_on_the_goal(), **_on_the_model()})


def _distances(work: Workings) -> None:
    tested = "AND(ready,accelerated,arms>={0},OR(NOT(planned),N(arm_{0}_units)>0))"
    steps = (
        (
            f"arm_{arm}_distance",
            "From use, on the law's scale",
            f'=IF({tested.format(arm)},{position(f"arm_{arm}_stress")}-use_position,"")',
        )
        for arm in ARMS
    )
    work.steps_as("distances", *steps)
    work.step("stress_gap", "From use to the nearest test stress", "=MAX(0,MIN(distances),0-MAX(distances))")
    work.step("stress_span", "Span of the test stresses", "=MAX(distances)-MIN(distances)")
    work.step(
        "sloped", "Stress matters in the belief", "=AND(ready,OR(INDEX(before_low,3)<>0,INDEX(before_high,3)<>0))"
    )
    work.step("design_spelt", "The belief, as spelt", '=IF(sloped,RDT_MIXTURE(1,design_used),"")')
    ours = holds("design_spelt", '"link="&link_text&")"')
    other = f"""IF(link_text="1",{holds("design_spelt", '"link="')},NOT({ours}))"""
    work.step("other_law", "The belief has another law", f"=AND(sloped,accelerated,{other})")
    factor = "=IF(AND(sloped,NOT(other_law)),EXP(MIN(700,ABS(INDEX(after_middle,3))*stress_gap)),1)"
    work.step("mildest_factor", "Acceleration at the nearest test stress", factor)


def _on_the_goal() -> dict[str, tuple[str, str]]:
    crowded = first_true(
        *((f'AND(arm_{arm}_most<>"",N(arm_{arm}_units)>N(arm_{arm}_most))', f"arm_{arm}_place") for arm in ARMS)
    )
    return {
        "reach_warning": (
            "AND(ready,N(goal)>=N(ceiling))",
            'IF(planned,"The goal is above the ceiling, so only a test that can pass a poor product reaches it. ",'
            '"The goal is above the ceiling. More units cannot make up for a product that may miss the target. ")&'
            'IF(ceiling<0.01,"Agree","Set the goal below "&INT(1000*ceiling)/10&"%, agree")&'
            '" a lower target, or improve the product."',
        ),
        "effort_warning": (
            "AND(beyond_reach,N(goal)<N(ceiling))",
            '"The goal is below the ceiling, but out of reach at these stresses and stop times. Lower the goal, run '
            'the test for longer, or test nearer the use stress."',
        ),
        "short_warning": (
            'AND(assured,agreed_units<>"",N(assurance)<N(goal))',
            f'"The agreed size falls short of the goal of "&{fine_percent("goal")}&". Clear it on the Inputs sheet to '
            'see the size that reaches the goal."',
        ),
        "fall_warning": (
            "AND(assured,SUMPRODUCT((curve_units>N(units))*(curve_assurance>=0)"
            "*(curve_upper<N(assurance)-fall_limit))>0)",
            '"More units can make it worse: the chart shows larger tests that are less likely to pass. Test exactly '
            'the number given."',
        ),
        "room_warning": (
            f'{crowded}<>""',
            f'"The plan has more units at "&{crowded}&" than it can take. Change the shares: see the Splits sheet."',
        ),
    }


def _on_the_evidence() -> dict[str, tuple[str, str]]:
    few = {arm: f"AND(N(arm_{arm}_units)>0,N(arm_{arm}_failures)<fewest_failures-1/20)" for arm in ARMS}
    places = "&".join(
        f'IF({short},", "&ROUND(arm_{arm}_failures,1)&" at "&arm_{arm}_place,"")' for arm, short in few.items()
    )
    return {
        "no_data_warning": (
            "AND(ready,N(no_data_chance)>0)",
            'IF(one_rule,"The analysis prior","One of the analyses")&" passes with no data at all, so the test '
            'need show nothing. A customer should not accept it."',
        ),
        "failures_warning": (
            f"AND(assured,OR({','.join(few.values())}))",
            f'"Few failures are expected: "&MID({places},3,999)&". With fewer than "&fewest_failures&" at a stress, '
            'the verdict leans on assumptions that the test cannot check."',
        ),
        "ratio_warning": (
            "no_ratio>=no_ratio_limit",
            f'"In "&{percent("no_ratio")}&" of tests the likelihood ratio has too few failures, and the test is not '
            'passed. Run for longer, or agree a shape or a prior."',
        ),
        "risk_warning": (
            "AND(ready,N(our_consumer)>risk_limit*N(alpha)+1/100)",
            f'"A product that only just misses the target would pass "&{percent("our_consumer")}&" of the time, not "&'
            f'{fine_percent("alpha")}&IF(by_prior,", because the analysis prior helps it",", because the test has so '
            'few failures")&". See the Compare sheet."',
        ),
    }


def _on_the_model() -> dict[str, tuple[str, str]]:
    return {
        "stretch_warning": (
            "AND(stress_gap>0,OR(stress_gap>stretch_limit*stress_span*(1+1E-9),mildest_factor>factor_limit))",
            '"The use stress is far outside those tested: "&IF(stress_span=0,"one stress cannot measure the '
            'acceleration",IF(mildest_factor>factor_limit,"life at the nearest is "&'
            f'{roughly("mildest_factor")}&" times shorter","it lies "&ROUND(stress_gap/stress_span,1)&" times their '
            'span away"))&". The verdict rests on the acceleration law. If you can, test nearer the use stress."',
        ),
        "law_warning": (
            "other_law",
            '"The belief has a different acceleration law from the one chosen on the Inputs sheet. Check both."',
        ),
        "flat_warning": (
            "AND(ready,NOT(sloped),OR(stress_gap+stress_span>0,stressed_history))",
            '"The belief says that stress makes no difference, but the test or the history has stresses. Say how '
            'much they shorten life."',
        ),
        "conflict_warning": (
            "AND(ready,has_history,OR(INDEX(after_high,1)<INDEX(before_low,1),INDEX(after_low,1)>INDEX(before_high,1)))",
            '"The history contradicts the belief: their ranges for the life do not overlap. Check both, and their '
            'units, on the History sheet."',
        ),
    }
