"""The tables of a fixed size that charts and the native check are drawn from."""

import numpy as np
import pytest

from rdt_xl.formulas import call
from tests.workbooks.books import DIESEL


@pytest.mark.parametrize(("max_n", "points"), [(1, 5), (20, 50), (900, 240), (1_000_000, 240), (900, 2)])
def test_a_curve_has_the_rows_asked_for_and_true_values(max_n, points):
    _, *rows = call("RDT_CURVE", max_n, 0.96, DIESEL, None, None, None, points)
    sizes, assurances = map(list, zip(*rows, strict=True))
    assert (len(rows), sizes[0], sizes[-1], sorted(sizes)) == (points, 1, max_n, sizes)
    assert call("RDT_ASSURANCE", [sizes], 0.96, DIESEL)[0] == pytest.approx(assurances)


def test_a_curve_keeps_both_ends_of_every_jump():
    analysis = "consumers(1, exact, 1, beta(38, 2))"
    sizes = {row[0] for row in call("RDT_CURVE", 900, 0.96, DIESEL, analysis, None, None, 240)[1:]}
    every = np.array(call("RDT_ASSURANCE", [list(range(1, 901))], 0.96, DIESEL, analysis)[0])
    feet = np.flatnonzero(np.diff(every) > 0) + 1
    assert len(feet) > 30 and {*feet, *(feet + 1)} <= sizes


def test_site_rates_repeat_or_thin_but_keep_the_best_and_the_worst():
    history = [["Demands", "Failures"], *([100, failures] for failures in range(50))]
    assert call("RDT_SITE_RATES", history, 2)[1:] == [[100, 0], [100, 0.49]]
    assert [rate for _, rate in call("RDT_SITE_RATES", history[:3], 4)[1:]] == [0, 0.01, 0.01, 0.01]


def test_a_prior_table_lists_every_part_or_refuses():
    prior = "mixture(3, beta(106, 2), 1, 0.9)"
    assert call("RDT_PRIOR_TABLE", prior, 3, 80, 1)[1:] == [[0.75, 106, 2, ""], [0.25, "", "", 0.9], [""] * 4]
    assert "more rows" in call("RDT_PRIOR_TABLE", prior, 1, 80, 1)
    assert "more rows" in call("RDT_PRIOR_TABLE", DIESEL, 20, 80, 1)
    assert "no parts" in call("RDT_PRIOR_TABLE", "exact", 20, 80, 1)
