"""What the History sheets of all templates share: a guard on the table's size, and the label of an example."""

from rdt_xl.workbooks.book import Book
from rdt_xl.workbooks.workings import Workings


def overflow_check(work: Workings, name: str, sheet: str, otherwise: str = '""') -> str:
    """Declare `<name>_problem`: a message if anything lies outside the paste area, else the formula `otherwise`.

    Also `<name>_first_row`, for formulas whose messages name rows.

    The area has a fixed size. One that followed the data would be recalculated whenever the file is opened, and so
    would show #NAME? to a reader with no add-in.
    """
    work.step(f"{name}_first_row", "First row of the yellow area", f"=ROW({name}_above)+1")
    # The zone also holds one cell of ours, the instruction.
    work.step(
        f"{name}_outside", f"Entries outside the yellow area of {sheet}", f"=COUNTA({name}_zone)-COUNTA({name})-1"
    )
    return work.check(
        f"{name}_problem",
        name,
        f'=IF({name}_outside>0,"#RDT: The table on {sheet} runs outside its yellow area, so part of it '
        "would be missed. "
        'Save the file and run rdt-xl plan, which makes room, or insert rows in the area and paste again.",'
        f"{otherwise})",
    )


def label(book: Book, simulated_site: str) -> str:
    """The example's history is labelled for as long as any of it is there. Other workbooks never hold the word."""
    if any(str(cell).startswith(simulated_site) for row in book.values.get("history", []) for cell in row):
        return f'IF(COUNTIF(history,"{simulated_site}*")>0,"History (SIMULATED, not real data): ","History: ")'
    return '"History: "'
