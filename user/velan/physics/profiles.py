"""Ground that changes only with depth, and its first arrivals.

Loose ground stiffens with the load on it, so in each layer v = v_top · ((z + z0) / (z_top + z0))^power.
The ray that turns where the slowness is p has the intercept time τ(p) = 2 ∫ √(1/v² − p²) dz, and the first
arrival at offset x is the least of τ(p) + p·x.
"""

from typing import NamedTuple

import numpy as np

from velan.data.arrays import Array
from velan.numerics.compiling import compiled_loosely, helper
from velan.physics.speeds import FASTEST_ROCK, SLOWEST_SOIL

# Layers are cut so finely that the times are late by at most a quarter of this share.
COARSENESS = 0.012
# The cuts are closest at the top of a layer, where a ray's offset grows as the root of its depth.
GRADING = 0.7
MOST_NODES = 256
TIE = 1e-12  # s; a deeper ray must be earlier by more than rounding


class Profiles(NamedTuple):
    """Layers run along the last axis. Any axis before it counts the profiles."""

    tops: Array  # depths; the first is 0
    velocities: Array  # at each top
    powers: Array
    z0: Array  # how much ground it would take to make the stiffness at the surface; one a profile

    def pick(self, rows: Array | int) -> "Profiles":
        return Profiles(*(part[rows] for part in self))

    def velocity_in(self, layer: int, depths: Array) -> Array:
        growth = ((depths + self.z0) / (self.tops[..., layer] + self.z0)) ** self.powers[..., layer]
        return np.minimum(self.velocities[..., layer] * growth, FASTEST_ROCK)

    def velocity_at(self, depths: Array) -> Array:
        speeds = self.velocity_in(0, depths)
        for layer in range(1, self.tops.shape[-1]):
            speeds = np.where(depths >= self.tops[..., layer], self.velocity_in(layer, depths), speeds)
        return speeds

    def delay(self, depths: Array, velocity: Array | float) -> Array:
        """The one-way delay of a refractor of this velocity at these depths: ∫ √(1/v² − 1/V²) dz."""
        shares = (np.arange(400) + 0.5) / 400
        slownesses = 1 / self.velocity_at(np.multiply.outer(shares**2, depths))
        return depths * (2 * shares @ np.sqrt(np.maximum(slownesses**2 - velocity**-2.0, 0))) / len(shares)


def graded_depths(top: Array, bottom: Array, z0: Array, cuts: int) -> Array:
    """Depths from top to bottom, on a new last axis, that follow a power law closely."""
    span = np.log((bottom + z0) / (top + z0))[..., None]
    stretch = np.sqrt(span * (span + 2 * GRADING) * np.linspace(0, 1, cuts + 1) ** 2 + GRADING**2) - GRADING
    return top[..., None] + (top + z0)[..., None] * np.expm1(stretch)


def smooth_profile(offsets: Array, times: Array) -> tuple[Array, Array]:
    """Depths and velocities that roughly give these times, by Herglotz and Wiechert's z = ∫ arcosh(p / p_x) dx / π."""
    gaps = np.diff(offsets, prepend=0)
    # Slopes can only fall with offset. The nearest that do are the least of the greatest means around each gap.
    along, spent = np.r_[0, offsets], np.r_[0, times]
    first, last = np.triu_indices(len(gaps))
    means = np.full((len(gaps),) * 2, -np.inf)
    means[first, last] = (spent[last + 1] - spent[first]) / (along[last + 1] - along[first])
    slopes = np.array([means[: gap + 1, gap:].max(axis=1).min() for gap in range(len(gaps))])
    slopes = np.clip(slopes, max(slopes[offsets > 0.6 * offsets[-1]].mean(), 1 / FASTEST_ROCK), None).clip(
        max=1 / SLOWEST_SOIL
    )
    depths = np.arccosh(np.maximum(slopes / slopes[:, None], 1)) @ gaps / np.pi
    return depths, 1 / slopes


