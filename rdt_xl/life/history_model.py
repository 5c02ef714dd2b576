"""The posterior of a life prior's parameters given history from many sites, arranged so that NUTS finds it easy.

The four *shared* coordinates stand for the level, the slope, the log shape and the log site variance. One that is known
stays a standard normal that nothing reads. Given the rest, the level and each site's effect have a density that runs
from a narrow bell, with many failures, to a wide slope that ends at a wall, with none. Each is sampled through a map
that makes it near standard normal, which removes both the funnel and the wall.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from scipy import optimize, special

from rdt_xl.life.arrays import Array
from rdt_xl.life.data import LifeData
from rdt_xl.life.model import Gamma, InverseGamma, LifePrior

_MERGE_ABOVE = 1_000  # rows
_REACH = 4.0  # standard deviations at which the map is matched to the density
_NO_UNITS = -1e6  # the log of the failures expected at a site that only pads the arrays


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
    normal: Array  # the level's mean, its change with the slope's score y and its own sd; the slope's mean and sd
    shape: Array  # (is it uncertain?, gamma's shape, gamma's rate, the known log shape)
    precision: Array  # likewise for 1 / site variance


class Frame(NamedTuple):
    """Takes the sampler's first four coordinates to the shared parameters."""

    centre: Array
    factor: Array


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

    slope_sd = math.sqrt(prior.slope_var)
    tilt = prior.covariance / slope_sd if slope_sd else 0.0
    level = prior.intercept + prior.slope * centre + origin.log_time
    own_sd = math.sqrt(max(prior.intercept_var - tilt**2, 0))
    normal = [level, tilt + centre * slope_sd, own_sd, spread * prior.slope, spread * slope_sd]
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


def _log_gamma_prior(xp: Any, prior: Array, log_value: Array) -> Array:
    scaled = log_value + xp.log(prior[2] / prior[1])
    return xp.where(prior[0] > 0, prior[1] * (scaled - xp.expm1(scaled)), -(log_value**2) / 2)


def has_walls(data: Standardised) -> bool:
    """Whether failures are so scarce that straight maps, which are twice as quick, will not do."""
    failures = data.failures[: data.site.max() + 1]
    return bool(failures.sum() < 10 or np.mean(failures == 0) > 0.25)


def _straightened(
    xp: Any, walls: bool, z: Array, log_var: Array, log_expected: Array, failures: Array
) -> tuple[Array, Array]:
    """t(z) and the log of its prior density in z, for t normal(0, var) times exp(failures * t - expected * exp(t)).

    Any rising map would be valid. For `walls` it is two lines joined smoothly, which meet the density where it has
    fallen by a set amount on each side of its peak, and at the slope that it has on the steep side.
    """
    # The peak is Lambert's W of exp(argument), found here by Newton's method on its logarithm.
    var, fall = xp.exp(log_var), _REACH**2 / 2
    argument = log_var + log_expected + var * failures
    log_w = xp.where(argument > 1, xp.log(xp.maximum(argument, 1)), argument - 1)
    for _ in range(3):
        log_w = log_w - (xp.exp(log_w) + log_w - argument) / (xp.exp(log_w) + 1)
    w, log_at_peak = xp.exp(log_w), log_w - log_var
    # Two forms of the same number, of which each cancels badly where the other does not.
    peak = xp.where(w > 1e4, log_at_peak - log_expected, var * failures - w)
    sd = xp.sqrt(var / (1 + w))
    if not walls:
        t = peak + sd * z
        return t, -(t**2 / var + xp.log1p(w)) / 2

    # How far the likelihood alone takes to fall that much: to the left, and to the wall on the right.
    log_gentle = xp.logaddexp(math.log(fall) - log_at_peak, math.log(_REACH) - log_at_peak / 2)
    wall = xp.logaddexp(0, log_gentle)
    left, right = (1 / (2 * fall * var) + xp.exp(-2 * log_gentle)) ** -0.5, ((_REACH * sd) ** -4 + wall**-4) ** -0.25
    at_wall = _REACH / (fall + _REACH * xp.exp(log_at_peak / 2) + wall / var)
    # The wall must come into view gradually, or the map would change too fast with the other parameters.
    steep = at_wall + (sd - at_wall) * (1 + xp.tanh(wall / sd - _REACH - 0.5)) / 2
    extra = (left + right) / _REACH - 2 * steep
    bend = xp.logaddexp(0, -2 * z)
    t = peak + right + steep * (z - _REACH) - extra * bend / 2
    return t, xp.log(steep - extra * xp.expm1(-bend)) - (t**2 / var + log_var) / 2


