"""Rival descriptions of the ground, weighed by how well each explains the line's mean travel-time curve."""

from concurrent.futures import ThreadPoolExecutor
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from velan.data.arrays import Array
from velan.data.errors import VelanError
from velan.numerics.tempering import sample_posterior
from velan.numerics.threads import thread_count
from velan.physics.profiles import FirstArrivals, Profiles, first_arrivals
from velan.physics.speeds import FASTEST_ROCK, SLOWEST_SOIL
from velan.refraction.grounds import Limits, make_grounds, mark_seen, misses_of, sum_surprises
from velan.refraction.layered import Curve
from velan.refraction.settings import LayerSettings

BOUNDARY, BEND = True, False
# From the top down. At a bend the velocity goes on without a step, but at another rate.
DESCRIPTIONS = (
    (),
    (BEND,),
    (BEND, BEND),
    (BEND, BEND, BEND),
    (BOUNDARY,),
    (BEND, BOUNDARY),
    (BOUNDARY, BEND),
    (BOUNDARY, BOUNDARY),
    (BOUNDARY, BOUNDARY, BOUNDARY),
)
# The priors of the powers, as multiples of the usual one at these standard normal values. Some layers are uniform.
_NORMAL = (-2, -0.9, -0.7, -0.25, 0.1, 1, 2, 3)
_SOIL = (0, 0, 0.65, 0.9, 1, 1.5, 2.6, 5)
_DEEPER = (0, 0, 0, 0, 0.8, 4, 14, 22)
_WEATHERING = (0, 0.45, 0.6, 0.85, 1.05, 1.8, 2.8, 4)
# Likewise for the lag: mostly small, but a wrong time zero can make it many times more.
_LAG = np.array([-4, -3, -2, -1, 1, 2, 3, 4]), np.array([-40, -12, -3, -1, 1, 3, 12, 40])
# The bias of the picks may be less or more than usual: the factors near and far, and the chance of each pair.
_BIASES = ((1, 1, 0.65), (3, 1, 0.2), (9, 1, 0.1), (5, 5, 0.05))
FEWEST_OFFSETS = 2
# Every description gets few samples. Those within this log of the best one's probability then share many.
FEW, MANY, MOVES, HOPELESS = 100, 2500, 8, 9.0


class Rival(NamedTuple):
    """One description, and samples of the ground that it allows."""

    steps: tuple[bool, ...]  # whether each layer's base is a boundary or a bend
    probability: float
    profiles: Profiles
    lags: Array
    log_likelihoods: Array


class Description:
    """Takes standard normal unknowns to ground: the lag, z0, each layer's power, and its top's time and velocity.

    Layers are placed by vertical time and not by depth, since that is what the picks measure. The unknowns then
    hardly depend on each other, and are quickly sampled.
    """

    def __init__(self, steps: tuple[bool, ...], curve: Curve, settings: LayerSettings, v1: float | None) -> None:
        self.steps, self.curve, self.settings = steps, curve, settings
        self.dimensions = 4 + 2 * len(steps) + sum(steps)
        usual = [
            (_DEEPER, settings.deeper_power) if step else (_WEATHERING, settings.weathering_power) for step in steps
        ]
        powers = [(_SOIL, settings.soil_power), *usual]
        self._priors = (
            np.array([_LAG[0], settings.lag * _LAG[1]]),
            np.array([[_NORMAL, power * np.array(shape)] for shape, power in powers]),
            np.array(_refractor_prior(settings)),
        )
        offsets, self._steps = curve.offsets + 1e-3, np.array(steps, bool)
        self._spans, self._steepest = np.gradient(np.log(offsets)), settings.least_contrast * offsets[1:] / offsets[:-1]
        limits = Limits(
            settings.z0,
            settings.z0_spread,
            settings.time_share * curve.times.max(),
            settings.time_spread,
            settings.soil_velocity,
            settings.soil_velocity_spread,
            curve.knee / 12,
            v1 or 0,
            max(curve.times[0] - curve.offsets[0] / FASTEST_ROCK, 0),
            settings.least_contrast,
        )
        self._limits = Limits(*map(float, limits))

    @property
    def log_prior(self) -> float:
        settings, boundaries = self.settings, sum(self.steps)
        if not boundaries:
            return float(np.log(settings.smooth_odds / 4))
        return float(np.log(settings.boundary_odds ** (boundaries - 1) * settings.bend_odds ** self.steps.count(BEND)))

    def ground(self, unknowns: Array) -> tuple[Profiles, Array, Array]:
        """The profiles that ground can have, with their lags and their rows in `unknowns`."""
        layers, scalars = np.empty((3, len(unknowns), len(self.steps) + 1)), np.empty((3, len(unknowns)))
        count = make_grounds(unknowns, self._steps, self._limits, *self._priors, layers, scalars)
        (tops, speeds, powers), (z0, lags, rows) = layers[:, :count], scalars[:, :count]
        return Profiles(tops, speeds, powers, z0), lags, rows.astype(int)

    def fit(self, unknowns: Array, likelihood: "Likelihood") -> Array:
        """The log likelihood of each row of unknowns; −∞ where it is no ground of this description."""
        profiles, lags, rows = self.ground(unknowns)
        found, fits = first_arrivals(profiles, self.curve.offsets), np.full(len(unknowns), -np.inf)
        seen = self._is_seen(profiles, found)
        fits[rows[seen]] = likelihood(found.times, lags, seen)
        return fits

    def _is_seen(self, profiles: Profiles, found: FirstArrivals) -> Array:
        """Whether every part of each profile arrives first somewhere.

        The picks say nothing of a layer that does not, so no rival has one. Likewise a gradient so steep that its own
        waves are overtaken is a boundary, and is left to the rivals that call it one.
        """
        seen, settings = np.empty(len(found.times), bool), self.settings
        limits = FEWEST_OFFSETS, float(np.log(settings.least_span)), float(settings.unseen_top)
        rays = found.velocities, found.layers
        mark_seen(self._steps, profiles.velocities, *rays, self._spans, self._steepest, *limits, seen)
        return seen


