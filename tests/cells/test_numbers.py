import pytest

from rdt_xl.cells import numbers
from rdt_xl.cells.tables import read_life_data, read_pass_fail_history
from tests.cells.tables import from_csv, refusal


@pytest.mark.parametrize(
    ("text", "number"),
    [
        (" 96 % ", 0.96),
        ("96,1%", 0.961),
        ("0,96", 0.96),
        ("0,961", 0.961),
        (".5", 0.5),
        ("1.234", 1.234),
        ("1,234.5", 1234.5),
        ("1.234,5", 1234.5),
        ("1,234,567", 1234567),
        ("12,34,567", 1234567),
        ("1\u00a0234", 1234),
        ("1\u202f234,5", 1234.5),
        ("1’234", 1234),
        ("'40", 40),
        ("−40", -40),
        ("1,5E+03", 1500),
        ("４０", 40),
    ],
)
def test_numbers_as_people_type_them(text, number):
    assert numbers.read_number(text, "x") == number


@pytest.mark.parametrize("text", ["1,234", "1 23", "1,2,3", "10²", "5k", "1_000", "nan", "inf", "1e999", "0x10", "3/4"])
def test_text_that_is_not_surely_one_number(text):
    assert f'x is "{text}"' in refusal(numbers.read_number, text, "x")


def test_a_count_has_no_decimals():
    def read(cell):
        return numbers.read_count(cell, "n", most=10**6)

    assert (read("1,234"), read(0.07 * 100)) == (1234, 7)
    assert "ambiguous" in refusal(read, "1,000")
    assert "ambiguous" in refusal(read, "1.234")
    assert "227.5" in refusal(read, 227.5)


@pytest.mark.parametrize(
    "text",
    [
        'Demands,Failures / "1,234",1',
        "Demands;Failures / 1.234;1",
        "Demands;Failures / 1 234;1",
        "Demands\tFailures / 1,234\t1",
        "Demands;Failures / 1.234,0;1,0",
    ],
)
def test_thousands_in_counts(text):
    assert read_pass_fail_history(from_csv(text)).data.demands == (1234,)


@pytest.mark.parametrize(
    "text", ["Demands;Failures / 12,000;1,000", "Demands,Failures / 12.000,1.000", "Demands\tFailures / 12,000\t1"]
)
def test_counts_that_may_have_three_decimals(text):
    assert "Type 12000 or 12." in refusal(read_pass_fail_history, from_csv(text))


@pytest.mark.parametrize(
    ("text", "time"),
    [
        ("Time,Failed / 1.234,1 / 20,0", 1.234),
        ('Time,Failed / "1,234",1 / 800,0', 1234),
        ('Time,Failed / "1,234",1 / "2,5",0', 1.234),
        ("Time;Failed / 1,234;1 / 2,5;0", 1.234),
        ("Time;Failed / 1.234;1 / 800;0", 1234),
        ("Time;Failed / 1,234;1 / 2.5;0", 1234),
        ("Stress\tTime\tFailed / 25,5\t1.234\t1", 1234),
    ],
)
def test_the_cells_around_a_time_settle_it(text, time):
    assert read_life_data(from_csv(text)).data.time[0] == time


@pytest.mark.parametrize(
    "text",
    [
        "Time;Failed / 1,234;1 / 2,500;0",
        "Time\tFailed / 1,234\t1 / 800\t0",
        "Time\tFailed / 1.234\t1 / 2.500\t0",
        'Time,Failed / "1,234",1 / 20,0',
        "Time;Failed / 1,234;1 / 2,5;0 / 3.5;0",
    ],
)
def test_a_time_that_nothing_settles_is_refused(text):
    message = refusal(read_life_data, from_csv(text))
    assert "row 2: time" in message
    assert "ambiguous" in message
