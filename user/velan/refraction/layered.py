"""Layers that vary along the line, about a mean profile.

Ray tracing through them finds each boundary's relief, and what is left of the picks once relief, topography,
lateral changes of velocity and trigger errors are taken out: the travel-time curve of the mean profile.
"""

from typing import NamedTuple

import numpy as np

from velan.data.arrays import Array
from velan.numerics.interpolation import interpolation_weights
from velan.numerics.linear import matern, modes
from velan.physics.profiles import Profiles, first_arrivals, graded_depths
from velan.physics.shortest_path import Mesh, Rays
from velan.physics.speeds import FASTEST_ROCK, SLOWEST_SOIL
from velan.refraction.arrivals import Arrivals
from velan.refraction.inversion import Inversion, Variation
from velan.refraction.layout import Layout, spacing_of
from velan.refraction.settings import LayerSettings
from velan.survey.stations import Line

MOST_OFFSETS = 40
MOST_MODES = 100
THINNEST = 0.05  # m; where a layer pinches out


class Curve(NamedTuple):
    """First arrivals against offset, as they would be if the ground did not change along the line."""

    offsets: Array
    times: Array
    covariance: Array
    errors: Array  # of a single pick: as stated, but no more than a few times the scatter that the picks show

    @property
    def knee(self) -> float:
        """The offset at which the curve stands highest over its chord."""
        return self.offsets[np.argmax(self.times - self.offsets * np.ptp(self.times) / np.ptp(self.offsets))] + 1e-3


def lagged(times: Array, lag: Array | float) -> Array:
    """Times that are all late by a lag. A gain, as under a stiff crust, builds up over the nearest offsets."""
    return times + lag * np.where(lag < 0, -np.expm1(-times / (2 * np.abs(lag) + 1e-12)), 1)


