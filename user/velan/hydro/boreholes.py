"""Water levels measured in boreholes, held against the seismic depths."""

import re
from typing import TYPE_CHECKING

import numpy as np

from velan.arrays import Array, Table, numbers, select_rows
from velan.diagnostics import listed, note, warn
from velan.survey.crs import stated_points, to_crs
from velan.survey.plan import to_metres

if TYPE_CHECKING:
    from pyproj import CRS

# A borehole speaks for the stations within so many times its depth, but between these distances.
REACH_IN_DEPTHS, LEAST_REACH, MOST_REACH = 3.0, 25.0, 100.0
# The water table moves with the seasons, and the saturated fringe that refracts stands above it.
LEVEL_DEVIATION = 0.3
# Agreement within an error of more than this share of the depth proves nothing.
VAGUE = 0.2
ELSEWHERE = 20_000.0
WATER_LEVEL = re.compile(r"(?<![a-z])([srg]?wl|dtw|dtgw|(water|gw)[ _]?(level|table|depth)|to[ _]water)(?![a-z])", re.I)


def weigh_boreholes(table: Table, boreholes: Table, crs: "CRS | None") -> None:
    """Near each borehole, make a depth `water` or `unknown`. Water may stand in rock, so the borehole decides."""
    if rivals := _other_water_levels(boreholes):
        warn(
            f"the boreholes have {listed(rivals)} beside depth, which may then be the hole's own, so they are not "
            "compared; keep one column, the depth to water, and call it depth"
        )
        return
    boreholes = _last_readings(boreholes)
    gaps = _gaps(table, boreholes, crs)
    depths, names = numbers(boreholes, "depth"), np.asarray(boreholes["name"], str)
    if gaps is None or not len(names):
        return
    if np.any(blank := np.isnan(depths) | np.isnan(gaps).all(axis=0)):
        warn(f"boreholes without a water depth or a position are not compared: {listed(names[blank])}")
    if ELSEWHERE < (least := np.nan_to_num(gaps, nan=np.inf).min()) < np.inf:
        warn(
            f"the nearest borehole is {least / 1e3:.0f} km from the line; check their CRS, and for swapped coordinates"
        )
    gaps = np.where(gaps <= reach_of(depths), gaps, np.inf)
    if np.any(far := np.isinf(gaps).all(axis=0) & ~blank):
        note(f"boreholes too far from the line to speak for it: {listed(names[far])}")
    levels = numbers(boreholes, "elevation") - depths
    for hole in np.flatnonzero(np.isfinite(gaps).any(axis=0)):
        nearest = np.argmin(gaps[:, hole])
        rows = np.isfinite(gaps[:, hole]) & (np.argmin(gaps, axis=1) == hole)
        # Levels are compared where both are known, since the ground differs more than the water does.
        expected = np.nan_to_num(table["elevation"][nearest] - levels[hole], nan=depths[hole])
        miss, error = table["depth"][nearest] - expected, table["depth_error"][nearest]
        candidates = rows & np.isfinite(table["depth"])
        found = f"borehole {names[hole]}, {gaps[nearest, hole]:.0f} m from the line, has water at {depths[hole]:g} m"
        apart, doubt = f"{abs(miss):.1f} m {'above' if miss > 0 else 'below'} the seismic depth", ""
        if np.isnan(miss):
            verdict, doubt = "where the survey shows none", "the saturated layer may be hidden or out of reach"
        elif abs(miss) > 2 * np.hypot(error, LEVEL_DEVIATION):
            verdict, doubt = apart, "that may not be the water table anywhere on the line, so check both"
            table["interpretation"][candidates & (table["interpretation"] != "rock")] = "unknown"
        elif error > VAGUE * table["depth"][nearest]:
            verdict, doubt = apart, "that is too uncertain to confirm or refute, so trust the borehole"
        else:
            verdict = "which agrees"
            table["interpretation"][candidates] = "water"
        table["evidence"][rows] += f"; {found}, {verdict}"
        (warn if doubt else note)(f"{found}, {verdict}" + f"; {doubt}" * bool(doubt))


def reach_of(depths: Array) -> Array:
    return np.clip(REACH_IN_DEPTHS * depths, LEAST_REACH, MOST_REACH)


def _other_water_levels(boreholes: Table) -> list[str]:
    """Columns that seem to give the water's level too, and do not merely repeat `depth`."""
    depths = numbers(boreholes, "depth")
    rivals = []
    for name, values in boreholes.items():
        if WATER_LEVEL.search(name):
            words = np.char.replace(np.asarray(values).astype(str), ",", ".")
            levels = np.array([float(word) if re.fullmatch(r"-?\d+(\.\d*)?", word) else np.nan for word in words])
            misses = np.fmin(np.abs(levels - depths), np.abs(numbers(boreholes, "elevation") - depths - levels))
            rivals += [name] * bool(np.any(misses > 0.05))
    return rivals


def _last_readings(boreholes: Table) -> Table:
    """Of several readings in one borehole, the last that has a depth: by date if all are as 2024-03-15, else by row."""
    names, depths = np.asarray(boreholes["name"], str), numbers(boreholes, "depth")
    places = [(name, *point) for name, point in zip(names, np.nan_to_num(stated_points(boreholes)[0]), strict=True)]
    dates = np.asarray(boreholes.get("date", np.full(len(names), "")), str)
    is_dated = all(re.match(r"\d{4}-\d\d-\d\d", date) for date in dates)
    last = {places[row]: row for row in np.lexsort((dates if is_dated else np.arange(len(names)), np.isfinite(depths)))}
    if len(last) < len(names):
        repeated = dict.fromkeys(np.delete(names, list(last.values())))
        which = "latest" if is_dated else "last row"
        warn(f"boreholes with several readings, of which the {which} is used: {listed(repeated)}")
    return select_rows(boreholes, np.array(sorted(last.values()), int))


def _gaps(table: Table, boreholes: Table, crs: "CRS | None") -> Array | None:
    """Stations × boreholes, in metres."""
    (stations, geographic), (holes, holes_geographic) = stated_points(table), stated_points(boreholes)
    holes_geographic |= geographic and bool(np.all(np.nan_to_num(np.abs(holes)) <= (360, 90)))
    if np.isnan(stations).all():
        warn("the line has no map coordinates, so the boreholes cannot be compared with it; give them in stations=")
        return None
    if geographic != holes_geographic and not (crs and crs.is_projected):
        warn("of the line and the boreholes only one is in degrees, so they are not compared; give the other's crs=")
        return None
    if geographic and holes_geographic:
        stations, holes = to_metres(stations, stations[0]), to_metres(holes, stations[0])
    elif crs and crs.is_projected:
        unit = crs.axis_info[0].unit_conversion_factor
        stations, holes = stations * unit, to_crs(holes, holes_geographic, crs, "boreholes") * unit
    return np.linalg.norm(stations[:, None] - holes, axis=2)
