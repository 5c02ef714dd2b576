"""Starts the worker, and returns once it is ready or has failed. Basic waits for this, and need not poll."""

import os
import subprocess
import sys
import threading
from collections.abc import Mapping
from pathlib import Path

from rdt_xl.hosts.environment import ISOLATED

_SEARCH_PATHS = ("PATH", "LD_LIBRARY_PATH", "DYLD_LIBRARY_PATH", "DYLD_FALLBACK_LIBRARY_PATH")
_START_SECONDS = 90


def clean_environment(inherited: Mapping[str, str]) -> dict[str, str]:
    """Without what LibreOffice adds for its own Python and libraries, which would break ours."""
    clean = {name: value for name, value in inherited.items() if not name.upper().startswith("PYTHON")}
    for name in _SEARCH_PATHS:
        if kept := [folder for folder in clean.pop(name, "").split(os.pathsep) if _is_wanted(Path(folder))]:
            clean[name] = os.pathsep.join(kept)
    return clean


def _is_wanted(folder: Path) -> bool:
    # os.path.exists, unlike Path.exists, does not raise for a folder that we may not read.
    return folder.is_absolute() and not os.path.exists(folder / "soffice.bin")  # noqa: PTH110


def main(note_url: str) -> None:
    worker = subprocess.Popen(
        [sys.executable, *ISOLATED, "-m", f"{__package__}.worker", note_url],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        cwd=sys.prefix,
        env=clean_environment(os.environ),
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
    )
    watchdog = threading.Timer(_START_SECONDS, worker.kill)
    watchdog.start()
    any(line.strip().endswith(b"ready") for line in worker.stdout or ())
    watchdog.cancel()


if __name__ == "__main__":
    main(sys.argv[1])