def log_density(xp: Any, walls: bool, data: Standardised, shared: Array, sites: Array) -> tuple[Array, Array, Array]:
    """The shared term, each site's, and (level, slope, log shape, log site variance). `sites` is (..., site)."""
    z, y, log_shape, log_site_var = shared
    priors = _log_gamma_prior(xp, data.shape, log_shape) + _log_gamma_prior(xp, data.precision, -log_site_var)
    log_shape = xp.where(data.shape[0] > 0, log_shape, data.shape[3])
    log_site_var = xp.where(data.precision[0] > 0, log_site_var, -data.precision[3])
    shape, usual, slope = xp.exp(log_shape), data.normal[0] + data.normal[1] * y, data.normal[3] + data.normal[4] * y
    terms = data.count * xp.exp(xp.clip(shape * (data.lag + slope * data.offset), -650, 650))
    if xp is np:
        sums = np.bincount(data.site, terms, len(data.longest))
    else:
        sums = xp.zeros(len(data.longest)).at[data.site].add(terms)
    log_expected = xp.where(sums > 0, xp.log(xp.where(sums > 0, sums, 1)) + shape * (usual + data.longest), _NO_UNITS)

    # For the level's map, the sites' scatter is taken to blur each site's evidence into one of the same form.
    log_scatter, least = 2 * log_shape + log_site_var, xp.maximum(data.failures, 1)
    scatter = xp.exp(log_scatter)
    blur, worth = xp.sqrt(1 + scatter), (1 + scatter) / (1 + scatter * least)
    blurred = xp.where(sums > 0, xp.log(worth * least) + (log_expected - xp.log(least)) / blur, _NO_UNITS)
    top = blurred.max()
    log_level_var = 2 * xp.log(shape * (data.normal[2] + 1e-10) / blur)
    pooled = top + xp.log(xp.exp(blurred - top).sum())
    shift, level_prior = _straightened(xp, walls, z, log_level_var, pooled, (worth * data.failures).sum())
    level, log_expected = usual + shift * blur / shape, log_expected + shift * blur

    effect, site_prior = _straightened(xp, walls, sites, log_scatter, log_expected, data.failures)
    each = site_prior + data.failures * effect - xp.exp(log_expected + effect)
    failures = data.failures.sum()
    likelihood = failures * log_shape + shape * (failures * level + data.failed_sums[0] + slope * data.failed_sums[1])
    return likelihood + priors + level_prior - y**2 / 2, each, xp.stack([level, slope, log_shape, log_site_var])


def sampled(xp: Any, walls: bool, position: Array, data: Standardised, frame: Frame) -> tuple[Array, Array]:
    """The log density at a position of the sampler; and the shared coordinates there, then the parameters."""
    shared = frame.centre + (frame.factor * position[:4]).sum(axis=1)
    common, each, parameters = log_density(xp, walls, data, shared, position[4:])
    return common + each.sum(), xp.concatenate([shared, parameters])


def find_frame(data: Standardised) -> Frame:
    """Centre and scale the shared parameters by the peak and curvature of their approximate marginal posterior."""
    walls = has_walls(data)

    def loss(step: np.ndarray, frame: Frame) -> float:
        with np.errstate(all="ignore"):
            common, each, _ = log_density(np, walls, data, frame.centre + frame.factor @ step, np.zeros(1))
            return float(np.nan_to_num(-common - each.sum(), nan=1e300, posinf=1e300, neginf=1e300))

    shape, precision, failures = data.shape, data.precision, data.failures.sum()
    centre = np.array(
        [0, 0, math.log((shape[1] + 1) / (shape[2] + 1)), math.log((precision[2] + 1) / (precision[1] + 1))]
    )
    scales = [1, 1 + (failures + 1) * data.normal[4] ** 2, shape[1] + failures + 1, precision[1] + 1]
    frame = Frame(centre, np.diag(np.array(scales) ** -0.5))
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
        frame = Frame(frame.centre, np.linalg.qr(root.T).R.T.copy())
        if np.all((values > 0.5) & (values < 2)):
            break
    return frame


def log_marginal_likelihood(data: Standardised, draws: np.ndarray) -> float:
    """By importance sampling from a t distribution over the draws of the shared parameters, and quadrature by site."""
    random, freedom, walls = np.random.default_rng(0), 4, has_walls(data)
    count = int(np.clip(2e7 // (len(data.lag) + 29 * len(data.longest)), 500, 4000))
    steps = random.standard_normal((count, 4)) / np.sqrt(random.chisquare(freedom, (count, 1)) / freedom)
    root = np.linalg.cholesky(np.cov(draws.T))
    log_proposal = -(freedom + 4) / 2 * np.log1p((steps**2).sum(axis=1) / freedom) - np.log(np.diag(root)).sum()
    nodes, log_weights = np.linspace(-7, 7, 29), math.log(0.5 / math.sqrt(2 * math.pi))
    densities = np.empty(count)
    with np.errstate(all="ignore"):
        for index, shared in enumerate(draws.mean(axis=0) + steps @ root.T):
            common, each, _ = log_density(np, walls, data, shared, nodes[:, None])
            densities[index] = common + np.logaddexp.reduce(each + log_weights).sum()
    constants = [
        power * (math.log(power) - 1) - math.lgamma(power) if uncertain else -math.log(2 * math.pi) / 2
        for uncertain, power, _, _ in (data.shape, data.precision)
    ]
    # Up to a constant that is the same for every prior.
    return float(special.logsumexp(np.nan_to_num(densities, nan=-np.inf) - log_proposal, b=1 / count)) + sum(constants)
