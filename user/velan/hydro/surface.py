"""The water level between lines, with its uncertainty, by kriging with a planar trend."""

from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy.linalg import cho_factor, cho_solve
from scipy.spatial.distance import cdist

from velan.data.arrays import Array
from velan.hydro.settings import MapSettings


@dataclass(frozen=True)
class Surface:
    points: Array
    centre: Array
    mean: float
    height: float
    length: float
    slope: float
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
        return _prior(first - self.centre, second - self.centre, self.height, self.length, self.slope)


def fit_surface(points: Array, levels: Array, errors: Array, groups: Array, settings: MapSettings) -> Surface:
    """Levels of one group, such as a line, share part of their error. The roughness is the likeliest of a few."""
    centre, mean, size = points.mean(axis=0), float(levels.mean()), float(np.hypot(*np.ptp(points, axis=0)))
    nearby = settings.nearby_share * np.exp(-cdist(points, points) / settings.nearby_length)
    shares, own = (
        (groups[:, None] == groups) * (settings.line_share + nearby),
        1 - settings.line_share - settings.nearby_share,
    )
    noise = _error_products(errors, groups) * (shares + max(own, 0.01) * np.eye(len(points)))
    scored = []
    # Never a perfect plane: that would claim to know the level far from any line.
    for height, length in product(np.median(errors) * np.array([0.5, 1.5, 5, 15]), size * np.array([0.08, 0.2, 0.5])):
        factor = cho_factor(noise + _prior(points - centre, points - centre, height, length, settings.steepest))
        weights = cho_solve(factor, levels - mean)
        cost = (levels - mean) @ weights + 2 * np.log(np.diag(factor[0])).sum()
        scored.append((cost, Surface(points, centre, mean, height, length, settings.steepest, factor, weights)))
    return min(scored, key=lambda pair: pair[0])[1]


def _error_products(errors: Array, groups: Array) -> Array:
    """A group's usual error is common to all of it. What a level has beyond that is another, unrelated error.

    With one error in unequal parts, an odd level would seem to measure it, and would carry the whole line away.
    """
    usual = np.array([np.median(errors[groups == group]) for group in groups])
    beyond = np.sqrt(np.maximum(errors**2 - usual**2, 0))
    return np.outer(usual, usual) + np.outer(beyond, beyond)


def _prior(first: Array, second: Array, height: float, length: float, slope: float) -> Array:
    """A free level, a plane, and Matérn's 5/2 covariance."""
    gaps = np.sqrt(5) * cdist(first, second) / length
    return (30 * height) ** 2 + slope**2 * first @ second.T + height**2 * (1 + gaps + gaps**2 / 3) * np.exp(-gaps)
