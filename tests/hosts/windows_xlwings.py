"""xlwings' real Windows code on any system. Only pywin32 and the Windows parts of ctypes are stubbed."""

import contextlib
import ctypes
import functools
import importlib
import io
import sys
from types import SimpleNamespace
from unittest import mock

from rdt_xl.hosts.excel import server
from tests.hosts.examples import as_sent

MISSING = -2147352572  # how COM sends an omitted argument
ERRORS = {"#N/A": -2146826246, "#DIV/0!": -2146826281, "#SPILL!": -2146826243}
_PYWIN32 = """pythoncom pywintypes win32api win32con win32event win32gui win32process win32timezone win32com
win32com.client win32com.server win32com.server.dispatcher win32com.server.policy win32com.server.util
xlwings._win32patch"""


@contextlib.contextmanager
def _windows_modules():
    stubs = {name: mock.MagicMock(name=name) for name in _PYWIN32.split()}
    stubs["pythoncom"].__file__ = "pythoncom.dll"
    stubs["pywintypes"].configure_mock(TimeType=type("TimeType", (), {}), IID=str)
    stubs["win32com"].server.util.unwrap.side_effect = ValueError  # none of our arguments is a wrapped Python object
    sys.modules.update(stubs)
    try:
        with mock.patch.multiple(ctypes, create=True, oledll=mock.DEFAULT, windll=mock.DEFAULT, PyDLL=mock.DEFAULT):
            yield
    finally:
        for name in stubs:
            del sys.modules[name]


@functools.cache
def xlwings():
    with contextlib.nullcontext() if sys.platform == "win32" else _windows_modules():
        module = server.import_xlwings()
        importlib.import_module("xlwings.com_server")
    if "excel" not in [engine.name for engine in module.engines]:
        module.engines.add(module.Engine(impl=module._xlwindows.engine))
        module.engines.active = module.engines["excel"]
    return module


def call_udf(name, *arguments, module="rdt_xl.udfs"):
    """What VBA gets from CallUDF."""
    return xlwings().com_server.XLPython().CallUDF(module, name, tuple(map(as_sent, arguments)))


def stock_wrappers(module):
    """The VBA that xlwings itself would write for the module."""
    text = io.StringIO()
    xlwings().udfs.generate_vba_wrapper(module.__name__, module, text, SimpleNamespace(Name="rdt-xl.xlam"))
    return text.getvalue()


def com_range(rows):
    """A range object, which is what xlwings' own wrappers send."""
    cells = mock.MagicMock(Value=as_sent(rows), Rows=mock.Mock(Count=len(rows)), Columns=mock.Mock(Count=len(rows[0])))
    cells._oleobj_.GetTypeInfo().GetTypeAttr().iid = xlwings()._xlwindows.pywintypes.IID(
        "{00020846-0000-0000-C000-000000000046}"
    )
    return cells
