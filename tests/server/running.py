"""A real `rdt-xl serve` on a free loopback port, for tests and the benchmark."""

import os
import signal
import ssl
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import httpx
import psutil

TOKEN = "a-token-for-the-tests-0123"


def wait_for(condition, seconds=120):
    """The condition's first true value. The limit is far off, so that a loaded machine does not reach it."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.02)
    return value


def has_ended(process):
    try:
        return not process.is_running() or process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


class RunningServer:
    def __init__(self, *options, token=None, port=0):
        self._scratch = tempfile.TemporaryDirectory(prefix="rdt-xl-server-", ignore_cleanup_errors=True)
        self.folder = Path(self._scratch.name)  # all that the server could write to, but for the cache
        self._log = self.folder / "log"
        environment = os.environ | {"RDT_XL_TOKEN": token or ""}
        environment |= dict.fromkeys(("TMPDIR", "TEMP", "TMP"), str(self.folder))
        with self._log.open("wb") as log:
            self.process = subprocess.Popen(
                [sys.executable, "-m", "rdt_xl", "serve", "--port", str(port), *options],
                stdout=log,
                stderr=log,
                env=environment,
                cwd=self.folder,
            )
        wait_for(lambda: "Ctrl+C" in self.log or self.process.poll() is not None)
        assert self.process.poll() is None, self.log
        self.address = self.log.split("serving at ")[1].split()[0]
        self.port = int(self.address.rpartition(":")[2])
        trust = ssl.create_default_context(cafile=self.log.split('"')[1]) if "localhost.crt" in self.log else False
        self.client = httpx.Client(
            base_url=self.address,
            verify=trust,
            trust_env=False,
            timeout=240,
            headers={"Authorization": f"Bearer {token}"} if token else {},
        )
        wait_for(lambda: self.lane("quick")["workers"] >= 2)

    @property
    def log(self):
        return self._log.read_text("utf-8", "replace")

    def call(self, name, *args):
        return self.client.post(f"/v1/call/{name}", json={"args": args})

    def batch(self, *calls):
        response = self.client.post(
            "/v1/batch", json={"calls": [{"name": name, "args": args} for name, *args in calls]}
        )
        assert response.status_code == 200, response.text
        return response.json()["results"]

    def lane(self, name):
        return self.client.get("/healthz").json()["lanes"][name]

    def workers(self):
        return [each for each in psutil.Process(self.process.pid).children(recursive=True) if not has_ended(each)]

    def stop(self):
        self.process.send_signal(signal.SIGTERM)
        return self.process.wait(120)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.client.close()
        self.process.kill()
        self.process.wait()
        self._scratch.cleanup()
