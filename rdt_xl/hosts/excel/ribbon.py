"""The RDT tab. Excel cannot be asked to add a ribbon, so it goes into the saved add-in, which is a zip."""

import io
import zipfile

from lxml import etree
from lxml.builder import ElementMaker

_PART = "customUI/customUI.xml"
_RELATIONSHIP = "http://schemas.microsoft.com/office/2006/relationships/ui/extensibility"
_NAMESPACE = "http://schemas.microsoft.com/office/2006/01/customui"

# Label, VBA procedure, the tag that it passes to `actions`, one of Office's icons, and the tip.
BUTTONS = [
    ("New pass/fail plan", "RdtOpenClicked", "pass-fail", "FileNew", "Plan a test in which each unit passes or fails."),
    ("New life plan", "RdtOpenClicked", "life", "FileNew", "Plan a test of time to failure."),
    (
        "Share a copy",
        "RdtShareClicked",
        "anyone",
        "FileSaveAs",
        "Save a copy for someone without the add-in. RDT formulas become values. This workbook is not changed.",
    ),
    (
        "Copy for the customer",
        "RdtShareClicked",
        "customer",
        "FileSaveAs",
        "Save only a plan's page to sign, without your design prior, experts' answers, history, costs and assurance.",
    ),
    ("Help", "RdtOpenClicked", "help", "Help", "Open the list of formulas, with their arguments and examples."),
]


def ribbon_xml() -> bytes:
    make = ElementMaker(namespace=_NAMESPACE, nsmap={None: _NAMESPACE})
    buttons = [
        make.button(
            {"tag": tag}, id=f"rdt{place}", label=label, onAction=action, imageMso=icon, supertip=tip, size="large"
        )
        for place, (label, action, tag, icon, tip) in enumerate(BUTTONS)
    ]
    tab = make.tab(make.group(*buttons, id="rdtGroup", label="Reliability tests"), id="rdtTab", label="RDT")
    return etree.tostring(make.customUI(make.ribbon(make.tabs(tab))), xml_declaration=True, encoding="UTF-8")


def with_ribbon(addin: bytes, stamp: str) -> bytes:
    """`stamp` goes into a comment, to tell later what the add-in was built from."""
    result = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(addin)) as old, zipfile.ZipFile(result, "w", zipfile.ZIP_DEFLATED) as new:
        for name in old.namelist():
            new.writestr(name, _related(old.read(name)) if name == "_rels/.rels" else old.read(name))
        new.writestr(_PART, ribbon_xml() + f"<!--{stamp}-->".encode())
    return result.getvalue()


def has_stamp(addin: bytes, stamp: str) -> bool:
    with zipfile.ZipFile(io.BytesIO(addin)) as package:
        return _PART in package.namelist() and stamp.encode() in package.read(_PART)


def _related(relationships: bytes) -> bytes:
    root = etree.fromstring(relationships)
    etree.SubElement(root, root.tag.removesuffix("s"), Id="rdtRibbon", Type=_RELATIONSHIP, Target=_PART)
    return etree.tostring(root, xml_declaration=True, encoding="UTF-8", standalone=True)
