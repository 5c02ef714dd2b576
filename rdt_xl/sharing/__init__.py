"""A copy of a workbook that is right on any computer."""

from rdt_xl.sharing.copying import share_workbook
from rdt_xl.sharing.records import CannotShare, FrozenCell, SharedCopy

__all__ = ["CannotShare", "FrozenCell", "SharedCopy", "share_workbook"]
