"""Elicitation, risks, classical plans and verdicts, each uncached, against one JAGS life analysis (J)."""

from collections.abc import Iterator

from benchmarks.bench_passfail import DIESEL, simulated_history, uncached
from benchmarks.harness import Figure, Setting
from rdt_xl.formulas import FORMULAS

_EXAMPLES = {
    "Pass/fail elicitation": ["RDT_ELICIT", "RDT_ELICIT_SIZE"],
    "Life elicitation": ["RDT_LIFE_ELICIT_SHAPE", "RDT_LIFE_ELICIT_SITE", "RDT_LIFE_ELICIT"],
    "Classical life plans": ["RDT_TEST_TIME", "RDT_TEST_UNITS", "RDT_MTBF_TIME", "RDT_MTBF_PLAN"],
    "Interim chance, confidence, verdict, bound": ["RDT_INTERIM", "RDT_CONFIDENCE", "RDT_VERDICT", "RDT_DEMONSTRATED"],
}
_KINDS = ("classical", "average", "posterior", "outcome")


def measure(setting: Setting) -> Iterator[Figure]:
    def slowest(work: str, calls: list[tuple]) -> Figure:
        longest = max(uncached(*call) for call in calls)
        return Figure(f"{work}: the slowest", longest / setting.jags_life_seconds, "J", at_most=0.5)

    for work, names in _EXAMPLES.items():
        yield slowest(work, [(name, *FORMULAS[name].example) for name in names])
    beliefs = [("beta(78, 2)", None), (DIESEL, None), (DIESEL, simulated_history(60))]
    yield slowest(
        "Risks of all four kinds, under a beta or a hierarchical prior, with or without 60 sites",
        [("RDT_RISKS", 227, 4, 0.98, 0.96, kind, *belief) for kind in _KINDS for belief in beliefs],
    )
    yield slowest(
        "The smallest plan for those risks",
        [("RDT_RISK_PLAN", 0.98, 0.96, 0.05, 0.05, kind, *belief) for kind in _KINDS for belief in beliefs],
    )
    yield slowest(
        "The cheapest plan under those priors",
        [("RDT_CHEAPEST", 10, 20_000, 0.96, design, None, None, history) for design, history in beliefs],
    )
