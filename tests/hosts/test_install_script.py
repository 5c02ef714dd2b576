"""install.ps1 cannot run here. These hold it to what can be read from its syntax tree."""

import re
import subprocess
import sys

import pytest
import tree_sitter
import tree_sitter_pwsh

from rdt_xl.hosts.excel import addin
from tests.support import ROOT

SCRIPT = (ROOT / "install.ps1").read_bytes()
TEXT = SCRIPT.decode("ascii")  # Windows PowerShell 5.1 would misread anything else
IN_POWERSHELL_5 = """Get-AuthenticodeSignature Get-Command Get-Process Join-Path New-Object Out-Null Read-Host
Remove-Item Set-StrictMode Test-Path Write-Host Write-Warning"""


def nodes(script=SCRIPT):
    waiting = [tree_sitter.Parser(tree_sitter.Language(tree_sitter_pwsh.language())).parse(script).root_node]
    while waiting:
        yield (node := waiting.pop())
        waiting += node.children


def texts(kind):
    return {node.text.decode() for node in nodes() if node.type == kind}


def test_it_parses():
    assert [(node.start_point.row + 1, node.text) for node in nodes() if node.is_error or node.is_missing] == []
    assert next(nodes(SCRIPT.replace(b"function Find-Python {", b"function Find-Python"))).has_error


def test_it_needs_nothing_newer_than_powershell_5():
    assert not {node.type for node in nodes()} & {"&&", "||", "??", "??=", "?.", "ternary_expression"}
    assert texts("command_name") - texts("function_name") == set(IN_POWERSHELL_5.split())


def test_every_variable_is_set_somewhere():
    """In strict mode a misspelt one ends the script."""
    used = {name.lower() for name in re.findall(r"\$(\w+)\b(?!:)", TEXT)}
    given = re.findall(r"\$(\w+) = |\] \$(\w+)[,)\r\n]|foreach \(\$(\w+) in", TEXT)
    automatic = {"_", "true", "false", "pid", "psscriptroot", "executioncontext"}
    assert used - {"".join(names).lower() for names in given} == automatic


def test_it_removes_the_add_in_from_where_python_puts_it(monkeypatch):
    monkeypatch.setenv("APPDATA", "data")
    assert "$env:APPDATA '{}'".format("\\".join(addin.location().parts[1:])) in TEXT


@pytest.mark.parametrize(
    ("version", "platform", "prefix", "suitable"),
    [
        ((3, 12, 1), "win-amd64", r"C:\Python312", True),
        ((3, 10, 9), "win-amd64", r"C:\Python310", False),
        ((3, 12, 1), "win32", r"C:\Python312-32", False),
        ((3, 12, 1), "win-arm64", r"C:\Python312-arm64", False),
        ((3, 12, 1), "win-amd64", r"C:\Program Files\WindowsApps\Python.3.12", False),
    ],
)
def test_its_check_of_a_python(version, platform, prefix, suitable):
    (check,) = re.findall(r"(?s)\$Suitable = @'(.*?)'@", TEXT)
    assert '"' not in check  # which PowerShell 5.1 would drop on the way
    pretend = (
        "import ensurepip, sys, sysconfig, venv; sysconfig.get_config_vars(); "
        f"sys.version_info, sys.base_prefix, sysconfig.get_platform = {version}, {prefix!r}, lambda: {platform!r}"
    )
    done = subprocess.run([sys.executable, "-I", "-c", pretend + check], capture_output=True)
    assert (done.returncode == 0, done.stderr) == (suitable, b"")
