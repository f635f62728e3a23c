"""The water level between lines, with its uncertainty, by kriging with a planar trend."""

from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy.linalg import cho_factor, cho_solve
from scipy.spatial.distance import cdist

from velan.arrays import Array

# Shares of a depth's variance. Velocities and time zero serve a whole line, so their errors do not average out along
# it; those of the soil are shared over tens of metres.
WHOLE_LINE, NEARBY, OWN = 0.55, 0.3, 0.15
NEARBY_LENGTH = 30.0
# The greatest likely slope of a water table, as the trend's prior.
STEEPEST = 0.2


@dataclass(frozen=True)
class Surface:
    points: Array
    centre: Array
    mean: float
    height: float
    length: float
    factor: tuple[Array, bool]
    weights: Array

    def level(self, places: Array) -> Array:
        return self.mean + self._between(places, self.points) @ self.weights

    def covariance(self, places: Array) -> Array:
        shared = self._between(places, self.points)
        return self._between(places, places) - shared @ cho_solve(self.factor, shared.T)

    def error(self, places: Array) -> Array:
        blocks = np.array_split(places, len(places) // 400 + 1)
        return np.sqrt(np.concatenate([np.diag(self.covariance(block)) for block in blocks]).clip(0))

    def _between(self, first: Array, second: Array) -> Array:
        return _prior(first - self.centre, second - self.centre, self.height, self.length)


def fit_surface(points: Array, levels: Array, errors: Array, groups: Array) -> Surface:
    """Levels of one group, such as a line, share part of their error. The roughness is the likeliest of a few."""
    centre, mean, size = points.mean(axis=0), float(levels.mean()), float(np.hypot(*np.ptp(points, axis=0)))
    shares = (groups[:, None] == groups) * (WHOLE_LINE + NEARBY * np.exp(-cdist(points, points) / NEARBY_LENGTH))
    noise = np.outer(errors, errors) * (shares + OWN * np.eye(len(points)))
    scored = []
    # Never a perfect plane: that would claim to know the level far from any line.
    for height, length in product(np.median(errors) * np.array([0.5, 1.5, 5, 15]), size * np.array([0.08, 0.2, 0.5])):
        factor = cho_factor(noise + _prior(points - centre, points - centre, height, length))
        weights = cho_solve(factor, levels - mean)
        cost = (levels - mean) @ weights + 2 * np.log(np.diag(factor[0])).sum()
        scored.append((cost, Surface(points, centre, mean, height, length, factor, weights)))
    return min(scored, key=lambda pair: pair[0])[1]


def _prior(first: Array, second: Array, height: float, length: float) -> Array:
    """A free level, a plane, and Matérn's 5/2 covariance."""
    gaps = np.sqrt(5) * cdist(first, second) / length
    return (30 * height) ** 2 + STEEPEST**2 * first @ second.T + height**2 * (1 + gaps + gaps**2 / 3) * np.exp(-gaps)
