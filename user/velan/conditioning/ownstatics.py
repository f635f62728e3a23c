"""A user's own statics, checked and carried to the stations of a line."""

import numpy as np

from velan.data.arrays import Array, Axis, usual_step
from velan.data.columns import numbers
from velan.data.errors import VelanError
from velan.data.findings import note, warn
from velan.data.inputs import Geometry
from velan.data.outputs import OwnStatics, Statics
from velan.data.survey import ENDS
from velan.wording.phrases import listed

# Seconds, one way: 100 m of the slowest soil. No static on land is longer.
LONGEST_STATIC = 0.5
# Distances that differ by less than this share of the geophones' spacing are one station, as after rounding.
SAME_STATION = 0.1
# Stands for a replacement velocity that nobody has given. The model's statics are then zero.
NO_VELOCITY = np.inf


def static_at(statics: Statics, geometry: Geometry, end: str) -> Array:
    """Each trace's static at its source, or at its receiver."""
    values = _for_end(statics, end)
    return np.interp(numbers(geometry, f"{end}_distance"), statics["distance"], values)


def with_own(modelled: Statics, own: OwnStatics, geometry: Geometry, time: Axis, datum: float | None) -> Statics:
    """The modelled table with the user's statics, and with whatever else theirs says of the ground and the datum."""
    if not own.is_met_by(list(own)):
        raise VelanError(
            "the statics in table= lack a column; give distance, and static_time or both "
            "source_static_time and receiver_static_time"
        )
    distances, along = numbers(own, "distance"), modelled["distance"]
    if not np.isfinite(distances).any():
        raise VelanError("the statics in table= have no rows; give a row for each station")
    given = {end: _for_end(own, end) for end in ENDS}
    if np.any(rows := ~np.isfinite(distances) & np.isfinite([*given.values()]).any(axis=0)):
        raise VelanError(f"table= has no distance in row {listed(np.flatnonzero(rows) + 1)}; fill it in, or remove it")
    _require_seconds(distances, np.fmax(*np.abs([*given.values()])), time)
    for end in ENDS:
        _require_one_each(distances, given[end], geometry, end, f"{end} static" if _are_apart(own) else "static_time")
    statics = modelled | {
        name: _carried(distances, numbers(own, name), along)
        for name in modelled
        if name not in ("distance", "static_time") and np.isfinite(distances + numbers(own, name)).any()
    }
    statics["static_time"] = _carried(distances, given["receiver"], along)
    if _are_apart(own):
        has_source = np.isin(along, numbers(geometry, "source_distance"))
        statics["source_static_time"] = np.where(has_source, _carried(distances, given["source"], along), np.nan)
    _require_possible(statics, own, datum)
    if not np.isfinite(statics["velocity"]).all():
        del statics["velocity"]
    if not np.isfinite(statics["weathering_velocity"]).all():  # no slow ground is known, so none is replaced
        statics["weathering_velocity"] = numbers(statics, "velocity")
    mine, theirs = modelled["static_time"], statics["static_time"]
    if np.sum((mine + theirs) ** 2) < 0.25 * np.sum((mine - theirs) ** 2):
        warn("own-statics-reversed")
    note(
        "own-statics-applied",
        statics=(theirs.min(), theirs.max()),
        velocity=float(np.median(statics["velocity"])) if "velocity" in statics else None,
        datum="stated" if np.isfinite(numbers(own, "datum")).any() else "floating" if datum is None else "level",
    )
    return statics


def _are_apart(own: OwnStatics) -> bool:
    return any(np.isfinite(numbers(own, f"{end}_static_time")).any() for end in ENDS)


def _for_end(table: Statics, end: str) -> Array:
    values = numbers(table, f"{end}_static_time")
    return np.where(np.isnan(values), numbers(table, "static_time"), values)


def _carried(distances: Array, values: Array, along: Array) -> Array:
    is_known = np.isfinite(distances + values)
    places, rows = np.unique(distances[is_known], return_index=True)
    return np.interp(along, places, values[is_known][rows]).round(7)


def _require_seconds(distances: Array, sizes: Array, time: Axis) -> None:
    # A trace gets two statics, which together must leave half of it.
    if np.any(sizes > min(LONGEST_STATIC, time.count * time.step / 4)):
        worst = np.nanargmax(sizes)
        raise VelanError(
            f"table= has a static of {sizes[worst]:g} s at {distances[worst]:g} m, too long for these records; "
            "if that is milliseconds, give seconds, or put (ms) after the column's name"
        )


def _require_one_each(distances: Array, values: Array, geometry: Geometry, end: str, name: str) -> None:
    stations = np.unique(numbers(geometry, f"{end}_distance"))
    stations, receivers = stations[np.isfinite(stations)], numbers(geometry, "receiver_distance")
    near = max(SAME_STATION * usual_step(receivers[np.isfinite(receivers)]), 0.01)
    places, known = distances[np.isfinite(values)], values[np.isfinite(values)]
    # Sources and receivers may have rows of their own, so a cell is needed only where this end stands.
    empty = np.setdiff1d(distances[np.isfinite(distances)], places)
    if name != "static_time" and len(places):
        empty = empty[np.any(np.abs(empty[:, None] - stations) <= near, axis=1)]
    if len(empty):
        raise VelanError(f"table= has no {name} at {listed(empty)} m; fill it in, or remove the row to interpolate")
    order = np.argsort(places)
    if np.any(twice := (np.diff(places[order]) == 0) & (np.diff(known[order]) != 0)):
        raise VelanError(
            f"table= has different values of {name} at {listed(np.unique(places[order][1:][twice]))} m; "
            "keep one row for each distance"
        )
    if len(outside := stations[(stations < places.min() - near) | (stations > places.max() + near)]):
        raise VelanError(
            f"the statics in table= run from {places.min():g} to {places.max():g} m, and miss the {end}s at "
            f"{listed(outside)} m; add rows for them, or check that the distances are the geometry's"
        )


def _require_possible(statics: Statics, own: OwnStatics, datum: float | None) -> None:
    for name in ("velocity", "weathering_velocity", "layer_velocity"):
        if np.any(numbers(own, name) <= 0):
            raise VelanError(f"table= has a {name} of {np.nanmin(own[name]):g}; give it in m/s, or leave it empty")
    if datum is not None and np.any(np.abs(statics["datum"] - datum) > 0.01):
        raise VelanError(f"the statics in table= are to another datum than datum={datum:g}; leave datum= out")
