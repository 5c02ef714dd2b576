"""Pass/fail formulas: against JAGS, and as the work grows. Nothing is cached between runs."""

import subprocess
import sys
from collections.abc import Iterator

import numpy as np

from benchmarks.harness import Figure, Setting, seconds
from rdt_xl import formulas
from rdt_xl.cells.files import read_table_file
from rdt_xl.cells.values import Grid

DIESEL = "hierarchical(beta(78, 2), gamma(200, 1))"
LAUNCHES = "hierarchical(beta(9, 1), gamma(2, 0.1))"

_PEAK_MEMORY = f"""
import sys
from benchmarks.bench_passfail import simulated_history
from benchmarks.harness import peak_megabytes
from rdt_xl import udfs
assert udfs.RDT_SAMPLE_SIZE(0.7, 0.85, "{LAUNCHES}", "exact", 0.1, simulated_history(10_000)) > 0
assert udfs.RDT_ASSURANCE([[n] for n in range(2_000, 2_000_001, 2_000)], 0.96, "{DIESEL}")[-1][0] > 0
assert "jax" not in sys.modules
print(peak_megabytes())
"""


def simulated_history(sites: int) -> Grid:
    random = np.random.default_rng(sites)
    demands = np.ceil(random.lognormal(5, 1, sites)).astype(int)
    failures = random.binomial(demands, random.beta(2, 40, sites))
    return [[f"Site {number}", int(demands[number]), int(failures[number])] for number in range(sites)]


def uncached(name: str, *args: object) -> float:
    """Seconds for one call with nothing remembered. An error message is no result to time."""
    result = formulas.call(name, *args)
    if "#RDT" in str(result):
        raise RuntimeError(f"{name}: {result}")
    return seconds(lambda: formulas.call(name, *args), before=formulas.forget)


def measure(setting: Setting) -> Iterator[Figure]:
    point = uncached("RDT_ASSURANCE", 500, 0.96, DIESEL)
    curve = uncached("RDT_ASSURANCE", [[n] for n in range(1, 1001)], 0.96, DIESEL)
    yield Figure("A 1,000-point assurance curve", curve / point, "× one point", at_most=50)
    yield Figure("Assurance at n = 2,000,000", uncached("RDT_ASSURANCE", 2e6, 0.96, DIESEL) / point, "× n = 500")

    small, large = (
        uncached("RDT_SAMPLE_SIZE", 0.7, 0.85, LAUNCHES, "exact", 0.1, simulated_history(sites))
        for sites in (1_000, 10_000)
    )
    yield Figure("A sample size from 10,000 simulated sites", large / small, "× 1,000 sites", at_most=10)
    yield Figure("The same", large, "s", at_most=10)
    peak = subprocess.run([sys.executable, "-c", _PEAK_MEMORY], check=True, capture_output=True, text=True).stdout
    yield Figure("Peak memory for that and a curve to n = 2,000,000, without JAX", float(peak), "MB", at_most=300)

    history = read_table_file(setting.given("pass_fail_history"))
    ours = uncached("RDT_SAMPLE_SIZE", 0.7, 0.85, LAUNCHES, "exact", 0.1, history)
    yield Figure(
        "A sample size, with its history update",
        setting.jags_pass_fail_seconds / ours,
        "× faster than JAGS",
        at_least=200,
    )
