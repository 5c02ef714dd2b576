"""Chromium, kept to the test's own server, and Microsoft's custom-functions runtime with a stand-in for Excel."""

import os
from contextlib import contextmanager
from pathlib import Path

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.support import ROOT, program

OFFICE_JS = "https://appsforoffice.microsoft.com/lib/1/hosted/office.js"
_FLAGS = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]
# No other name resolves, so nothing can leave the machine even if a route were missed.
_ONLY_LOOPBACK = "--host-resolver-rules=MAP localhost 127.0.0.1, MAP * ~NOTFOUND"
_PATIENCE = 120_000

expect.set_options(timeout=_PATIENCE)


@contextmanager
def launched():
    path = program("chromium", "chromium-browser", "google-chrome")
    with sync_playwright() as playwright:
        flags = [*_FLAGS, "--disable-sync", "--no-proxy-server", _ONLY_LOOPBACK]
        browser = playwright.chromium.launch(executable_path=path, args=flags)
        yield browser
        browser.close()


@contextmanager
def tab(browser, width=1000, height=900):
    """A page that fails its test on a script error, a breach of our policy, or a request to anyone else."""
    context = browser.new_context(ignore_https_errors=True, viewport={"width": width, "height": height})
    page = context.new_page()
    page.set_default_timeout(_PATIENCE)
    faults = []
    page.on("pageerror", lambda error: faults.append(error.message))
    page.on("console", lambda message: "Content Security Policy" in message.text and faults.append(message.text))
    page.on("request", lambda sent: "://localhost:" in sent.url or sent.url == OFFICE_JS or faults.append(sent.url))
    try:
        yield page
    finally:
        context.close()
    assert faults == []


def microsofts_runtime():
    """Not ours to ship. `npm install --no-save @microsoft/office-js` at the project's root fetches it."""
    package = Path(os.environ.get("RDT_XL_OFFICE_JS", ROOT / "node_modules/@microsoft/office-js"))
    path = package / "dist/custom-functions-runtime.js"
    if not path.exists():
        (pytest.fail if os.environ.get("CI") else pytest.skip)("@microsoft/office-js is not installed")
    return path.read_text("utf-8")


def open_pane(page, server):
    """The task pane, with Microsoft's runtime where office.js would be, and `host` in Excel's place."""
    before, after = (Path(__file__).parent / "host.js").read_text("utf-8").split("// THE RUNTIME\n")
    script = f"{before}\n{microsofts_runtime()}\n;{after}"
    page.route(OFFICE_JS, lambda route: route.fulfill(body=script, content_type="text/javascript"))
    page.goto(f"{server.address}/taskpane.html")
