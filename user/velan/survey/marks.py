"""Distances for surveyed stations that have none: from their geophone numbers, or from their order on the map."""

import numpy as np

from velan.data.arrays import Array, usual_step
from velan.data.errors import VelanError
from velan.data.findings import note, warn
from velan.survey.plan import path_lengths
from velan.wording.phrases import listed

# A surveyed point within this share of the spacing is at a geophone.
AT_GEOPHONE = 0.25


def by_number(geophones: Array, distances: Array, receivers: Array | None) -> Array:
    """With the distances that geophones' numbers give. `receivers` are in the order of those numbers."""
    wanted, both = np.isfinite(geophones) & np.isnan(distances), np.isfinite(geophones + distances)
    if not wanted.any():
        return distances
    numbers, rows = np.unique(geophones[both], return_index=True)
    places = distances[both][rows]
    if len(numbers) < 2:
        if receivers is None or len(receivers) < 2:
            return distances
        numbers, places = _numbered(receivers), receivers
        if np.any(beyond := wanted & ((geophones < 1) | (geophones > numbers[-1]))):
            if np.isfinite(distances).any() or beyond[wanted].all():
                raise VelanError(
                    f"the stations name geophone {listed(geophones[beyond], 3)}, but the line has {numbers[-1]:g}; "
                    "count them from 1, or give a distance column"
                )
            warn("geophones-beyond", numbers=geophones[beyond], count=numbers[-1])
    step = (places[-1] - places[0]) / (numbers[-1] - numbers[0])
    found = np.interp(geophones, numbers, places) + step * (geophones - np.clip(geophones, numbers[0], numbers[-1]))
    return np.where(wanted, found, distances)


def _numbered(receivers: Array) -> Array:
    """A dead geophone may have left a gap, but it keeps its number."""
    steps = np.abs(np.diff(receivers)) / usual_step(receivers)
    return np.r_[1, 1 + np.cumsum(np.where(np.abs(steps - np.rint(steps)) < 0.05, np.rint(steps), 1).clip(1))]


def in_row_order(metres: Array, receivers: Array | None) -> Array:
    """Along the points. They count from the first, unless the geophones show that it is not at 0."""
    steps = np.diff(metres, axis=0)
    steps = steps[steps.any(axis=1)]
    if np.any(np.sum(steps[1:] * steps[:-1], axis=1) < 0):
        raise VelanError("the stations double back, so they give no distances; sort them or add a distance column")
    distances = path_lengths(metres)
    if receivers is None or len(receivers) < 3:
        return distances
    step, first = usual_step(receivers), receivers.min()
    shifts = np.r_[0, first - distances[distances <= distances[-1] - np.ptp(receivers) + step]][:200]
    gaps = [np.abs(receivers[:, None] - distances - shift).min(axis=1) for shift in shifts]
    matches = np.mean(np.array(gaps) < AT_GEOPHONE * step, axis=1)
    best = shifts[matches == matches.max()]
    if matches.max() > max(matches[0], 0.8) and np.ptp(best) < step / 2:
        note("stations-shifted", distance=best[0])
        return distances + best[0]
    is_longer = distances[-1] - np.ptp(receivers) > step / 2 + 0.02 * distances[-1]
    if is_longer and matches[0] < max(matches.max(), 0.8):
        warn("spans-differ", stations=distances[-1], receivers=(first, receivers.max()))
    return distances
