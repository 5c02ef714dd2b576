"""The arguments that pass/fail formulas share."""

from rdt_xl.cells.passfail_priors import read_analysis, read_prior
from rdt_xl.formulas.declare import Arg, Kind
from rdt_xl.formulas.kinds import FAILURES, PROBABILITY, UNITS, choice
from rdt_xl.formulas.reading import PASS_FAIL_HISTORY

BELIEF = Kind(read_prior)

N = Arg("n", "The number of units, or demands, in the test.", UNITS)
CUTOFF = Arg("cutoff", "The most failures with which the test is passed.", FAILURES)
TARGET = Arg("target", "The reliability to demonstrate, such as 96%.", PROBABILITY)
DESIGN = Arg("design", 'What you believe about the product: a prior such as "beta(78, 2)", or a reliability.', BELIEF)
PRIOR = Arg("prior", 'A belief about a reliability, such as "beta(78, 2)".', BELIEF)
ANALYSIS = Arg(
    "analysis",
    "How the test is judged: exact (default), normal, or a prior agreed with the customer.",
    Kind(read_analysis),
    "exact",
)
ANY_ANALYSIS = Arg(
    "analysis",
    "How the test is judged: exact (default), normal, a prior agreed with the customer, or consumers(...).",
    ANALYSIS.kind,
    "exact",
)
HISTORY = Arg("history", "Past results: a range of site, demands and failures.", PASS_FAIL_HISTORY, None)
METHOD = Arg(
    "method",
    "quadrature (default), or mcmc for a slower second opinion on a hierarchical design.",
    choice("quadrature", "mcmc"),
    "quadrature",
)

DIESEL = "hierarchical(beta(78, 2), gamma(200, 1))"
THREE_SITES = [["Site", "Demands", "Failures"], ["A", 140, 2], ["B", 95, 4], ["C", 210, 3]]
