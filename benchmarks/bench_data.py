"""Reading history: time and memory at the size of a large export, and at ten times that. The rows are simulated."""

import csv
import io
import random
import tracemalloc
from collections.abc import Callable, Iterator
from functools import partial
from statistics import median

import xlsxwriter

from benchmarks.harness import Figure, Setting, seconds
from rdt_xl.cells.files import read_table_bytes
from rdt_xl.cells.tables import read_life_data, read_pass_fail_history
from rdt_xl.cells.values import Grid

USUAL_ROWS = 5_000
IN_STEP = 13  # ten times the rows may cost this much more


def pass_fail_export(count: int) -> Grid:
    """With a title, columns that are not needed, and a subtotal for each site."""
    chance = random.Random(1)
    rows: Grid = [["Diesel starts"], ["Plant", "Month", "Starts", "Failures", "Comment"]]
    for site in range(count // 25):
        months = [(chance.randint(20, 2000), chance.randint(0, 5)) for _ in range(24)]
        rows += [[f"Plant {site}", month, *pair, f"Order {site}-{month}"] for month, pair in enumerate(months, 1)]
        rows.append([f"Plant {site} total", None, *map(sum, zip(*months, strict=True)), None])
    return rows


def life_export(count: int) -> Grid:
    chance = random.Random(1)
    rows: Grid = [["Serial", "Plant", "Temperature (°C)", "Hours", "Status"]]
    for unit in range(count):
        hours = round(1 + chance.weibullvariate(4000, 1.5), 1)
        rows.append([f"SN{unit}", f"Plant {unit % 40}", chance.choice([40, 60, 80]), hours, chance.choice("FS")])
    return rows


def as_range(rows: Grid) -> Callable[[], Grid]:
    return lambda: rows


def as_csv(rows: Grid) -> Callable[[], Grid]:
    text = io.StringIO()
    csv.writer(text).writerows(rows)
    return partial(read_table_bytes, text.getvalue().encode(), "export.csv")


def as_xlsx(rows: Grid) -> Callable[[], Grid]:
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream, {"in_memory": True}) as book:
        sheet = book.add_worksheet()
        for number, row in enumerate(rows):
            sheet.write_row(number, 0, row)
    return partial(read_table_bytes, stream.getvalue(), "export.xlsx")


def megabytes(job: Callable[[], object]) -> float:
    tracemalloc.start()
    job()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def reading(read: Callable[[Grid], object], load: Callable[[], Grid]) -> Callable[[], object]:
    return lambda: read(load())


def measure(setting: Setting) -> Iterator[Figure]:
    kinds = (("pass/fail", pass_fail_export, read_pass_fail_history), ("life", life_export, read_life_data))
    for kind, export, read in kinds:
        for source, store in (("a range", as_range), ("CSV", as_csv), (".xlsx", as_xlsx)):
            usual, large = (reading(read, store(export(count))) for count in (USUAL_ROWS, 10 * USUAL_ROWS))
            # In turns, because the machine's own speed drifts by more than the margin.
            turns = [(seconds(usual, repeats=3), seconds(large, repeats=1)) for _ in range(3)]
            work, memory = f"Read {USUAL_ROWS:,} rows of {kind} history from {source}", megabytes(usual)
            yield Figure(f"{work}: time", median(short for short, _ in turns), "s")
            yield Figure(f"{work}: memory", memory, "MB")
            yield Figure("Ten times those rows: time", median(long / short for short, long in turns), "×", IN_STEP)
            yield Figure("Ten times those rows: memory", megabytes(large) / memory, "×", IN_STEP)
