"""Works out a book's formulas as a spreadsheet would, to give the values that are stored beside them."""

from rdt_xl import formulas
from rdt_xl.workbooks import native
from rdt_xl.workbooks.book import Area, Book, Calc, Input, Sheet, Text
from rdt_xl.workbooks.native import SheetError, Value
from rdt_xl.workbooks.parsing import Apply, Name, Node, parse


class Calculation:
    """`calculation[name]` is the value of a named cell, or the rows of a named range. Each is worked out once."""

    def __init__(self, book: Book) -> None:
        self.book = book
        self._named: dict[str, Value] = {}
        self._results: dict[Calc, Value] = {}

    def __getitem__(self, name: str) -> Value:
        if name not in self._named:
            self._named[name] = self._area(self.book.names[name])
        return self._named[name]

    def column(self, name: str) -> list[Value]:
        return list(native.cells(self[name]))

    def at(self, sheet: Sheet, row: int, column: int) -> Value:
        placed = sheet.cells.get((row, column))
        if placed is None:
            return None
        cell = placed.cell
        if isinstance(cell, Text):
            return cell.value
        if isinstance(cell, Input):
            return self.book.value_of(cell)
        if cell not in self._results:
            self._results[cell] = self.evaluate(parse(cell.formula))
        result = self._results[cell]
        if isinstance(result, list):
            # As in an array formula, a single row or column is repeated, and anything else must fill the area.
            down = row - placed.area.top if len(result) > 1 else 0
            across = column - placed.area.left if len(result[0]) > 1 else 0
            result = result[down][across] if down < len(result) and across < len(result[0]) else SheetError("#N/A")
        return 0 if result is None else result

    def evaluate(self, node: Node) -> Value:
        if isinstance(node, Name):
            return self[node.name]
        if not isinstance(node, Apply):
            return node
        if node.function == "ROW" and isinstance(node.args[0], Name):
            return self.book.names[node.args[0].name].top + 1
        if node.function == "IF":
            test = self.evaluate(node.args[0])
            if not isinstance(test, list):
                branch = native.apply("IF", [test, *node.args[1:]])
                return branch if isinstance(branch, SheetError) else self.evaluate(branch)
        args = [self.evaluate(arg) for arg in node.args]
        if node.function.startswith("RDT_"):
            return formulas.call(node.function, *(str(arg) if isinstance(arg, SheetError) else arg for arg in args))
        return native.apply(node.function, args)

    def _area(self, area: Area) -> Value:
        sheet = self.book.sheets[area.sheet]
        if (paste := sheet.paste) is not None and area == paste.area:
            return paste.rows
        if paste is not None and area == paste.zone:
            return [[paste.instruction], *paste.rows]
        if (area.top, area.left) == (area.bottom, area.right):
            return self.at(sheet, area.top, area.left)
        columns = range(area.left, area.right + 1)
        return [[self.at(sheet, row, column) for column in columns] for row in range(area.top, area.bottom + 1)]
