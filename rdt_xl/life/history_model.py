"""The posterior of a life prior's parameters given history from many sites, arranged so that NUTS finds it easy.

The four *shared* parameters are x and y (standard normal under the prior; they give the level and the slope), the log
shape and the log site variance. One that is known stays a standard normal that nothing reads. Each site's effect is
measured from its own conditional peak in units of its conditional spread, which removes the funnel whether a site has
much data or little.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from scipy import optimize, special

from rdt_xl.life.arrays import Array
from rdt_xl.life.data import LifeData
from rdt_xl.life.model import Gamma, InverseGamma, LifePrior

_MERGE_ABOVE = 1_000  # rows


class Origin(NamedTuple):
    """What was taken out of the data to leave them free of units."""

    log_time: float
    position: float  # of the transformed stress
    spread: float


class Standardised(NamedTuple):
    lag: Array  # (row,): log time less the longest at its site
    offset: Array  # (row,): transformed stress
    count: Array
    site: Array
    longest: Array  # (site,)
    failures: Array  # (site,)
    failed_sums: Array  # over failures, of log time and of offset
    normal: Array  # (2, 3): level and slope from (1, x, y)
    shape: Array  # (is it uncertain?, gamma's shape, gamma's rate, the known log shape)
    precision: Array  # likewise for 1 / site variance


class Frame(NamedTuple):
    """Takes the sampler's first four coordinates to the shared parameters."""

    centre: Array
    factor: Array  # upper triangular


def _tidy(values: Any) -> np.ndarray:
    """Rounded, because NUTS magnifies the last bit, and hours and years must give the same draws."""
    return np.round(np.asarray(values, float), 7) + 0.0


def _gamma_or_known(value: float | Gamma | InverseGamma, known_log: float) -> np.ndarray:
    uncertain = isinstance(value, Gamma | InverseGamma)
    return np.array([1, value.shape, value.rate, 0] if uncertain else [0, 1, 1, known_log], float)  # type: ignore[union-attr]


def standardise(prior: LifePrior, history: LifeData, positions: np.ndarray) -> tuple[Standardised, Origin]:
    """`positions` holds each row's transformed stress."""
    log_time, count = np.log(history.time), np.array(history.count, float)
    site = np.array(history.site or np.zeros(len(count)), np.int32)
    failed = count * np.array(history.failed)
    centre = float(np.average(positions, weights=count)) if np.ptp(positions) else float(positions[0])
    spread = float(np.abs(positions - centre).max()) or 1 / (math.sqrt(prior.slope_var) or abs(prior.slope) or 1.0)
    origin = Origin(float(np.average(log_time, weights=count)), centre, spread)
    time, offset = _tidy(log_time - origin.log_time), _tidy((positions - centre) / spread)

    level_sd = math.sqrt(max(prior.intercept_var + 2 * centre * prior.covariance + centre**2 * prior.slope_var, 0))
    slope_sd = math.sqrt(prior.slope_var)
    shared = np.clip((prior.covariance + centre * prior.slope_var) / level_sd, -slope_sd, slope_sd) if level_sd else 0.0
    normal = [
        [prior.intercept + prior.slope * centre + origin.log_time, level_sd, 0],
        spread * np.array([prior.slope, shared, math.sqrt(max(prior.slope_var - shared**2, 0))]),
    ]
    failures, failed_sums = np.bincount(site, failed), np.array([failed @ time, failed @ offset])
    longest = np.full(len(failures), -np.inf)
    np.maximum.at(longest, site, time)
    if len(time) > _MERGE_ABOVE:
        time, offset, count, site = _merged(time, offset, count, site)
    shape, site_var = prior.shape, prior.site_var
    return Standardised(
        *(time - longest[site], offset, count, site, longest, failures, failed_sums, _tidy(normal)),
        shape=_gamma_or_known(shape, 0 if isinstance(shape, Gamma) else math.log(shape)),
        precision=_gamma_or_known(site_var, 0 if isinstance(site_var, InverseGamma) else -math.log(site_var + 1e-20)),
    ), origin


