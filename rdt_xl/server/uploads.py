"""What a worker does with workbooks. Imports wait for their job, because the server itself needs none of them."""

import base64
from collections.abc import Callable
from typing import Any

from rdt_xl import work
from rdt_xl.errors import PassingError, RdtError
from rdt_xl.server.calls import to_json
from rdt_xl.server.refusal import Refusal

XLSX_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
SPELLINGS = ("plain", "office")
_LABEL = "This workbook"  # the server is never told a file's name
_MOST_CELLS_NAMED = 200


def run(seconds: float, job: Callable[..., bytes], *arguments: Any) -> bytes:
    try:
        with work.time_limit(seconds):
            return job(*arguments)
    except RdtError as problem:
        code = "time_limit" if isinstance(problem, PassingError) else "bad_input"
        raise Refusal(code, str(problem), _cells_at_fault(problem)) from None


def _cells_at_fault(problem: RdtError) -> list[dict[str, str]]:
    from rdt_xl.sharing import CannotShare
    from rdt_xl.workbooks import InputError

    if isinstance(problem, InputError):
        return [{"sheet": problem.sheet, "cell": problem.cell, "problem": problem.problem}]
    if isinstance(problem, CannotShare):
        return [
            {"sheet": each.sheet, "cell": each.cell, "problem": f"It {each.what}. {each.advice}"}
            for each in problem.problems[:_MOST_CELLS_NAMED]
        ]
    return []


def template_kinds() -> list[dict[str, str]]:
    from rdt_xl.workbooks import KINDS

    return [{"kind": kind, "title": template.title} for kind, template in KINDS.items()]


def template(kind: str, example: bool, names: str) -> bytes:
    from rdt_xl.server.respelling import respell
    from rdt_xl.workbooks import KINDS, template_bytes

    if kind not in KINDS:
        raise Refusal("not_found", f"There is no such template. Choose {' or '.join(KINDS)}.")
    data = template_bytes(kind, example)
    return respell(data, _LABEL, for_office=True).workbook if names == "office" else data


def plan(data: bytes) -> bytes:
    work.report("Reading the workbook", 0)
    from rdt_xl.workbooks import plan_workbook

    planned = plan_workbook(data, _LABEL)
    fields = ("kind", "sentence", "warnings", "notices", "read", "results", "chart")
    return _with_workbook(planned.workbook, **{name: getattr(planned, name) for name in fields})


def share(data: bytes, for_customer: bool) -> bytes:
    work.report("Making the copy", 0)
    from rdt_xl.sharing import share_workbook

    copy = share_workbook(data, _LABEL, for_customer=for_customer)
    return _with_workbook(copy.workbook, frozen=len(copy.frozen), notes=copy.notes)


def convert(data: bytes, to: str) -> bytes:
    work.report("Converting the formulas", 0)
    from rdt_xl.server.respelling import respell

    respelt = respell(data, _LABEL, for_office=to == "office")
    return _with_workbook(respelt.workbook, changed=respelt.changed, notes=respelt.notes)


def _with_workbook(workbook: bytes, **facts: Any) -> bytes:
    return to_json({**facts, "workbook": base64.b64encode(workbook).decode("ascii")})
