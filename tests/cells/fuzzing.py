"""What the fuzzers share. RDT_XL_FUZZ=50 makes them try fifty times as many inputs, and new ones on each run."""

import datetime
import os
from decimal import Decimal

from hypothesis import settings
from hypothesis import strategies as st

LONGER = int(os.environ.get("RDT_XL_FUZZ", "0"))


def effort(examples):
    return settings(max_examples=examples * max(1, LONGER), derandomize=not LONGER)


EXTREMES = st.sampled_from(
    [
        0,
        1,
        2,
        3,
        -1,
        0.5,
        0.05,
        0.96,
        1 - 1e-16,
        1 - 1e-9,
        1e-9,
        1e-30,
        1e-300,
        5e-324,
        40,
        1e4,
        1e8,
        1e15,
        1e300,
        -1e300,
    ]
)
NUMBERS = EXTREMES | st.floats(0, 1) | st.integers(0, 300) | st.floats() | st.integers()
ODDITIES = st.sampled_from(
    [
        *(None, "", " ", True, False, "#N/A", "#RDT: earlier", -2146826246, "=1+1", "<b>", "\0", "\ud800", "x" * 5000),
        *("1,234", "1.234", "0,5", "96%", "1e999", "²", "٣", "9" * 5000, 10**400, Decimal("NaN"), Decimal("2.5")),
        *(datetime.datetime(2024, 1, 2), datetime.time(12), datetime.timedelta(hours=3), b"1", {"a": 1}, 1j),
    ]
)
CELLS = NUMBERS | ODDITIES | st.text(max_size=8) | st.text("0123456789.,'% -e", max_size=8)

_SPELLED = (EXTREMES | st.floats(0, 1) | st.floats(0.1, 200) | st.floats(-60, 60)).map(repr)


def _call(word, *arguments):
    return st.tuples(*arguments).map(lambda texts: f"{word}({', '.join(texts)})")


def _weighted(word, parts):
    pairs = st.lists(st.tuples(_SPELLED, parts).map(", ".join), min_size=1, max_size=3)
    return _call(word, pairs.map(", ".join))


def _named(word, required, optional):
    values = st.fixed_dictionaries(required, optional=optional)
    return _call(word, values.map(lambda named: ", ".join(f"{name}={text}" for name, text in named.items())))


_BETA, _GAMMA = _call("beta", _SPELLED, _SPELLED), _call("gamma", _SPELLED, _SPELLED)
_LINK = st.sampled_from(["log", "arrhenius"]) | _SPELLED
_WEIBULL = _named(
    "weibull",
    {"intercept": _SPELLED, "intercept_var": _SPELLED, "shape": _GAMMA | _SPELLED},
    {
        **dict.fromkeys(("slope", "slope_var", "covariance"), _SPELLED),
        "site_var": _call("invgamma", _SPELLED, _SPELLED) | _SPELLED,
        "link": _LINK,
    },
)


def _combined(simple):
    return simple | _weighted("mixture", simple) | _weighted("consumers", simple)


PASS_FAIL_TEXTS = _combined(
    _BETA | _call("hierarchical", _BETA | _SPELLED, _GAMMA | _SPELLED) | _SPELLED | st.sampled_from(["exact", "normal"])
)
LIFE_TEXTS = _combined(_WEIBULL | _named("lr", {}, {"shape": _SPELLED, "link": _LINK}))
TARGETS = _call("target", _SPELLED, _SPELLED, _SPELLED) | _call("target", _SPELLED, _SPELLED)
WELL_FORMED = PASS_FAIL_TEXTS | LIFE_TEXTS | TARGETS | _GAMMA
_PIECES = st.sampled_from([*"(),;=.%-e \n", "beta", "mixture(", "lr", "shape=", "1", "0", "1e400", "\u00a0", "İ", "½"])


@st.composite
def mistyped(draw, texts):
    """One of `texts`, with a few characters struck out or put in."""
    text = draw(texts)
    for _ in range(draw(st.integers(1, 3))):
        place = draw(st.integers(0, len(text)))
        text = text[:place] + draw(st.just("") | _PIECES) + text[place + draw(st.integers(0, 3)) :]
    return text


PRIOR_TEXTS = WELL_FORMED | mistyped(WELL_FORMED) | st.lists(_PIECES, max_size=12).map("".join)

_WORDS = st.sampled_from(
    [
        *("Site", "Demands", "Failures", "Passed", "Stress", "Time", "Failed", "Censored", "Status", "Qty", "Units"),
        *("Result", "Stop time", "Median", "Q1", "Q3", "Note", "#", "No", "(h)", "h", "Start hours", "Sample", "Unit"),
        *("Total", "Subtotal", "All", "Fleet", "Mean", "Max", "Total A", "A", "B", "F", "S", "T", "pass", "---", "* x"),
    ]
)
_TABLE_CELLS = st.one_of(_WORDS, st.integers(0, 3), st.none(), CELLS)
_HEADINGS = [
    ["Site", "Demands", "Failures"],
    ["Site", "Qty", "Result"],
    ["Site", "Stress", "Time", "Failed", "Count"],
    ["Time", "Status"],
    ["Stress", "Units", "Stop time"],
    ["Stress", "Q1", "Median", "Q3"],
]


@st.composite
def edited(draw, rows, cells=_TABLE_CELLS):
    """The table with a few cells changed, and perhaps a row or a column more or less."""
    rows = [list(row) for row in rows]
    for _ in range(draw(st.integers(1, 3))):
        change = draw(st.sampled_from(["cell", "cell", "cell", "add row", "drop row", "add column"]))
        row, column = draw(st.integers(0, len(rows) - 1)), draw(st.integers(0, len(rows[0]) - 1))
        if change == "cell":
            rows[row][column] = draw(cells)
        elif change == "add row":
            rows.insert(row + 1, [draw(cells) for _ in rows[0]])
        elif change == "add column":
            heading, rest = draw(cells), draw(cells)
            rows = [[*old[:column], rest if place else heading, *old[column:]] for place, old in enumerate(rows)]
        elif len(rows) > 1:
            del rows[row]
    return rows


def _under(headings):
    cells = [st.sampled_from(["pass", "F"]) if heading == "Result" else st.integers(0, 2) for heading in headings]
    return st.lists(st.tuples(*cells), max_size=5).flatmap(lambda rows: edited([headings, *rows]))


GRIDS = st.lists(st.lists(_TABLE_CELLS, max_size=5), max_size=6) | st.sampled_from(_HEADINGS).flatmap(_under)
