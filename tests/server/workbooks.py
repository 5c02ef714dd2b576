"""Workbooks to upload."""

from tests.workbooks.books import cell, load, saved, template


def example_with(**inputs):
    """The pass/fail example, as a user would save it after typing these."""
    data = template("pass-fail", True)
    if not inputs:
        return data
    workbook = load(data)
    for name, value in inputs.items():
        cell(workbook, name).value = value
    return saved(workbook)
