"""Elevation and refraction statics."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from velan.arrays import Array, Axis, Table, finite_traces, numbers, require_columns, select_rows
from velan.diagnostics import VelanError, note, warn
from velan.hydro.watertable import SLOWEST
from velan.survey.sort import offsets_of, require_placed
from velan.survey.stations import line_from


class Corrected(NamedTuple):
    """The shifted traces, and the statics table with a row for each station."""

    traces: Array
    statics: Table


def refrstatics(
    traces: ArrayLike,
    time: Axis,
    geometry: Table,
    refractors: Table | None = None,
    *,
    layer: int | None = None,
    velocity: float | None = None,
    datum: float | None = None,
    shift: float = 0.0,
) -> Corrected:
    """Shift traces × samples as if source and receiver stood on a datum, on ground without its slow layers.

    At each end the static is (elevation − datum)/v + Σ h·(1/vi − 1/v), over the layers that are replaced.

    Parameters
    ----------
    refractors : without them, only elevation is corrected
    layer : the layers above this one are replaced; by default the deepest that is too slow to be saturated
    velocity : v; by default that layer's
    datum : a level; by default the datum floats, as the ground smoothed over a spread's length
    shift : a further time to take off every trace, such as the wavelet's delay
    """
    data = finite_traces(traces, time).reshape(-1, time.count)
    placed = require_placed(geometry, len(data))
    statics = statics_table(geometry, refractors, layer, velocity, datum)
    ends = (numbers(geometry, f"{end}_distance") for end in ("source", "receiver"))
    shifts = shift + np.where(
        placed, sum(np.interp(along, statics["distance"], statics["static_time"]) for along in ends), 0
    )
    if np.abs(shifts).max() > time.count * time.step / 2:
        raise VelanError(
            f"the statics reach {np.abs(shifts).max():.3g} s, over half the record; check datum= and shift="
        )
    soil = 2 * statics["weathering_depth"] * (1 / statics["weathering_velocity"] - 1 / statics["velocity"])
    if soil.min() < 0 or np.ptp(soil) > max(0.015, np.median(soil)):
        warn(
            f"the slow ground's static runs from {1e3 * soil.min():.0f} to {1e3 * soil.max():.0f} ms, which is hard to "
            "believe; check the first breaks and velocity=, since every depth rests on it"
        )
    note(
        f"statics of {1e3 * shifts.min():.1f} to {1e3 * shifts.max():.1f} ms, "
        f"with {statics['velocity'][0]:.0f} m/s in place "
        f"of {np.median(statics['weathering_depth']):.1f} m of slow ground, "
        f"to a {'floating' if datum is None else 'level'} datum"
    )
    return Corrected(advanced(data, shifts / time.step), statics)


def advanced(traces: Array, samples: Array) -> Array:
    """Each trace moved earlier, by a phase shift so that fractions of a sample cost no bandwidth."""
    count = traces.shape[1]
    size = 2 * count
    result = np.empty(traces.shape, "f4")
    for start in range(0, len(traces), 1024):
        rows = slice(start, start + 1024)
        turns = np.exp(2j * np.pi * np.outer(samples[rows], np.fft.rfftfreq(size)))
        sources = np.arange(count) + samples[rows, None]
        moved = np.fft.irfft(np.fft.rfft(traces[rows], size) * turns)[:, :count]
        result[rows] = moved * ((sources > -0.5) & (sources < count - 0.5))
    return result


def dry_layer(refractors: Table) -> tuple[int, float]:
    """The number and velocity of the deepest layer that is slower than saturated ground; else of the top one."""
    require_columns(refractors, "refractor", "distance", "layer", "depth", "velocity_above", "velocity")
    dry = [int(layer) for layer in np.unique(refractors["layer"]) if _velocity_of(refractors, layer)[0] < SLOWEST]
    return max(dry, default=1), _velocity_of(refractors, max(dry, default=1))[0]


def _velocity_of(refractors: Table, layer: int) -> tuple[float, float]:
    """A layer's usual velocity, and its error if the table has one."""
    rows = refractors["layer"] == max(layer, 2)
    if layer == 1:
        return float(np.median(refractors["velocity_above"][rows])), np.nan
    return float(np.median(refractors["velocity"][rows])), float(np.median(numbers(refractors, "velocity_error")[rows]))


def statics_table(
    geometry: Table, refractors: Table | None, layer: int | None, velocity: float | None, datum: float | None
) -> Table:
    along = np.union1d(numbers(geometry, "source_distance"), numbers(geometry, "receiver_distance"))
    along = along[np.isfinite(along)]
    line = line_from(geometry)
    ground = line.elevation_at(along)
    if datum is not None and not line.is_levelled:
        raise VelanError("datum= needs the ground's elevation; give stations= to sfshotread")
    depth, vertical_time, error = np.zeros((3, len(along)))
    measured = np.nan, np.nan
    if refractors is not None:
        layer = layer or dry_layer(refractors)[0]
        for number in range(2, layer + 1):
            table = select_rows(refractors, (refractors["layer"] == number) & np.isfinite(refractors["depth"]))
            if not len(table["layer"]):
                raise VelanError(f"the refractor table has no depth for layer {number}; give a smaller layer=")
            table = select_rows(table, np.argsort(table["distance"]))
            bottom, above, error = (
                np.interp(along, table["distance"], np.nan_to_num(numbers(table, name)))
                for name in ("depth", "velocity_above", "depth_error")
            )
            vertical_time, depth = vertical_time + (bottom - depth) / above, bottom
        measured = _velocity_of(refractors, layer)
        velocity = velocity or measured[0]
    if not (velocity and velocity > 0):
        raise VelanError("the statics need a velocity; give refractor=, or velocity= for elevation alone")
    heights = np.nan_to_num(ground)
    levels = _floating(along, heights, np.nanmax(np.abs(offsets_of(geometry)))) if datum is None else datum + 0 * along
    slow = np.where(depth > 0, depth / np.maximum(vertical_time, 1e-12), velocity)
    return {
        "distance": along,
        "elevation": ground.round(3),
        "datum": (levels + 0 * ground).round(3),
        "static_time": ((heights - levels - depth) / velocity + vertical_time).round(7),
        "static_time_error": (error * np.abs(1 / slow - 1 / velocity)).round(7),
        "velocity": np.full(len(along), round(velocity, 1)),
        "weathering_depth": depth.round(3),
        "weathering_velocity": slow.round(1),
        "layer_velocity": np.full(len(along), round(measured[0], 1)),
        "layer_velocity_error": np.full(len(along), round(measured[1], 1)),
    }


def _floating(along: Array, heights: Array, length: float) -> Array:
    """Local straight lines, so that an even slope is its own datum right to the ends."""
    weights = np.exp(-2 * ((along[:, None] - along) / max(length, 1e-6)) ** 2)
    weights /= weights.sum(axis=1, keepdims=True)
    centres, means = weights @ along, weights @ heights
    arms = along - centres[:, None]
    slopes = (weights * arms) @ heights / np.maximum(np.sum(weights * arms**2, axis=1), 1e-12)
    return means + slopes * (along - centres)
