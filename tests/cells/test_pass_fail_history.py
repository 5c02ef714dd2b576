import datetime

import pytest

from rdt_xl import udfs
from rdt_xl.cells.files import read_table_file
from rdt_xl.cells.tables import read_pass_fail_history
from rdt_xl.passfail.history import History
from tests.cells.tables import as_range, from_csv, refusal
from tests.support import outside_file

CLEAN = History((40, 60), (1, 2))
TOP = "Site,Demands,Failures / A,40,1 / B,60,2"
BOTH_WAYS = pytest.mark.parametrize("grid", [from_csv, as_range])


@BOTH_WAYS
@pytest.mark.parametrize(
    "text",
    [
        TOP,
        "A,40,1 / B,60,2",
        "40,1 / 60,2",
        "FAILURES,plant,Starts / 1,A,40 / 2,B,60",
        "Location,No. of trials [-],Failures (count) / A,40,1 / B,60,2",
        "site_id,n_demands,n_failures / 7,40,1 / 9,60,2",
        "SITEID,NUMDEMANDS,NUMFAILURES / 7,40,1 / 9,60,2",
        "Plant,Qty,Qty failed / A,40,1 / B,60,2",
        "Plant,Starts (12 months),Failures to start / A,40,1 / B,60,2",
        "Anlage;Anforderungen;Ausfälle / A;40;1 / B;60;2 / Summe;100;3",
        "Site,Trials,Successes / A,40,39 / B,60,58",
        "Site,Passed,Failed / A,39,1 / B,58,2",
        "Site,Tested,Passed,Failed,Failure rate / A,40,39,1,2.5% / B,60,58,2,3.3%",
        "Year,Plant,Units,Starts,Hours,Failures,Status,Note / 2024,A,2,40,900,1,open, / 2024,B,3,60,70,2,closed,wet",
        "Diesel starts / Status:,approved / Printed,2025-01-07 /  / " + TOP,
        ",,, / ,Site,Demands,Failures / ,A,40,1 / ,,, / ,B,60,2",
        "Site,Demands,Failures / -,-,- / A,40,1 / B,60,2",
        "Site,Demands,Failures / ,(count),(count) / A,40,1 / B,60,2",
        "Site,Demands,Failures / ----,-------,-------- / A,40,1 / B,60,2 / (2 rows affected)",
        "``` / |Site|Demands|Failures| / |---|--:|--:| / |A|40|1| / |B|60|2| / ```",
        "Site,Demands,Failures / A,40,1 / Page 1 of 2 / Site,Demands,Failures / B,60,2",
        TOP + " / Source: the maintenance system / * One start was aborted by hand.",
        TOP + " / C,0,0",
        "Site,Demands,Failures / Zürich,15,1 / B,60,2 / ZU\u0308RICH\u00a0,25,0",
        "Row Labels,Sum of Demands,Sum of Failures / A,40,1 / B,60,2 / Grand Total,100,3",
        "Pump,Demands,Failures / P1,30,1 / P2,60,2 / P1,10,0",
        "Site,Demands,Failures / Total,100,3 / A,40,1 / B,60,2",
        "Site,Demands,Failures / A,30,1 / A,10,0 / A Total,40,1 / B,60,2 / B Total,60,2 / Grand Total,100,3",
        "Site,Year,Demands,Failures / A,2023,30,1 / A,2024,10,0 / A,All,40,1 / B,2023,60,2 / B,All,60,2",
        TOP + " / Total,100,3 / Average,50,1.5 / Max,60,2 / Failure rate,,3%",
        TOP + " / Total,90,3",
        "Plant,Plant type,Starts,Failures / A,PWR,40,1 / B,PWR,60,2",
        "Site,Demands,Failures,Note / A,40,1, / B,20,1,total loss / B,20,1,total loss / B,20,0,",
        "Site,Demands,Failures,Note / A,10,0, / B,20,1, / A,30,1,overall good / B,40,1,",
        "Site,Shift,Demands,Failures / A,All,40,1 / B,All,30,1 / B,All,30,1",
        "Shift,Demands,Failures / All,40,1 / All,60,2",
        "Site,Demands,Failures / Total Energies,40,1 / MIN,60,2",
        "Plant,Status,Qty / A,Pass,39 / A,Fail,1 / B,OK,58 / B,NOK,2 / Total,,100",
        "Plant,Date,Pass/fail"
        + " / A,2024-05-01,pass" * 39
        + " / A,2024-05-02,FAIL"
        + " / B,2024-06-01,P" * 58
        + " / B,2024-06-02,F" * 2,
    ],
    ids=lambda text: text[-70:],
)
def test_reads_as_the_clean_table(grid, text):
    assert read_pass_fail_history(grid(text)).data == CLEAN


@BOTH_WAYS
@pytest.mark.parametrize(
    "label",
    [
        *("Total", "TOTAL:", "Totals", "Sum", "Σ", "Grand total", "Sub-total", "T O T A L"),
        *("Totl", "Total 2024", "TOTAL (2 sites)", "Total all pumps", "All", "All sites", "All pumps", "Fleet"),
        *("Fleet total", "Overall", "Both", "2 sites", "Cumulative", "Gesamt", "Toplam", "合计"),
        *("",),
    ],
)
def test_a_totals_row_is_never_a_site(grid, label):
    reading = read_pass_fail_history(grid(f"{TOP} / {label},100,3"))
    assert (reading.data, reading.left_out) == (CLEAN, ((4, "a total"),))