def hidden_layer(profile: Profiles, layer: int, velocity: float) -> tuple[float, float]:
    """The top and thickness of the thickest layer of this velocity that could lie unseen on one of the profile's.

    Its head wave would just touch the first arrivals. Both are missing if the velocity does not lie between.
    """
    depth, below = profile.tops[layer : layer + 1], profile.velocities[layer]
    if not profile.velocity_in(layer - 1, depth)[0] < velocity < below:
        return np.nan, np.nan
    offsets = np.linspace(0, 40, 2000) * depth
    intercept = np.max(first_arrivals(profile, offsets).times[0] - offsets / velocity)
    depths = np.linspace(0, depth[0], 100)
    top = np.interp([intercept / 2], profile.delay(depths, velocity), depths)
    thickness = (profile.delay(depth, below) - profile.delay(top, below)) / np.sqrt(velocity**-2 - below**-2)
    return float(top[0]), float(thickness[0])


class FirstArrivals(NamedTuple):
    """Profiles × offsets."""

    times: Array
    velocities: Array  # where the ray turns
    layers: Array  # in which it does, from 0


def first_arrivals(profiles: Profiles, offsets: Array) -> FirstArrivals:
    """For velocities that never fall with depth, and offsets that rise."""
    layers = (np.ascontiguousarray(np.atleast_2d(part), float) for part in profiles[:3])
    return FirstArrivals(*_first_arrivals(*layers, np.array(profiles.z0, float, ndmin=1), np.array(offsets, float)))


@compiled_loosely
def _first_arrivals(tops: Array, velocities: Array, powers: Array, z0: Array, offsets: Array) -> tuple[Array, ...]:
    times, turns = np.empty((len(tops), len(offsets))), np.empty((len(tops), len(offsets)))
    depths, slownesses = np.empty(MOST_NODES), np.empty(MOST_NODES)
    intercepts, vertical = np.empty(MOST_NODES), np.empty(MOST_NODES)
    firsts, starts = np.empty(MOST_NODES, np.int64), np.empty(MOST_NODES)
    layers, owners, deepest = tops.shape[1], np.empty(MOST_NODES, np.int8), np.empty(times.shape, np.int8)
    for each in range(len(tops)):
        count = 0
        for layer in range(layers):
            top, power = tops[each, layer] + z0[each], powers[each, layer]
            bottom = tops[each, layer + 1] + z0[each] if layer + 1 < layers else top + offsets[-1] / 3
            span = np.log(bottom / top)
            reach = np.sqrt(span * (span + 2 * GRADING))
            cuts = min(int(reach * np.sqrt(power / COARSENESS)) + 1, MOST_NODES // layers - 1)
            for cut in range(cuts + 1):
                stretch = np.sqrt((reach * cut / cuts) ** 2 + GRADING**2) - GRADING
                depths[count], owners[count] = top * np.exp(stretch) - z0[each], layer
                slownesses[count] = max(np.exp(-power * stretch) / velocities[each, layer], 1 / FASTEST_ROCK)
                count += 1
        for ray in range(count):
            intercepts[ray], vertical[ray] = 0, np.sqrt(max(slownesses[0] ** 2 - slownesses[ray] ** 2, 0))
        for node in range(1, count):
            # Exact where the square of the slowness is linear in depth.
            weight, square = 4 / 3 * (depths[node] - depths[node - 1]), slownesses[node] ** 2
            passing, sums, roots = slownesses[node:count], intercepts[node:count], vertical[node:count]
            for ray in range(count - node):
                above, below = roots[ray], np.sqrt(max(square - passing[ray] ** 2, 0))
                sums[ray] += weight * (above * above + above * below + below * below) / (above + below + 1e-30)
                roots[ray] = below
        last, first = _first_rays(intercepts, slownesses, count, firsts, starts), 0
        for place in range(len(offsets)):
            while first < last and offsets[place] > starts[first + 1]:
                first += 1
            ray = firsts[first]
            times[each, place] = intercepts[ray] + slownesses[ray] * offsets[place]
            turns[each, place], deepest[each, place] = 1 / slownesses[ray], owners[ray]
    return times, turns, deepest


@helper
def _first_rays(intercepts: Array, slownesses: Array, count: int, firsts: Array, starts: Array) -> int:
    """Lists the rays that are first somewhere, and the offsets from which they are. Returns the last one's place."""
    last, firsts[0] = 0, 0
    for ray in range(1, count):
        if slownesses[ray] >= slownesses[firsts[last]]:
            continue
        while True:
            rival = firsts[last]
            start = (intercepts[ray] - intercepts[rival] + TIE) / (slownesses[rival] - slownesses[ray])
            if not last or start > starts[last]:
                break
            last -= 1
        last += 1
        firsts[last], starts[last] = ray, start
    return last
