import pytest

from tests.server.running import TOKEN, RunningServer


@pytest.fixture(scope="session")
def server():
    """As `rdt-xl serve` starts with no set-up: loopback, HTTPS and no token."""
    with RunningServer("--workers", "1") as running:
        yield running


@pytest.fixture(scope="session")
def guarded():
    """As behind a proxy: a public name, and so a token."""
    with RunningServer("--no-tls", "--allow-host", "rdt.example.com", token=TOKEN) as running:
        yield running


@pytest.fixture(scope="module")
def browser():
    from tests.server.chromium import launched

    with launched() as chromium:
        yield chromium
