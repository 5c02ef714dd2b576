"""Pass/fail demonstration tests: priors, cut-offs, assurance and risks.

>>> sample_size(0.5, 0.96, Hierarchical(Beta(78, 2), Gamma(200, 1))).n
227
"""

from rdt_xl.passfail.analyses import Analysis, Consumers, Exact, Normal
from rdt_xl.passfail.elicitation import elicit_beta, sceptical
from rdt_xl.passfail.history import History
from rdt_xl.passfail.judging import confidence, cutoffs, demonstrated, min_units, verdict
from rdt_xl.passfail.planning import Plan, assurance, ceiling, cheapest, interim, pass_chance, plans, sample_size
from rdt_xl.passfail.priors import Beta, Gamma, Hierarchical, Known, Mixture, Prior
from rdt_xl.passfail.risk_criteria import RiskPlan, risk_plan, risks
from rdt_xl.passfail.shortening import updated

__all__ = [
    "Analysis",
    "Beta",
    "Consumers",
    "Exact",
    "Gamma",
    "Hierarchical",
    "History",
    "Known",
    "Mixture",
    "Normal",
    "Plan",
    "Prior",
    "RiskPlan",
    "assurance",
    "ceiling",
    "cheapest",
    "confidence",
    "cutoffs",
    "demonstrated",
    "elicit_beta",
    "interim",
    "min_units",
    "pass_chance",
    "plans",
    "risk_plan",
    "risks",
    "sample_size",
    "sceptical",
    "updated",
    "verdict",
]