def _merged(time: Array, offset: Array, count: Array, site: Array) -> tuple[Array, ...]:
    """Rows with nearly the same time become one at their mean. Failures were summed exactly beforehand.

    A bin is a fiftieth of the group's spread, so the sums of time ** shape change by about a part in 30,000.
    """
    group = np.unique(np.column_stack([site, offset]), axis=0, return_inverse=True)[1]
    size = np.bincount(group)
    deviation = time - (np.bincount(group, time) / size)[group]
    width = np.clip(0.02 * np.sqrt(np.bincount(group, deviation**2) / size), 1e-7, 0.01)[group]
    keys = np.column_stack([group, np.round(deviation / width)])
    _, first, merged = np.unique(keys, axis=0, return_index=True, return_inverse=True)
    units = np.bincount(merged, count)
    return np.bincount(merged, count * time) / np.maximum(units, 1), offset[first], units, site[first]


def padded(data: Standardised) -> Standardised:
    """Empty rows and sites up to one of a few sizes, so that most new histories need no compiling."""
    rows = max(128, 2 ** math.ceil(math.log2(len(data.lag)))) - len(data.lag)
    sites = max(8, 2 ** math.ceil(math.log2(len(data.longest)))) - len(data.longest)
    spare = {"lag": rows, "offset": rows, "count": rows, "site": rows, "longest": sites, "failures": sites}
    return data._replace(**{name: np.pad(getattr(data, name), (0, more)) for name, more in spare.items()})


def parameters(xp: Any, data: Standardised, shared: Array) -> tuple[Array, Array, Array, Array]:
    """Level, slope, log shape and log site variance."""
    x, y, log_shape, log_site_var = shared
    level, slope = (row[0] + row[1] * x + row[2] * y for row in data.normal)
    log_site_var = xp.where(data.precision[0] > 0, log_site_var, -data.precision[3])
    return level, slope, xp.where(data.shape[0] > 0, log_shape, data.shape[3]), log_site_var


def _log_gamma_prior(xp: Any, prior: Array, log_value: Array) -> Array:
    scaled = log_value + xp.log(prior[2] / prior[1])
    return xp.where(prior[0] > 0, prior[1] * (scaled - xp.expm1(scaled)), -(log_value**2) / 2)


def log_density(xp: Any, data: Standardised, shared: Array, sites: Array) -> tuple[Array, Array]:
    """The shared parameters' term, and each site's. `sites` is (..., site), and near standard normal."""
    level, slope, log_shape, log_site_var = parameters(xp, data, shared)
    shape, site_var = xp.exp(log_shape), xp.exp(log_site_var)
    terms = data.count * xp.exp(xp.clip(shape * (data.lag + slope * data.offset), -650, 650))
    if xp is np:
        sums = np.bincount(data.site, terms, len(data.longest))
    else:
        sums = xp.zeros(len(data.longest)).at[data.site].add(terms)
    log_expected = xp.where(sums > 0, xp.log(xp.where(sums > 0, sums, 1)) + shape * (level + data.longest), -700)

    # A site's conditional peak is Lambert's W of exp(argument), found here by Newton's method on its logarithm.
    log_scale = 2 * log_shape + log_site_var
    argument = log_scale + log_expected + xp.exp(log_scale) * data.failures
    log_w = xp.where(argument > 1, xp.log(xp.maximum(argument, 1)), argument - 1)
    for _ in range(3):
        log_w = log_w - (xp.exp(log_w) + log_w - argument) / (xp.exp(log_w) + 1)
    w = xp.exp(log_w)
    # Two forms of the same number, of which each cancels badly where the other does not.
    peak = xp.where(w > 1e4, log_w - log_scale - log_expected, xp.exp(log_scale) * data.failures - w) / shape
    effect = peak + xp.sqrt(site_var / (1 + w)) * sites
    each = data.failures * shape * effect - xp.exp(log_expected + shape * effect) - effect**2 / (2 * site_var)

    failures = data.failures.sum()
    likelihood = failures * log_shape + shape * (failures * level + data.failed_sums[0] + slope * data.failed_sums[1])
    priors = _log_gamma_prior(xp, data.shape, shared[2]) + _log_gamma_prior(xp, data.precision, -shared[3])
    return likelihood + priors - (shared[0] ** 2 + shared[1] ** 2) / 2, each - xp.log1p(w) / 2


def _x_sd(xp: Any, data: Standardised, shared: Array) -> Array:
    """Roughly how well the sites fix x, which depends on the site variance."""
    _, _, log_shape, log_site_var = parameters(xp, data, shared)
    own = xp.exp(2 * log_shape) * data.failures
    return (1 + data.normal[0, 1] ** 2 * (own / (1 + own * xp.exp(log_site_var))).sum()) ** -0.5


