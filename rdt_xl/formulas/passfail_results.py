"""Formulas for during and after a pass/fail test."""

from rdt_xl import passfail
from rdt_xl.formulas.declare import Arg, formula
from rdt_xl.formulas.kinds import ALPHA, FAILURES
from rdt_xl.formulas.passfail_arguments import ANALYSIS, CUTOFF, DESIGN, DIESEL, HISTORY, TARGET, N
from rdt_xl.passfail import Analysis, History, Prior

_FAILED = Arg("failures", "How many of them failed.", FAILURES)


@formula(
    "RDT_CONFIDENCE",
    "Pass/fail tests",
    "After the test, the confidence that the target is met: 1 minus the p-value, or with a prior as the analysis, "
    "the chance that it is met.",
    [N, _FAILED, TARGET, ANALYSIS],
    example=[227, 4, 0.96],
)
def confidence(n: int, failures: int, target: float, analysis: Analysis) -> float:
    return passfail.confidence(n, failures, target, analysis)


@formula(
    "RDT_VERDICT",
    "Pass/fail tests",
    "After the test, PASS or FAIL under the agreed analysis.",
    [N, _FAILED, TARGET, ANALYSIS, ALPHA],
    example=[227, 4, 0.96],
)
def verdict(n: int, failures: int, target: float, analysis: Analysis, alpha: float) -> str:
    return "PASS" if passfail.verdict(n, failures, target, analysis, alpha) else "FAIL"


@formula(
    "RDT_DEMONSTRATED",
    "Pass/fail tests",
    "After the test, the reliability that the result demonstrates: a one-sided lower bound.",
    [N, _FAILED, ANALYSIS, ALPHA],
    example=[227, 4],
)
def demonstrated(n: int, failures: int, analysis: Analysis, alpha: float) -> float:
    return passfail.demonstrated(n, failures, analysis, alpha)


@formula(
    "RDT_INTERIM",
    "Pass/fail tests",
    "Part way through a test, the chance of still passing it.",
    [N, CUTOFF, Arg("tested", "The units tested so far.", FAILURES), _FAILED, DESIGN, HISTORY],
    example=[227, 4, 100, 3, DIESEL],
)
def interim(n: int, cutoff: int, tested: int, failures: int, design: Prior, history: History | None) -> float:
    return passfail.interim(n, cutoff, tested, failures, design, history)
