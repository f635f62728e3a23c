"""From reflection times to interval velocities and depths, by Dix's equation."""

import numpy as np
from numpy.typing import ArrayLike

from velan.data.arrays import Array, Axis
from velan.data.columns import Columns, numbers, require_columns, row_count
from velan.data.errors import VelanError
from velan.data.findings import note, warn
from velan.data.inputs import Stations
from velan.data.outputs import Horizons, Statics
from velan.data.table import TableLike
from velan.physics.speeds import FASTEST_ROCK, SLOWEST_SOIL
from velan.survey.stations import line_from
from velan.wording.phrases import listed

# For velocities that come without an error.
USUAL_ERROR = 0.05
LONGEST_RECORD = 15.0


def dixdepth(
    horizons: TableLike,
    *,
    velocity: ArrayLike | None = None,
    statics: TableLike | None = None,
    stations: TableLike | None = None,
    top: float = 0.0,
) -> Horizons:
    """Turn reflection times and rms velocities into interval velocities and depths.

    Between two reflections, v² = (V₂²t₂ − V₁²t₁)/(t₂ − t₁), and the layer is v·(t₂ − t₁)/2 thick.

    Parameters
    ----------
    horizons : distance and time, and for several horizons their numbers
    velocity : rms velocities: one, one for each horizon, or one for each row. By default the table's own
    statics : the statics table, to measure depth from the ground instead of the datum
    stations : a stations or geometry table, for elevations and map coordinates
    top : the depth of a buried source, if times count from its first arrival; velocities are then those under it

    Returns
    -------
    The `Horizons` with depth, depth_error, velocity_above and elevation.

    References
    ----------
    Dix (1955).

    Examples
    --------
    >>> import velan
    >>> velan.dixdepth({"distance": [0, 10], "time": [0.05, 0.06]}, velocity=800).depth.tolist()
    [20.0, 24.0]
    """
    horizons, statics, stations = Horizons.of(horizons), Statics.optional(statics), Stations.optional(stations)
    require_columns(horizons, "horizon", "distance", "time")
    along, times = numbers(horizons, "distance"), numbers(horizons, "time")
    names, levels = np.unique(np.nan_to_num(numbers(horizons, "horizon"), nan=1), return_inverse=True)
    speeds, speed_errors = _velocities(horizons, velocity, levels)
    if not np.all((times > 0) & np.isfinite(along)):
        raise VelanError("the horizon table has rows without a distance, or a time after 0; correct or remove them")
    time_errors = np.nan_to_num(numbers(horizons, "time_error"))
    depths, errors, intervals = np.full((3, len(along)), np.nan)
    for level, name in enumerate(names):
        rows = levels == level
        # Layers × rows. Where a horizon above is not picked, it is carried on from where it is.
        stacks = [
            np.array([_carried(along, values, levels == upper, along[rows]) for upper in range(level + 1)])
            for values in (times, speeds, time_errors, speed_errors)
        ]
        depths[rows], errors[rows], intervals[rows] = _dix(*stacks)
        if np.any(impossible := np.isnan(depths[rows])):
            row = np.argmax(impossible)
            cause = (
                f"horizon {name:g} has no real interval velocity at {listed(along[rows][impossible], 3)} m: time "
                "and V²t "
                f"must rise, but t is {listed(stacks[0][:, row].round(4))} and V is {listed(stacks[1][:, row].round())}"
            )
            if impossible.all():
                raise VelanError(f"{cause}; leave out multiples, or correct the velocities")
            warn("no-interval-velocity", along[rows][row], cause=cause)
    if np.any(odd := (intervals < SLOWEST_SOIL) | (intervals > FASTEST_ROCK) | (times > LONGEST_RECORD)):
        warn("impossible-interval-velocity", velocity=intervals[odd][0], time=times[odd][0])
    depths += top
    table = horizons | {"horizon": names[levels], "velocity": speeds, "velocity_error": speed_errors}
    table |= _places(along, statics, stations)
    if statics is not None:
        lift, static_error = (
            np.interp(along, statics["distance"], np.nan_to_num(values))
            for values in (
                numbers(statics, "elevation") - numbers(statics, "datum"),
                numbers(statics, "static_time_error"),
            )
        )
        # The statics have put their own velocity over the first horizon, which is not that of the ground there.
        replaced = np.interp(along, statics["distance"], numbers(statics, "weathering_depth")) - lift
        left = times / 2 - replaced / np.interp(along, statics["distance"], numbers(statics, "velocity"))
        rows = (levels == 0) & (replaced > 0) & (left > times / 4) & (depths > 2 * replaced)
        intervals[rows] = (depths - replaced)[rows] / left[rows]
        depths, errors = depths + lift, np.hypot(errors, speeds * static_error)
    for level, name in enumerate(names):
        note(
            "horizon-depth",
            number=name,
            depths=(np.nanmin(depths[levels == level]), np.nanmax(depths[levels == level])),
        )
    return table | {"depth": depths.round(3), "depth_error": errors.round(3), "velocity_above": intervals.round(1)}


