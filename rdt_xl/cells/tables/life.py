"""Life data: how long each unit ran, at what stress, and whether it failed."""

from itertools import compress

from rdt_xl import limits
from rdt_xl.cells import numbers
from rdt_xl.cells.tables import columns, headings
from rdt_xl.cells.tables.layout import Form, Table, drop_notes, find_table, is_label, number_in
from rdt_xl.cells.tables.outcomes import OUTCOME_ROLES, read_outcomes
from rdt_xl.cells.tables.reading import Reading, counted, summarise
from rdt_xl.cells.tables.totals import drop_totals
from rdt_xl.cells.values import Grid, is_blank
from rdt_xl.errors import RdtError
from rdt_xl.life.data import LifeData

_ADVICE = "Head the columns Site, Stress, Time, Failed and Count. Only Time and Failed are needed."


def _lacks(roles: set[str]) -> str | None:
    if "time" not in roles:
        return "time"
    return "failed (1 or 0)" if roles.isdisjoint(OUTCOME_ROLES) else None


def _by_position(table: Table) -> dict[str, int]:
    filled = table.filled_columns()
    if len(filled) not in (2, 3, 4):
        raise RdtError(f"{table.name} has no headings and {counted(len(filled), 'filled column')}. {_ADVICE}")
    roles = ["site", "stress", "time", "failed"][-len(filled) :]
    if len(filled) == 3:
        names = [cell for cell in table.cells(filled[0]) if not is_blank(cell)]
        blank_stress = filled[1] - filled[0] == 2 and filled[2] - filled[1] == 1
        # "25 C" is a stress with its unit, which must not pass for the name of a site.
        if blank_stress or all(is_label(cell) and cell.strip()[0].isalpha() for cell in names):
            roles[0] = "site"
    if len(filled) > 2 and all(number_in(cell) in (0, 1) for cell in table.cells(filled[-2])):
        raise RdtError(f"{table.name} has no headings, and only 0 or 1 where the times should be. {_ADVICE}")
    return dict(zip(roles, filled, strict=True))


FORM = Form(headings.life_role, _lacks, _by_position, _ADVICE)


def read_life_data(grid: Grid, name: str = "history", first_row: int = 1) -> Reading[LifeData]:
    """The lifetimes in `grid`, row by row. `first_row` is the number of the grid's top row."""
    table = find_table(grid, name, FORM, first_row)
    columns.guess_site_column(table, must_repeat=True)
    drop_notes(table)
    drop_totals(table, ("time", "count", "failed"), key_role="site" if table.has("site") else "stress")
    _refuse_doubtful_columns(table)
    counts = columns.read_counts(table, "count", limits.UNITS) if table.has("count") else [1] * len(table.rows)
    table.leave_out({row.number: "no units" for row, count in zip(table.rows, counts, strict=True) if not count})
    counts = list(filter(None, counts))
    if not counts:
        summary = summarise("No life data: there are no rows of data.", table.left_out, [])
        return Reading(None, (), tuple(table.left_out), summary, [["Time", "Failed", "Count"]])

    times = columns.read_column(table, "time", numbers.read_positive)
    failed, remarks = read_outcomes(table)
    stresses = columns.read_column(table, "stress", numbers.read_number) if table.has("stress") else None
    sites, names = columns.read_sites(table) if table.has("site") else (None, ())
    data = LifeData(
        tuple(times),
        tuple(failed),
        tuple(counts),
        tuple(stresses) if stresses else None,
        tuple(sites) if sites else None,
    )
    levels = len(set(stresses or ()))
    where = f"{levels:,} {'stress' if levels == 1 else 'stresses'}" if levels else "the use stress"
    failures = sum(compress(counts, failed))
    found = (
        f"Read {counted(sum(counts), 'unit')} from {counted(len(names) or 1, 'site')} at {where}: "
        f"{counted(failures, 'failure')} and {sum(counts) - failures:,} still running."
    )
    remarks += columns.column_remarks(table, ["site", "stress", "time", "count"])
    clean = {
        "Site": sites and [names[site] for site in sites],
        "Stress": stresses,
        "Time": times,
        "Failed": list(map(int, failed)),
        "Count": counts,
    }
    kept = ([heading, *cells] for heading, cells in clean.items() if cells)
    summary = summarise(found, table.left_out, remarks)
    return Reading(data, names, tuple(table.left_out), summary, list(map(list, zip(*kept, strict=True))))


def _refuse_doubtful_columns(table: Table) -> None:
    """Stress and count are optional, so a mistake about either column would otherwise pass in silence."""
    if table.heading is None:
        return
    if table.has("count") and _numbers_the_rows(table, table.columns["count"]):
        column = table.columns["count"]
        if headings.words(table.heading.cells[column]) not in (["count"], ["qty"], ["quantity"], ["units"]):
            raise RdtError(
                f"{table.name} has 1, 2, 3… under {table.title(column)}, which may count units or just number the "
                "rows. Head it Count or ID."
            )
    for column in [] if "stress" in table.columns else table.unused_columns():
        heading = table.heading.cells[column]
        known = headings.life_role(heading) or headings.is_beside_the_point(heading)
        numeric = all(number_in(cell) is not None for cell in table.cells(column))
        if numeric and not known and not _numbers_the_rows(table, column):
            raise RdtError(
                f"{table.name} has no Stress column, but has numbers under {table.title(column)}. "
                "Head that column Stress, Site or Count if it is one of them, and Note if it is not."
            )


def _numbers_the_rows(table: Table, column: int) -> bool:
    values = [number_in(cell) for cell in table.cells(column)]
    return len(values) > 2 and any(values == list(range(start, start + len(values))) for start in (0, 1))
