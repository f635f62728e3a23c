"""Water levels measured in boreholes, held against the seismic depths."""

from typing import TYPE_CHECKING

import numpy as np

from velan.arrays import Array, Table, numbers
from velan.diagnostics import listed, note, warn
from velan.survey.crs import stated_points, to_crs
from velan.survey.plan import to_metres

if TYPE_CHECKING:
    from pyproj import CRS

# A borehole speaks for the stations within so many metres, or so many times its depth if that is more.
LEAST_REACH, REACH_IN_DEPTHS = 25.0, 3.0
# The water table moves with the seasons, and the saturated fringe that refracts stands above it.
LEVEL_DEVIATION = 0.3
# Agreement within an error of more than this share of the depth proves nothing.
VAGUE = 0.2


def weigh_boreholes(table: Table, boreholes: Table, crs: "CRS | None") -> None:
    """Turn `possible` into `water` or `unknown` near each borehole, and add to the evidence."""
    gaps = _gaps(table, boreholes, crs)
    depths, names = numbers(boreholes, "depth"), np.asarray(boreholes["name"], str)
    if gaps is None:
        return
    if np.any(blank := np.isnan(depths) | np.isnan(gaps).all(axis=0)):
        warn(f"boreholes without a water depth or a position are not compared: {listed(names[blank])}")
    gaps = np.where(gaps <= np.maximum(LEAST_REACH, REACH_IN_DEPTHS * depths), gaps, np.inf)
    if np.any(far := np.isinf(gaps).all(axis=0) & ~blank):
        note(f"boreholes too far from the line to speak for it: {listed(names[far])}")
    levels = numbers(boreholes, "elevation") - depths
    for hole in np.flatnonzero(np.isfinite(gaps).any(axis=0)):
        nearest = np.argmin(gaps[:, hole])
        rows = np.isfinite(gaps[:, hole]) & (np.argmin(gaps, axis=1) == hole)
        # Levels are compared where both are known, since the ground differs more than the water does.
        expected = np.nan_to_num(table["elevation"][nearest] - levels[hole], nan=depths[hole])
        miss, error = table["depth"][nearest] - expected, table["depth_error"][nearest]
        found = f"borehole {names[hole]}, {gaps[nearest, hole]:.0f} m from the line, has water at {depths[hole]:g} m"
        candidates = rows & (table["interpretation"] == "possible")
        if np.isnan(miss):
            verdict = "where the survey shows no water-like refractor"
            warn(f"{found}, {verdict}; the saturated layer may be hidden or out of reach")
        elif abs(miss) > 2 * np.hypot(error, LEVEL_DEVIATION):
            verdict = f"{abs(miss):.1f} m {'above' if miss > 0 else 'below'} the refractor"
            table["interpretation"][candidates] = "unknown"
            warn(f"{found}, {verdict}; the refractor may not be the water table anywhere, so check both")
        elif error > VAGUE * table["depth"][nearest]:
            verdict = "which agrees, but the seismic depth is too uncertain for that to confirm it"
        else:
            verdict = "which agrees"
            table["interpretation"][candidates] = "water"
        table["evidence"][rows] += f"; {found}, {verdict}"
        note(f"{found}, {verdict}")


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
