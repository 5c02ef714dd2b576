"""Figures that were worked out elsewhere."""

import pytest

from rdt_xl import udfs

DIESEL = "hierarchical(beta(78, 2), gamma(200, 1))"
MIXTURE = "mixture(0.6, beta(106, 2), 0.4, beta(38, 2))"

PAPER = "Wilson and Farrow (2021), Technometrics, the diesel generator example"
SUMS = "the paper's example, from beta-binomial sums computed independently of this package"
TEXTBOOK = "the success run, ceil(log(alpha) / log(target))"

FIGURES = [
    (PAPER, "RDT_SAMPLE_SIZE", [0.5, 0.96, DIESEL], 227, 0),
    (PAPER, "RDT_CEILING", [0.96, DIESEL], 0.80, 0.005),
    (PAPER, "RDT_ASSURANCE", [100_000, 0.96, DIESEL], 0.794, 0.0005),
    (SUMS, "RDT_CUTOFF", [227, 0.96], 4, 0),
    (SUMS, "RDT_CUTOFF", [10_000, 0.96], 367, 0),
    (SUMS, "RDT_CUTOFF", [220, 0.96, "normal"], 4, 0),
    (SUMS, "RDT_CEILING", [0.96, DIESEL], 0.804439076, 1e-6),
    (SUMS, "RDT_ASSURANCE", [227, 0.96, DIESEL], 0.511626545, 1e-6),
    (SUMS, "RDT_ASSURANCE", [228, 0.96, DIESEL], 0.509931186, 1e-6),
    (SUMS, "RDT_ASSURANCE", [10_000, 0.96, DIESEL], 0.769289608, 1e-6),
    (SUMS, "RDT_ASSURANCE", [200, 0.96, DIESEL, "consumers(0.6, beta(106, 2), 0.4, exact)"], 0.571932948, 1e-6),
    (SUMS, "RDT_SAMPLE_SIZE", [0.5, 0.96, DIESEL, "normal"], 220, 0),
    (SUMS, "RDT_SAMPLE_SIZE", [0.5, 0.96, DIESEL, "beta(6.45, 2)"], 319, 0),
    (SUMS, "RDT_SAMPLE_SIZE", [0.5, 0.96, DIESEL, "beta(13.45, 2)"], 279, 0),
    (SUMS, "RDT_SAMPLE_SIZE", [0.5, 0.96, DIESEL, MIXTURE], 80, 0),
    (SUMS, "RDT_SAMPLE_SIZE", [0.5, 0.96, DIESEL, "beta(38, 2)"], 222, 0),
    (SUMS, "RDT_CONFIDENCE", [100, 3, 0.96, MIXTURE], 0.815658324, 1e-6),
    (SUMS, "RDT_INTERIM", [227, 4, 100, 3, DIESEL], 0.203246786, 1e-6),
    (SUMS, "RDT_ASSURANCE", [100, 0.9, "beta(9, 1)", None, None, [[40, 1], [60, 2]]], 0.686046573, 1e-6),
    (SUMS, "RDT_ASSURANCE", [93, 0.95, 0.99], 0.761621388, 1e-6),
    (SUMS, "RDT_CUTOFF", [5, 0.9, "beta(990, 10)", 0.1], 5, 0),
    (TEXTBOOK, "RDT_MIN_UNITS", [0, 0.96], 74, 0),
    (TEXTBOOK, "RDT_MIN_UNITS", [0, 0.8, "exact", 0.1], 11, 0),
    (TEXTBOOK, "RDT_MIN_UNITS", [0, 0.99999], 299_572, 0),
    (TEXTBOOK, "RDT_MIN_UNITS", [0, 0.1, "exact", 0.01], 2, 0),
]


@pytest.mark.parametrize(("source", "name", "args", "expected", "within"), FIGURES)
def test_figure(source, name, args, expected, within):
    assert getattr(udfs, name)(*args) == pytest.approx(expected, abs=within, rel=0), source


def test_the_sceptical_prior_gives_the_target_its_chance():
    assert udfs.RDT_SCEPTICAL(0.96).startswith("beta(8.2211")
    assert udfs.RDT_CEILING(0.96, udfs.RDT_SCEPTICAL(0.96)) == pytest.approx(0.05, abs=1e-7)
    assert udfs.RDT_CEILING(0.96, "beta(6.45, 2)") == pytest.approx(0.033, abs=0.0005)