def sampled(xp: Any, position: Array, data: Standardised, frame: Frame) -> tuple[Array, Array]:
    """The log density at a position of the sampler, and the shared parameters there."""
    shared = frame.centre + (frame.factor[:, 1:] * position[1:4]).sum(axis=1)
    stretch = _x_sd(xp, data, shared) / _x_sd(xp, data, frame.centre)
    shared = shared + frame.factor[:, 0] * stretch * position[0]
    common, each = log_density(xp, data, shared, position[4:])
    return common + each.sum() + xp.log(stretch), shared


def find_frame(data: Standardised) -> Frame:
    """Centre and scale the shared parameters by the peak and curvature of their approximate marginal posterior."""

    def loss(step: np.ndarray, frame: Frame) -> float:
        with np.errstate(all="ignore"):
            common, each = log_density(np, data, frame.centre + frame.factor @ step, np.zeros(1))
            return float(np.nan_to_num(-common - each.sum(), nan=1e300, posinf=1e300, neginf=1e300))

    shape, precision, failures = data.shape, data.precision, data.failures.sum()
    centre = np.array(
        [0, 0, math.log((shape[1] + 1) / (shape[2] + 1)), math.log((precision[2] + 1) / (precision[1] + 1))]
    )
    if data.normal[0, 1] > 0:
        centre[0] = np.clip(-data.normal[0, 0] / data.normal[0, 1], -1, 1)
    scales = [1 + (failures + 1) * np.sum(data.normal[:, column] ** 2) for column in (1, 2)]
    frame = Frame(centre, np.diag(np.array([*scales, shape[1] + failures + 1, precision[1] + 1]) ** -0.5))
    for _ in range(6):
        found = optimize.minimize(
            loss, np.zeros(4), args=(frame,), method="BFGS", jac="3-point", options={"gtol": 1e-2}
        )
        frame = Frame(frame.centre + frame.factor @ found.x, frame.factor)
        steps = 0.1 * np.eye(4)
        curvature = [
            [loss(a + b, frame) - loss(a - b, frame) - loss(b - a, frame) + loss(-a - b, frame) for a in steps]
            for b in steps
        ]
        values, vectors = np.linalg.eigh(np.clip(np.array(curvature), -1e100, 1e100) / 0.04)
        root = frame.factor @ vectors / np.sqrt(np.clip(np.abs(values), 1e-3, 1e6))
        frame = Frame(frame.centre, np.linalg.qr(root[::-1].T).R.T[::-1, ::-1].copy())
        if np.all((values > 0.5) & (values < 2)):
            break
    return frame


def log_marginal_likelihood(data: Standardised, draws: np.ndarray) -> float:
    """By importance sampling from a t distribution over the draws of the shared parameters, and quadrature by site."""
    random, freedom = np.random.default_rng(0), 4
    count = int(np.clip(2e7 // (len(data.lag) + 24 * len(data.longest)), 500, 4000))
    steps = random.standard_normal((count, 4)) / np.sqrt(random.chisquare(freedom, (count, 1)) / freedom)
    root = np.linalg.cholesky(np.cov(draws.T))
    log_proposal = -(freedom + 4) / 2 * np.log1p((steps**2).sum(axis=1) / freedom) - np.log(np.diag(root)).sum()
    nodes, weights = special.roots_hermitenorm(24)
    log_weights = (np.log(weights / weights.sum()) + nodes**2 / 2)[:, None]
    densities = np.empty(count)
    with np.errstate(all="ignore"):
        for index, shared in enumerate(draws.mean(axis=0) + steps @ root.T):
            common, each = log_density(np, data, shared, nodes[:, None])
            densities[index] = common + np.logaddexp.reduce(each + log_weights).sum()
    constants = [
        power * (math.log(power) - 1) - math.lgamma(power) if uncertain else -math.log(2 * math.pi) / 2
        for uncertain, power, _, _ in (data.shape, data.precision)
    ]
    # Up to a constant that is the same for every prior.
    return float(special.logsumexp(np.nan_to_num(densities, nan=-np.inf) - log_proposal, b=1 / count)) + sum(constants)
