"""A copy of a workbook that is right on any computer."""

from datetime import date

from rdt_xl.sharing.audit import Audit
from rdt_xl.sharing.freezing import Freezing
from rdt_xl.sharing.records import CannotShare, FrozenCell, SharedCopy
from rdt_xl.sharing.traces import remove_traces
from rdt_xl.sharing.xlsx.workbook import Workbook

__all__ = ["CannotShare", "FrozenCell", "SharedCopy", "share_workbook"]


def share_workbook(data: bytes, label: str) -> SharedCopy:
    """The workbook with values in place of our formulas. `label` is what messages call it, such as its file name."""
    workbook = Workbook(data, label)
    audit = Audit(workbook)
    freezing = Freezing(workbook, audit)
    freezing.run()
    for_sender = remove_traces(workbook)
    if audit.entries:
        audit.write(freezing.notes, date.today())
    notes = (*freezing.notes, *for_sender)
    return SharedCopy(workbook.to_bytes(), tuple(freezing.frozen), notes, audit.name if audit.entries else None)
