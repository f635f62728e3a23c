"""Rays to a horizon and back, through the layers as they are under each midpoint and the soil at each end."""

from typing import NamedTuple

import numpy as np

from velan.data.arrays import Array
from velan.data.columns import Columns, numbers, select_rows
from velan.data.inputs import Geometry
from velan.data.outputs import Horizons, Statics
from velan.data.survey import offsets_of
from velan.physics.layers import reflected_slowness


class Rays(NamedTuple):
    """`gain` is the amplitude over that at zero offset, had the boundary reflected all angles alike."""

    time: Array
    angle: Array
    gain: Array
    lead: Array  # how much sooner the wave along the top of the last layer arrives


def along(horizon: Columns, name: str, places: Array) -> Array:
    horizon = select_rows(horizon, np.argsort(horizon["distance"]))
    return np.interp(places, horizon["distance"], numbers(horizon, name))


def trace_rays(horizons: list[Horizons], statics: Statics | None, geometry: Geometry, source: str) -> Rays:
    """To the last of the horizons. Times are on the clock of its own, which statics may have shifted."""
    ends = np.array([numbers(geometry, f"{end}_distance") for end in ("source", "receiver")])
    midpoints, offsets = ends.mean(axis=0), np.abs(offsets_of(geometry))
    bottoms, speeds = ([along(each, name, midpoints) for each in horizons] for name in ("depth", "velocity_above"))
    if statics is not None:  # a ray starts and ends on the ground as it is there, which may be a hill or a hollow
        rise = np.nan_to_num(along(statics, "elevation", ends).mean(axis=0) - along(statics, "elevation", midpoints))
        bottoms = [each + rise for each in bottoms]
    if statics is not None and np.all(numbers(statics, "weathering_depth") > 0):
        bottoms.insert(0, np.minimum(along(statics, "weathering_depth", ends).mean(axis=0), 0.7 * bottoms[0]))
        speeds.insert(0, along(statics, "weathering_velocity", ends).mean(axis=0))
    heights, velocities = 2 * np.diff(np.transpose(bottoms), prepend=0).clip(1e-3), np.transpose(speeds)
    slowness = reflected_slowness(heights, velocities, offsets)
    cosines = np.sqrt(1 - (slowness[:, None] * velocities) ** 2)
    moveout = slowness * offsets + np.sum(heights * (cosines - 1) / velocities, axis=1)
    shares = heights * velocities / np.sum(heights * velocities, axis=1, keepdims=True)
    spreading = cosines[:, -1] * np.sqrt(np.sum(shares / cosines**3, axis=1))
    if source == "point":
        spreading *= np.sqrt(np.sum(shares / cosines, axis=1))
    # A vertical blow and a vertical geophone each lose a cosine, and each boundary passes less of a slanting wave.
    crossed = velocities[:, :-1] * cosines[:, 1:] + velocities[:, 1:] * cosines[:, :-1]
    passing = np.prod((velocities[:, :-1] + velocities[:, 1:]) * cosines[:, 1:] / crossed, axis=1)
    emergence = (cosines[:, 0] * passing) ** 2
    times = along(horizons[-1], "time", midpoints) + moveout
    if statics is not None:  # a floating datum is not level between the ends
        bend = along(statics, "datum", ends).mean(axis=0) - along(statics, "datum", midpoints)
        times += np.nan_to_num(2 * bend / along(statics, "velocity", midpoints))
    top = velocities[:, -1]
    if statics is not None and len(horizons) == 1:  # the first breaks have measured it
        top = np.fmin(top, along(statics, "layer_velocity", midpoints))
    delays = np.sqrt(np.maximum(velocities**-2.0 - top[:, None] ** -2.0, 0))
    lead = moveout + np.sum(heights * (1 / velocities - delays), axis=1) - offsets / top
    return Rays(times, np.degrees(np.arccos(cosines[:, -1])), emergence / spreading, lead.clip(0))
