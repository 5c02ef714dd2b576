"""Life tests, against J: the time of one JAGS analysis of one test. The example is the pressure vessel case."""

import csv
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from importlib.resources import files
from pathlib import Path
from unittest import mock

import numpy as np

from benchmarks.harness import Figure, Setting, seconds
from rdt_xl import formulas
from rdt_xl.life.history import remembered_fit

TARGET = "target(4000, 0.5, 25)"
DESIGN = (
    "weibull(intercept=-40, intercept_var=1, shape=gamma(20, 13), slope=1, slope_var=0.01, site_var=invgamma(2, 2))"
)
SCEPTIC = DESIGN.replace("-40", "-29.7")
HISTORY = list(csv.reader(files("rdt_xl.life").joinpath("simulated_spools.csv").read_text("utf-8").splitlines()))
STUDY = (TARGET, DESIGN, SCEPTIC, None, HISTORY)
BATCH = 40_960

_CHILD = """
from benchmarks.harness import peak_megabytes
from rdt_xl.formulas import call
result = call(*{!r})
assert not isinstance(result, str), result
print(peak_megabytes())
"""


def _plan(units: int) -> list[list[int]]:
    return [[27, units], [29, units]]


def _call(*call: object) -> object:
    result = formulas.call(*call)
    if isinstance(result, str):
        raise RuntimeError(result)
    return result


def _warm(*call: object, repeats: int = 5) -> float:
    _call(*call)
    return seconds(lambda: _call(*call), repeats, formulas.forget)


def _fit(history: list[list]) -> float:
    def forget() -> None:
        formulas.forget()
        remembered_fit.cache_clear()

    with mock.patch.dict(os.environ, RDT_XL_KEEP_FITS="0"):
        forget()
        _call("RDT_LIFE_CEILING", TARGET, DESIGN, history)
        return seconds(lambda: _call("RDT_LIFE_CEILING", TARGET, DESIGN, history), 3, forget)


def _simulated_history(sites: int, units: int) -> list[list]:
    """From the model that made simulated_spools.csv."""
    random = np.random.default_rng(1)
    site, stress = np.arange(units) % sites, random.choice([25.5, 27.6, 29.7], units)
    life = random.weibull(1.25, units) * np.exp(39.6 - 1.175 * stress - random.normal(0, 1.1, sites)[site])
    columns = (stress.tolist(), np.minimum(life, 41_000).tolist(), (life < 41_000).astype(int).tolist())
    return [HISTORY[0], *([f"spool {number}", *rest] for number, *rest in zip(site, *columns, strict=True))]


def _new_process(cache: str, *call: object) -> tuple[float, float]:
    """Seconds from start to finish, and the most memory in MB."""
    start = time.perf_counter()
    done = subprocess.run(
        [sys.executable, "-"],
        input=_CHILD.format(call),
        env=os.environ | {"RDT_XL_CACHE": cache},
        cwd=Path(__file__).parent.parent,
        check=True,
        capture_output=True,
        text=True,
    )
    return time.perf_counter() - start, float(done.stdout)


def measure(setting: Setting) -> Iterator[Figure]:
    jags, assurance = setting.jags_life_seconds, "RDT_LIFE_ASSURANCE"
    yield Figure("J: one JAGS analysis of one test", jags, "s")

    batch = _warm(assurance, _plan(16), *STUDY, BATCH)
    yield Figure(
        "Simulating and judging tests of 16 + 16 units, in a batch", BATCH * jags / batch, "per J", None, 30_000
    )
    one = _warm(assurance, _plan(16), *STUDY)
    yield Figure("One assurance", one / jags, "J", 0.5)
    curve = ("RDT_LIFE_CURVE", list(range(2, 62)), _plan(1), *STUDY)
    yield Figure("A curve over the 60 sizes 2 to 61", _warm(*curve, repeats=3) / jags, "J", 10)
    yield Figure("Its largest standard error", max(row[2] for row in _call(*curve)[1:]), "", 0.005)
    by_ratio = (*curve[:5], "lr", *curve[6:])
    yield Figure("The same curve, judged by the likelihood ratio", _warm(*by_ratio, repeats=3) / jags, "J", 10)
    for goal in (0.8, 0.89):
        search = _warm("RDT_LIFE_ALLOCATE", goal, _plan(20), *STUDY, repeats=3)
        yield Figure(f"The best splits of up to 20 + 20 units, for {goal:.0%}", search / jags, "J", 20)
    size = _warm("RDT_LIFE_SAMPLE_SIZE", 0.88, _plan(1), *STUDY, repeats=3)
    yield Figure("The sample size for 88%", size / jags, "J")
    fit = _fit(HISTORY)
    yield Figure("Fitting the history", fit / jags, "J", 15)

    with tempfile.TemporaryDirectory() as cache:
        cold, cold_memory = _new_process(cache, assurance, _plan(16), *STUDY)
        yield Figure("The first call ever, compiling and fitting", cold / jags, "J")
        warm, few = sorted(_new_process(cache, assurance, _plan(16), *STUDY) for _ in range(3))[1]
        yield Figure("The first call of a new process, with a warm disk cache", warm / jags, "J", 8)
        many = _new_process(cache, assurance, _plan(16), *STUDY, 1_000_000)[1]
        largest = _new_process(cache, assurance, _plan(2_500), *STUDY)[1]
    yield Figure(
        "Most memory: compiling, 1,000,000 simulations, or 5,000 units", max(cold_memory, many, largest), "MB", 1500
    )
    yield Figure("Memory for 1,000,000 simulations", many / few, "× that for 4,096", 1.25)

    tenfold = _warm(assurance, _plan(16), *STUDY, 10 * BATCH, repeats=1)
    yield Figure("Ten times the simulations, from the default 4,096", batch / one, "× the time", 10)
    # With the fixed costs gone the work is linear, so this is 10 give or take the clock's noise.
    yield Figure("Ten times the simulations again", tenfold / batch, "× the time")
    yield Figure(
        "Ten times the units", _warm(assurance, _plan(160), *STUDY, BATCH, repeats=3) / batch, "× the time", 10
    )
    yield Figure(
        "Ten times the history, in rows and in sites", _fit(_simulated_history(80, 870)) / fit, "× the time", 10
    )