@BOTH_WAYS
@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (TOP + " / C,50,", "row 4: failures is blank"),
        (TOP + " / C,,0", "row 4: demands is blank"),
        (TOP + " / ,50,0", "row 4: site is blank"),
        (TOP + " / Report Hill", "row 4: demands is blank"),
        (TOP + " / MIN,50,", "row 4: failures is blank"),
        (TOP + " / C,50,-", 'row 4: failures is "-"'),
        (TOP + " / C,50,n/a", 'row 4: failures is "n/a"'),
        (TOP + " / C,#REF!,0", "row 4: demands holds an error"),
        (TOP + " / C,50,0.5", "row 4: failures is 0.5"),
        (TOP + " / C,50,2%", "not a percentage"),
        (TOP + " / C,50,-1", "row 4: failures is -1"),
        (TOP + " / C,5,6", "row 4 has 6 failures in 5 demands"),
        (TOP + " / ditto,50,0", "Name the site in full"),
        (TOP + " / Total pumps,101,3", "may be a site or a total"),
        (TOP + " / Total,7,0 / C,5,0", "may be a site or a total"),
        (TOP + " / C total,20,0", "may be a site or a total"),
        ("Site,Demands,Failures / All sites,100,3", 'only totals, such as "All sites" in row 2'),
        ("Site,Demands,Failures / A Total,40,1 / B Total,60,2 / Grand Total,100,3", "only totals"),
        (TOP + " / Median,20,0", "may be a site or a statistic"),
        (TOP + " / North,100,3 / C,10,0 / D,20,1 / South,30,1 / Total,130,4", "some are subtotals"),
        ("Site,Demands,Failures / A,137,3 / B,212,5 / Industry,349,8", "row 4 (349 demands, 8 failures) is the sum"),
        ("Site,Demands,Failures / Industry,349,8 / A,137,3 / B,212,5", "row 2 (349 demands, 8 failures) is the sum"),
        ("40,1 / 60,2 / 100,3", "may be a total"),
        ("Site,Demands,Passed,Failed / A,40,38,1", "do not add up"),
        ("Site,Demands,Failure rate / A,100,1", "rate or percentage"),
        ("Site,Demands,Failures (running total) / A,40,1 / A,50,2", "no heading for failures"),
        ("Site,Demands (thousands),Failures / A,40,1", "scaled"),
        ("Site,Hours,Failures / A,4000,1", "no heading for demands"),
        ("Site,Runs (hours),Failures / A,4000,1", "no heading for demands"),
        ("Site,Demands 2023,Failures 2023,Demands 2024,Failures 2024 / A,40,1,30,0", "two columns"),
        ("Region,Pump,Demands,Failures / N,P1,40,1 / N,P2,50,1", "two columns that could be the site"),
        ("Demands,Failures,Train / 40,1,A / 50,1,A / 10,0,B", '"Train" groups its rows'),
        ("Site,Sample,Failed / A,1,0 / A,2,0 / A,3,1", "or just number them"),
        ("Hours,Failed,Qty / 100,1,3 / 200,0,4", "looks like life data"),
        ("Hours,Status / 100,F / 200,S", "looks like life data"),
        ("Plant,Date,Status / A,2024-01-01,failed / B,2024-02-01,failed", "lists only failures"),
        ("Plant,Result / A,1 / A,0", "must be pass or fail"),
        ("Plant,Trials,Status / A,40,pass / B,60,fail", "no heading for failures"),
        ("Plant,Result,No. of valves / A,pass,39 / A,fail,1", "Head that column Qty"),
        ("A,40,1 / Site,Demands,Failures / B,60,2", "row 1 looks like data"),
        ("40,39,1 / 60,58,2", "first column is the sum"),
        ("Site,A,B / Demands,40,60 / Failures,1,2", "no heading for"),
    ],
)
def test_refuses_and_names_the_cause(grid, text, cause):
    assert cause in refusal(read_pass_fail_history, grid(text))


@pytest.mark.parametrize("cell", [True, datetime.datetime(2024, 1, 2), float("nan"), -2146826246])
def test_a_cell_that_only_passes_for_a_number_is_refused(cell):
    assert "row 2: failures" in refusal(read_pass_fail_history, [["Demands", "Failures"], [40, cell]])


def test_says_what_was_read():
    rows = as_range("Returns / Plant,Starts,Failures,Cost / A,40,1,9 /  / B,25,2,9 / B,35,0,9 / C,0,0,0 / Total,100,3,")
    assert udfs.RDT_HISTORY_SUMMARY(rows, 11) == (
        "Read 2 sites in 3 rows: 100 demands and 3 failures. Left out: row 11 (above the headings); "
        'row 17 (no demands); row 18 (a total). Took "Plant" as site, "Starts" as demands. Not used: "Cost".'
    )
    assert udfs.RDT_HISTORY(rows) == [["Site", "Demands", "Failures"], ["A", 40, 1], ["B", 60, 2]]


def test_headings_alone_are_no_history():
    reading = read_pass_fail_history([["Site", "Demands", "Failures"], [None, "", " "]])
    assert (reading.data, reading.summary) == (None, "No history: there are no rows of data.")


def test_names_stay_as_they_were_typed():
    names = ("=1+1", "<b>", "@SUM(A1)", "https://example.com", "NA", "007")
    text = "Site,Demands,Failures" + "".join(f" / {name},10,0" for name in names)
    assert read_pass_fail_history(from_csv(text)).sites == names


def test_real_launch_records():
    reading = read_pass_fail_history(read_table_file(outside_file("data/launches.csv")))
    assert (len(reading.sites), sum(reading.data.demands), sum(reading.data.failures)) == (199, 2275, 88)
    assert not reading.left_out
