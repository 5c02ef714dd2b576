"""A real `rdt-xl serve` on a free loopback port, for tests and the benchmark."""

import http.client
import json
import os
import re
import ssl
import subprocess
import sys
import tempfile
import time
from contextlib import closing
from pathlib import Path

import httpx
import psutil

ROOT = Path(__file__).resolve().parents[2]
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


class Gate:
    """The other end of a formula from gates/sitecustomize.py."""

    def __init__(self, path):
        self.path = str(path)

    def reached(self):
        """The process that waits at the gate."""
        note = Path(f"{self.path}.pid")
        return psutil.Process(int(wait_for(lambda: note.exists() and note.read_text())))

    def open(self):
        Path(self.path).touch()


class RunningServer:
    def __init__(self, *options, token=None, port=0, gates=False):
        self._scratch = tempfile.TemporaryDirectory(prefix="rdt-xl-server-", ignore_cleanup_errors=True)
        self.folder = Path(self._scratch.name)  # all that the server could write to, but for the cache
        self._log = self.folder / "log"
        environment = os.environ | {"RDT_XL_TOKEN": token or ""}
        environment |= dict.fromkeys(("TMPDIR", "TEMP", "TMP"), str(self.folder))
        if gates:
            environment["PYTHONPATH"] = os.pathsep.join([str(Path(__file__).parent / "gates"), str(ROOT)])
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
        certificate = re.search(r'"(.*localhost.crt)"', self.log)
        self.trust = ssl.create_default_context(cafile=certificate[1]) if certificate else None
        self.client = httpx.Client(
            base_url=self.address,
            verify=self.trust or False,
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

    def begin(self, name, *args):
        """A connection, to a server without TLS, on which a call has been sent. Closing it abandons the call."""
        connection = http.client.HTTPConnection("127.0.0.1", self.port)
        token = {"Authorization": self.client.headers.get("Authorization", "")}
        connection.request("POST", f"/v1/call/{name}", json.dumps({"args": args}), token)
        return closing(connection)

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

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.client.close()
        self.process.kill()
        self.process.wait()
        self._scratch.cleanup()