def _refractor_prior(settings: LayerSettings) -> tuple[Array, Array]:
    """Standard normal values, and the logs of the velocities that are as rare."""
    logs = np.linspace(np.log(2 * SLOWEST_SOIL), np.log(FASTEST_ROCK), 200)
    density = np.zeros(len(logs))
    for share, velocity, spread in (
        (1 - settings.saturated_share, settings.refractor_velocity, settings.refractor_velocity_spread),
        (settings.saturated_share, settings.saturated_velocity, settings.saturated_velocity_spread),
    ):
        density += max(share, 0) / spread * np.exp(-0.5 * ((logs - np.log(velocity)) / spread) ** 2)
    shares = np.clip((np.cumsum(density) - density / 2) / density.sum(), 1e-12, 1 - 1e-12)
    return np.array([NormalDist().inv_cdf(share) for share in shares]), logs


class Likelihood:
    """Of travel-time curves, given the measured one, its covariance, and a bias of unknown size.

    The bias wanders with offset, and now and then jumps, as where another wave takes over or the air wave passes.
    So each offset is held against those before it, by Student's t. It has one size up to the knee of the curve, and
    another beyond.
    """

    def __init__(self, curve: Curve, settings: LayerSettings) -> None:
        self.curve, self.freedom = curve, settings.degrees_of_freedom
        logs, usual = (
            np.log(curve.offsets + 1e-3),
            np.hypot(settings.bias * curve.errors, settings.bias_share * curve.times),
        )
        correlations = np.exp(-np.abs(logs[:, None] - logs) / settings.bias_width) + settings.roughness**2 * np.eye(
            len(logs)
        )
        is_far = np.clip((logs - np.log(curve.knee)) / 0.3, 0, 1)
        whitenings, self._scales = [], np.empty(len(_BIASES))
        for row, (near, far, chance) in enumerate(_BIASES):
            sizes = usual * near * (far / near) ** is_far
            root = np.linalg.cholesky(curve.covariance + np.outer(sizes, sizes) * correlations)
            whitenings.append(np.linalg.inv(root))
            self._scales[row] = np.log(chance) - np.log(np.diag(root)).sum()
        self._whitening = np.vstack(whitenings).T.astype("f4") / np.float32(np.sqrt(self.freedom))

    def __call__(self, times: Array, lags: Array, is_seen: Array) -> Array:
        """Its logarithm, for each curve that is seen, once that is late by its lag."""
        misses = np.empty(times.shape, "f4")
        fits = np.empty(misses_of(times, lags, is_seen, self.curve.times, misses))
        sum_surprises(misses[: len(fits)] @ self._whitening, self._scales, (self.freedom + 1) / 2, fits)
        return fits


def weigh_rivals(
    curve: Curve, settings: LayerSettings, layers: range | None, v1: float | None, is_final: bool = True
) -> list[Rival]:
    """`layers` are the numbers of layers to try. If `is_final`, the likeliest rivals are sampled again, with care."""
    likelihood = Likelihood(curve, settings)
    descriptions = [
        Description(steps, curve, settings, v1) for steps in DESCRIPTIONS if not layers or sum(steps) + 1 in layers
    ]

    def weighed(description: Description, count: int) -> Rival | None:
        """Its probability is still a logarithm, and not scaled."""
        random = np.random.default_rng([count, DESCRIPTIONS.index(description.steps)])
        found = sample_posterior(
            lambda unknowns: description.fit(unknowns, likelihood), description.dimensions, count, MOVES, random
        )
        if not found:
            return None
        profiles, lags, _ = description.ground(found.samples)
        weight = description.log_prior + found.log_evidence
        return Rival(description.steps, weight, profiles, lags, found.log_likelihoods)

    with ThreadPoolExecutor(thread_count()) as pool:
        rivals = list(filter(None, pool.map(lambda each: weighed(each, FEW), descriptions)))
        if not rivals:
            raise VelanError("the picks are at too few offsets to show so many layers; leave layers= out, or add picks")
        if is_final:
            logs = np.array([each.probability for each in rivals])
            claims = np.exp((logs - logs.max()) / 4) * (logs > logs.max() - HOPELESS)  # gently, since they are rough
            counts = dict(zip((each.steps for each in rivals), (MANY * claims / claims.sum()).astype(int), strict=True))
            finalists = sorted(
                (each for each in descriptions if counts.get(each.steps, 0) > FEW), key=lambda each: -counts[each.steps]
            )
            again = list(filter(None, pool.map(lambda each: weighed(each, int(counts[each.steps])), finalists)))
            rivals = again + [each for each in rivals if each.steps not in [other.steps for other in again]]
    total = np.logaddexp.reduce([each.probability for each in rivals])
    return [each._replace(probability=np.exp(each.probability - total)) for each in rivals]
