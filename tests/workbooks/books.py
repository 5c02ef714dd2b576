"""Reading and editing workbooks in tests, as a user's own program would."""

import io
import zipfile
from functools import cache

import openpyxl

from rdt_xl.workbooks import KINDS, template_bytes
from rdt_xl.workbooks.calculation import Calculation

template = cache(template_bytes)


def load(data, **options):
    return openpyxl.load_workbook(io.BytesIO(data), **options)


def cell(workbook, name):
    sheet, reference = next(workbook.defined_names[name].destinations)
    return workbook[sheet][reference.replace("$", "").split(":")[0]]


def saved(workbook):
    file = io.BytesIO()
    workbook.save(file)
    return file.getvalue()


def parts(data):
    with zipfile.ZipFile(io.BytesIO(data)) as package:
        return {name: package.read(name) for name in package.namelist()}


def values(data, **options):
    """Every filled cell, by sheet and address."""
    workbook = load(data, read_only=True, **options)
    return {
        (sheet.title, each.coordinate): getattr(each.value, "text", each.value)
        for sheet in workbook
        for row in sheet.iter_rows()
        for each in row
        if each.value not in (None, "")
    }


def differences(ours, theirs, within=1e-7):
    def same(one, other):
        if isinstance(one, int | float) and isinstance(other, int | float):
            return abs(one - other) <= within * max(1, abs(one))
        return one == other

    places = sorted(ours.keys() | theirs.keys())
    return [(at, ours.get(at), theirs.get(at)) for at in places if not same(ours.get(at), theirs.get(at))]


def worked(example=False, **inputs):
    """The pass/fail template's named cells for these inputs, without a file."""
    kind = KINDS["pass-fail"]
    return Calculation(kind.build({**(kind.example if example else {}), **inputs}))