def in_depth(
    stack: Array, time: Axis, distances: Array, reflectors: Horizons, statics: Statics | None, source: float = 0.0
) -> tuple[Array, Axis]:
    """The section against depth below the ground, stretched so that each horizon lies at its own depth."""
    is_known = np.isfinite(reflectors["depth"])
    each = [is_known & (reflectors["horizon"] == name) for name in np.unique(reflectors["horizon"][is_known])]
    if not each and statics is None:
        raise VelanError("without a horizon there is no velocity for a depth section; give statics=")
    times, depths, speeds = (
        np.array([_carried(reflectors["distance"], reflectors[name], rows, distances) for rows in each]).reshape(
            -1, len(distances)
        )
        for name in ("time", "depth", "velocity_above")
    )
    top = np.full(len(distances), source)
    if statics is not None:
        top += np.interp(
            distances, statics["distance"], np.nan_to_num(numbers(statics, "elevation") - numbers(statics, "datum"))
        )
        require_columns(statics, "statics", "velocity")
        speeds = np.vstack([top * 0 + np.median(statics["velocity"]), speeds])
    times, depths = np.vstack([0 * top, times]), np.vstack([top, depths])
    times, depths = (
        np.vstack([times, times[-1] + time.end]),
        np.vstack([depths, depths[-1] + speeds[-1] * time.end / 2]),
    )
    bottom = np.median([np.interp(time.end, at, levels) for at, levels in zip(times.T, depths.T, strict=True)])
    axis = Axis(time.count, 0, float(f"{bottom / time.count:.2g}"), "Depth", "m")
    wanted = (np.interp(axis.values, levels, at, left=-np.inf) for at, levels in zip(times.T, depths.T, strict=True))
    return np.array([np.interp(at, time.values, trace, 0, 0) for at, trace in zip(wanted, stack, strict=True)]), axis


def _velocities(horizons: Horizons, velocity: ArrayLike | None, levels: Array) -> tuple[Array, Array]:
    speeds, errors = numbers(horizons, "velocity"), numbers(horizons, "velocity_error")
    if velocity is not None:
        given = np.atleast_1d(np.asarray(velocity, float))
        if len(given) not in (1, levels.max(initial=0) + 1, len(levels)):
            raise VelanError(
                f"{len(given)} velocities do not fit {levels.max(initial=0) + 1} horizons; give one for each"
            )
        by_horizon = len(given) in (1, levels.max(initial=0) + 1)
        speeds, errors = given[levels % len(given)] if by_horizon else given, errors * np.nan
    if not np.all(speeds > 0):
        raise VelanError("the horizons lack a velocity above 0; give velocity=, or pick them with guide=")
    if np.isnan(errors).any():
        note("velocity-error-assumed", share=USUAL_ERROR)
    return speeds, np.where(np.isnan(errors), USUAL_ERROR * speeds, errors)


def _carried(along: Array, values: Array, rows: Array, places: Array) -> Array:
    order = np.argsort(along[rows])
    return np.interp(places, along[rows][order], values[rows][order])


def _dix(times: Array, speeds: Array, time_errors: Array, speed_errors: Array) -> tuple[Array, Array, Array]:
    """The last horizon's depth, its error and the velocity above it; NaN where an interval is impossible."""
    spans, gains = np.diff(times, axis=0, prepend=0), np.diff(speeds**2 * times, axis=0, prepend=0)
    is_real = (spans > 0) & (gains > 0)
    intervals = np.sqrt(np.where(is_real, gains, np.nan) / np.where(is_real, spans, 1))
    # Each horizon ends one layer and starts the next.
    by_gain, by_span = (-np.diff(each, axis=0, append=0) / 4 for each in (1 / intervals, intervals))
    variances = (by_gain * 2 * speeds * times * speed_errors) ** 2 + (
        (by_gain * speeds**2 + by_span) * time_errors
    ) ** 2
    return np.sum(intervals * spans, axis=0) / 2, np.sqrt(variances.sum(axis=0)), intervals[-1]


def _places(along: Array, statics: Statics | None, stations: Stations | None) -> Columns:
    columns = {"elevation": np.full(len(along), np.nan)}
    if statics is not None and row_count(statics):
        columns["elevation"] = np.interp(along, statics["distance"], numbers(statics, "elevation")).round(3)
    if stations is not None:
        line = line_from(stations)
        if line.is_levelled:
            columns["elevation"] = line.elevation_at(along).round(3)
        columns |= line.coordinates_at(along)
    return columns
