"""Expected values that were computed without this project's code."""

import csv
import json
import re

import pytest

from rdt_xl import udfs
from tests.support import OUTSIDE, outside_file

_FILE = OUTSIDE / "reference.json"
CASES = json.loads(_FILE.read_text(encoding="utf-8")) if _FILE.exists() else []


def as_range(relative):
    def cell(text):
        try:
            return float(text)
        except ValueError:
            return text

    with outside_file(relative).open(encoding="utf-8", newline="") as file:
        return [[cell(text) for text in row] for row in csv.reader(file)]


def near(expected, within):
    return expected if isinstance(expected, str) else pytest.approx(expected, abs=within, rel=0)


def test_there_are_cases():
    outside_file("reference.json")
    assert CASES


@pytest.mark.parametrize("case", CASES, ids=[f"{c['area']}-{i}-{c['call']}" for i, c in enumerate(CASES)])
def test_case(case):
    args = [as_range(arg["file"]) if isinstance(arg, dict) else arg for arg in case["args"]]
    result, expected, within = getattr(udfs, case["call"])(*args), case["expect"], case["within"]
    if isinstance(expected, dict) and "error" in expected:
        assert result.startswith("#RDT: ")
        assert all(word in result for word in expected["error"]), result
    elif isinstance(expected, dict):
        numbers = [float(text) for text in re.findall(r"-?\d+\.?\d*(?:e[-+]?\d+)?", result)]
        assert numbers == pytest.approx(expected["numbers"], rel=within), result
    elif isinstance(expected, list):
        assert [cell for row in result for cell in row] == [near(cell, within) for cell in expected]
    else:
        assert result == near(expected, within)
