"""What the History sheets of all templates share: the guard against a table that has outgrown its area."""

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
