"""What the way from a cell to Python costs."""

import tempfile
from collections.abc import Iterator

from benchmarks.harness import Figure, Setting, Unavailable, seconds
from rdt_xl import udfs
from rdt_xl.hosts.libreoffice.profile import find_soffice

_CELLS = 500
_DESIGN = "hierarchical(beta(78, 2), gamma(200, 1))"
_HISTORY = [["Demands", "Failures"], *([100 + site, site % 4] for site in range(60))]


def measure(setting: Setting) -> Iterator[Figure]:
    def repeat() -> None:
        for _ in range(1000):
            udfs.RDT_ASSURANCE(227, 0.96, _DESIGN, None, None, _HISTORY)

    yield Figure("A repeated call with 60 sites of history", seconds(repeat), "ms", at_most=1)
    yield from _libreoffice()


def _libreoffice() -> Iterator[Figure]:
    from tests.libreoffice import Calc

    if find_soffice() is None:
        raise Unavailable("needs LibreOffice")
    with tempfile.TemporaryDirectory() as folder, Calc(folder) as calc:
        book = calc.new()
        book.write(f"A1:A{_CELLS}", [[100 + row] for row in range(_CELLS)])
        book.write("D1:D2", [[0.96], [_DESIGN]])
        book.write(f"F1:G{len(_HISTORY)}", _HISTORY)
        targets = (0.95 + step / 10_000 for step in range(100))

        def change_target() -> None:
            # A new value each time, so that no result comes from memory.
            book.write("D1", next(targets))
            results = [cell for (cell,) in book.read(f"B1:B{_CELLS}")]
            assert all(isinstance(cell, float) for cell in results), results

        for history, words in [("", ""), (f",,,F1:G{len(_HISTORY)}", ", each with 60 sites of history")]:
            for row in range(1, _CELLS + 1):
                book.type(f"B{row}", f"=RDT_ASSURANCE(A{row},D1,D2{history})")
            work = f"LibreOffice recalculates {_CELLS} assurances{words}"
            yield Figure(work, seconds(change_target, repeats=3), "s", at_most=10)
        yield Figure("Python processes that serve them", len(calc.workers()), "processes", at_least=1, at_most=1)