class LayeredFit:
    """Each column's parameters are the log of a factor on each layer's velocity, and then the boundaries' depths."""

    def __init__(
        self, arrivals: Arrivals, line: Line, profile: Profiles, settings: LayerSettings, is_top_fixed: bool
    ) -> None:
        self.profile, self.settings, self.layers = profile, settings, len(profile.tops)
        spacing, reach = spacing_of(arrivals), arrivals.offsets.max()
        # Rays cross the top layer steeply, and need a few columns to do so.
        width = float(np.clip(np.r_[profile.tops, reach][1] / 4, spacing / 6, spacing / 2))
        self.layout = layout = Layout(arrivals, line, max(width, reach / 400))
        bottoms = np.r_[profile.tops[1:], profile.tops[-1] + reach / 3]
        bends = np.sqrt(profile.powers / 0.04) * (np.log((bottoms + profile.z0) / (profile.tops + profile.z0)) + 0.5)
        self._thickness = reach / 3
        self._cuts = np.clip(np.maximum(bends, np.minimum((bottoms - profile.tops) / width, 6)), 2, 14).astype(int)
        self._start = np.tile(np.r_[np.zeros(self.layers), profile.tops[1:]], (len(layout.knots), 1))
        self._nodes = _offset_nodes(layout.offsets)
        self._curve = interpolation_weights(layout.offsets, self._nodes)
        self._variations = self._ways_to_vary(is_top_fixed)

    def solve(self, steps: int, relief: list[tuple[Array, Array]] | None = None) -> None:
        """`relief` has distances and depths of each boundary, to start from."""
        guess = self._start.copy()
        for boundary, (distances, depths) in enumerate(relief or ()):
            guess[:, self.layers + boundary] += np.interp(self.layout.knots, distances, depths - depths.mean())
        self.inversion = Inversion(
            self.layout,
            self._mesh,
            self._start,
            self._variations,
            self.settings,
            self._curve,
            guess if relief else None,
        )
        self.inversion.solve(steps)

    def relief_for(self, other: Profiles) -> list[tuple[Array, Array]]:
        """Depths for the other profile's boundaries that keep this fit's changes of delay along the line."""
        knots, relief = self.layout.knots, []
        here = self.profiles_at(knots)
        for top, velocity in zip(other.tops[1:], other.velocities[1:], strict=True):
            delays = here.delay(np.full(len(knots), 2 * top), velocity)
            relief.append((knots, top * np.clip(delays / max(delays.mean(), 1e-9), 0.3, 3)))
        return relief

    def mean_curve(self) -> Curve:
        layout, inversion, part = self.layout, self.inversion, self.inversion.curve_part
        # The same mesh with level layers shows what its paths add to the true times.
        level = layout.trace(Rays(self._mesh(layout.interpolated(self._start, layout.columns), 0.0)))[0]
        offsets, rows = np.unique(layout.offsets, return_inverse=True)
        excess = level - first_arrivals(self.profile, offsets).times[0, rows]
        plain = first_arrivals(self.profile, self._nodes).times[0]
        times = plain + inversion.unknowns[part]
        times += excess @ self._curve / self._curve.sum(axis=0)
        errors = np.clip(layout.arrivals.errors, inversion.deviations, 4 * inversion.deviations)
        # What is taken out for changes along the line is only as right as the layers are.
        moved = np.sqrt(np.mean((inversion.traced - level) ** 2))
        errors = np.hypot(
            errors @ self._curve / self._curve.sum(axis=0),
            self.settings.relief_error * moved * np.sqrt(times.clip(0) / times.max()),
        )
        # Relief rounds the knees of a mean curve, and the fit has sharpened them again. That is right only if there
        # are boundaries, so it must not count as evidence for them.
        local = first_arrivals(self.profiles_at(layout.stations), self._nodes).times
        rounding = local.mean(axis=0) - plain
        covariance = inversion.covariance[np.ix_(part, part)] + np.outer(rounding, rounding) + np.diag(rounding**2) / 9
        return Curve(self._nodes, times, covariance, errors)

    def deepest_layers(self) -> Array:
        """The layer, from 0, in which each pick's ray turns."""
        spent = np.vstack([-rates[..., : self.layers].sum(axis=1) for _, rates in self.inversion.sensitivities()])
        return self.layers - 1 - np.argmax(spent[:, ::-1] > 0.01 * spent.sum(axis=1, keepdims=True), axis=1)

    def residuals(self, curve: Curve, lag: float) -> Array:
        """What the layers leave of the picks. The fit's own residuals are smaller, since its curve is free."""
        left = curve.times - lagged(first_arrivals(self.profile, self._nodes).times[0], lag)
        return self.inversion.residuals + self._curve @ left

    def profiles_at(self, distances: Array) -> Profiles:
        return self._profiles(self.layout.interpolated(self.inversion.fields, distances))

    def _profiles(self, columns: Array) -> Profiles:
        tops = np.zeros((len(columns), self.layers))
        for layer in range(1, self.layers):
            thickness = columns[:, self.layers + layer - 1] - tops[:, layer - 1]
            tops[:, layer] = tops[:, layer - 1] + (thickness + np.hypot(thickness, 2 * THINNEST)) / 2
        velocities = np.clip(self.profile.velocities * np.exp(columns[:, : self.layers]), SLOWEST_SOIL, FASTEST_ROCK)
        return Profiles(
            tops, velocities, np.broadcast_to(self.profile.powers, tops.shape), self.profile.z0 + tops[:, 0]
        )

    def _mesh(self, columns: Array, relief: float = 1.0) -> Mesh:
        profiles = self._profiles(columns)
        tops = np.column_stack([profiles.tops, profiles.tops[:, -1] + self._thickness])
        depths = [
            graded_depths(tops[:, layer], tops[:, layer + 1], profiles.z0, cuts)
            for layer, cuts in enumerate(self._cuts)
        ]
        speeds = [profiles.velocity_in(layer, each.T).T for layer, each in enumerate(depths)]
        return Mesh(
            self.layout.columns, relief * self.layout.ground[:, None] - np.hstack(depths), 1 / np.hstack(speeds)
        )

    def _ways_to_vary(self, is_top_fixed: bool) -> list[Variation]:
        layout, settings, knots = self.layout, self.settings, self.layout.knots
        under_stations = interpolation_weights(layout.stations, knots).mean(axis=0)
        reach = layout.offsets.max()

        def variation(parameter: int, shapes: Array, size: float, is_learnt: bool = True) -> Variation:
            placed = np.zeros((*self._start.shape, shapes.shape[1]))
            placed[:, parameter] = shapes - under_stations @ shapes  # the mean belongs to the profile
            return Variation(placed, size, is_learnt)

        def waves(length: float) -> Array:
            """Mostly of this length, with some detail down to a fifth of it."""
            count = min(int(8 * np.ptp(knots) / length) + 3, MOST_MODES)
            return modes(0.85 * matern(knots, length) + 0.15 * matern(knots, length / 5))[:, :count]

        variations = [variation(0, waves(reach / 5) * (not is_top_fixed), settings.soil_variation)]
        ground = np.interp(knots, layout.columns, layout.ground)
        # Shot one way, a slower stretch of refractor and thicker soil beyond it give the same times.
        is_one_way = len(np.unique(layout.arrivals.is_forward[layout.offsets > reach / 4])) < 2
        lateral = (settings.one_way_variation, False) if is_one_way else (settings.refractor_variation, True)
        for layer, depth in enumerate(self.profile.tops[1:], 1):
            boundary = self.layers + layer - 1
            variations += [
                variation(layer, waves(reach / 2), *lateral),
                variation(boundary, waves(max(3 * depth, 4 * layout.spacing)), settings.relief * depth),
                # Steps and channels.
                variation(boundary, waves(max(depth / 2, layout.spacing)), settings.relief * depth / 5),
                variation(boundary, knots[:, None] * min(reach / np.ptp(knots), 1), settings.tilt, False),
                # A boundary may follow the ground, as soil does, or ignore it, as water does.
                variation(boundary, ground[:, None], 1.0, False),
            ]
        return variations


def _offset_nodes(offsets: Array) -> Array:
    """Offsets that have picks, closest together near the source, where the curve bends most."""
    distinct = np.unique(offsets.round(3))
    wanted = np.linspace(distinct[0] ** 0.5, distinct[-1] ** 0.5, MOST_OFFSETS) ** 2
    nodes = np.unique(distinct[np.abs(distinct - wanted[:, None]).argmin(axis=1)])
    return nodes[np.r_[nodes[1:] > 1.02 * nodes[:-1], True]]  # surveyed offsets that differ by a hair are one
