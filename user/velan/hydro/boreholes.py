"""Water levels measured in boreholes, held against the seismic depths."""

import re
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from velan.data.arrays import Array
from velan.data.columns import numbers, require_columns, select_rows, texts
from velan.data.evidence import Evidence, Objection, Stance
from velan.data.findings import note, warn
from velan.data.inputs import Boreholes
from velan.data.outputs import WaterTable
from velan.hydro.settings import VerdictSettings
from velan.hydro.station import Station
from velan.survey.crs import ground_metres, stated_points, to_crs
from velan.survey.plan import to_metres

if TYPE_CHECKING:
    from pyproj import CRS

ELSEWHERE = 20_000.0  # m; no borehole of the site is so far away
WATER_LEVEL = re.compile(r"(?<![a-z])([srg]?wl|dtw|dtgw|(water|gw)[ _]?(level|table|depth)|to[ _]water)(?![a-z])", re.I)


def weigh_boreholes(
    stations: list[Station], places: WaterTable, boreholes: Boreholes, crs: "CRS | None", settings: VerdictSettings
) -> None:
    """Add each borehole's evidence to the stations within its reach. Where there are several, the nearest decides."""
    require_columns(boreholes, "boreholes", "name")
    if rivals := _other_water_levels(boreholes):
        warn("boreholes-two-levels", columns=rivals)
        return
    boreholes = _last_readings(boreholes)
    gaps = _gaps(places, boreholes, crs)
    names, is_dry = texts(boreholes, "name"), numbers(boreholes, "dry") == 1
    if gaps is None or not len(names):
        return
    # Of a dry well, the depth and the level are those of its foot.
    depths = np.where(is_dry, numbers(boreholes, "hole_depth"), numbers(boreholes, "depth"))
    levels = numbers(boreholes, "elevation") - depths
    levels = np.where(np.isnan(levels), numbers(boreholes, "water_elevation"), levels)
    ground = places.elevation[np.argmin(np.nan_to_num(gaps, nan=np.inf), axis=0)]
    depths = np.where(np.isnan(depths), (ground - levels).round(2), depths)
    blank = np.isnan(depths) | np.isnan(gaps).all(axis=0)
    if np.any(footless := is_dry & np.isnan(depths)):
        warn("dry-without-depth", names=list(names[footless]))
    if np.any(blank & ~footless):
        warn("boreholes-incomplete", names=list(names[blank & ~footless]))
    if ELSEWHERE < (least := np.nan_to_num(gaps, nan=np.inf).min()) < np.inf:
        warn("boreholes-elsewhere", gap=least)
    gaps = np.where(gaps <= settings.reach_of(depths), gaps, np.inf)
    if np.any(far := np.isinf(gaps).all(axis=0) & ~blank):
        note("boreholes-out-of-reach", names=list(names[far]))

    said, deciding = {}, gaps.copy()
    for hole in np.flatnonzero(np.isfinite(gaps).any(axis=0)):
        nearest = int(np.argmin(gaps[:, hole]))
        # Levels are compared where both are known, since the ground differs more than the water does.
        expected = np.nan_to_num(places.elevation[nearest] - levels[hole], nan=depths[hole])
        details = {"name": names[hole], "gap": gaps[nearest, hole], "depth": depths[hole]}
        evidence = said[hole] = _compared(stations[nearest], expected, details, bool(is_dry[hole]), settings)
        is_idle = is_dry[hole] and evidence.stance is Stance.SILENT
        report = note if evidence.stance is Stance.FOR or is_idle else warn
        report(evidence.code, stations[nearest].distance, **evidence.details)
        if is_idle:  # it must not silence a farther well that reaches the water
            deciding[:, hole] = np.inf
    for hole, evidence in said.items():
        for row in np.flatnonzero(np.isfinite(gaps[:, hole])):
            # Of two at one place, both decide.
            decides = np.isfinite(stations[row].depth) and gaps[row, hole] == deciding[row].min()
            stations[row].evidence.append(evidence if decides else replace(evidence, stance=Stance.SILENT))


def _compared(
    station: Station, expected: float, details: dict[str, Any], is_dry: bool, settings: VerdictSettings
) -> Evidence:
    depth, error = station.depth, station.depth_error
    # Where two seismic depths differ, the error is wide enough for both. That must not make agreement any easier.
    seismic = [each for each in station.evidence if each.source != "borehole"]
    if any(each.stance is Stance.AGAINST and each.objection is Objection.DEPTH for each in seismic):
        depth, error = next((each.value, each.error) for each in seismic if each.stance is Stance.FOR)
    miss, limit = depth - expected, 2 * np.hypot(np.nan_to_num(error), settings.level_error)
    # The slope makes it harder to refute a station, and no easier to confirm one.
    widest = np.hypot(limit, 2 * settings.water_slope * details["gap"])
    if is_dry and -miss > widest:
        stance, code, details = Stance.AGAINST, "borehole-dry", details | {"miss": -miss}
    elif is_dry:
        stance, code = Stance.SILENT, "borehole-dry-above"
    elif np.isnan(miss):
        stance, code = Stance.SILENT, "borehole-unseen"
    elif abs(miss) > widest:
        stance, code, details = Stance.AGAINST, "borehole-differs", details | {"miss": miss}
    elif abs(miss) > limit:
        stance, code, details = Stance.SILENT, "borehole-aside", details | {"miss": miss}
    elif station.depth_error > settings.vague * depth or abs(station.depth - expected) > limit:
        stance, code, details = Stance.SILENT, "borehole-undecided", details | {"miss": miss}
    else:
        stance, code = Stance.FOR, "borehole-agrees"
    return Evidence("borehole", stance, code, details, expected, settings.level_error, Objection.DEPTH)


def _other_water_levels(boreholes: Boreholes) -> list[str]:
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


def _last_readings(boreholes: Boreholes) -> Boreholes:
    """Of several readings in one borehole, the last that was made: by date if all are as 2024-03-15, else by row."""
    names, depths = np.asarray(boreholes["name"], str), numbers(boreholes, "depth")
    is_read = np.isfinite(np.fmin(depths, numbers(boreholes, "water_elevation"))) | (numbers(boreholes, "dry") == 1)
    places = [(name, *point) for name, point in zip(names, np.nan_to_num(stated_points(boreholes)[0]), strict=True)]
    dates = np.asarray(boreholes.get("date", np.full(len(names), "")), str)
    is_dated = all(re.match(r"\d{4}-\d\d-\d\d", date) for date in dates)
    last = {places[row]: row for row in np.lexsort((dates if is_dated else np.arange(len(names)), is_read))}
    if len(last) < len(names):
        repeated = dict.fromkeys(np.delete(names, list(last.values())))
        warn("boreholes-repeated", names=list(repeated), is_dated=is_dated)
    return select_rows(boreholes, np.array(sorted(last.values()), int))


def _gaps(table: WaterTable, boreholes: Boreholes, crs: "CRS | None") -> Array | None:
    """Stations × boreholes, in metres."""
    (stations, geographic), (holes, holes_geographic) = stated_points(table), stated_points(boreholes)
    holes_geographic |= geographic and bool(np.all(np.nan_to_num(np.abs(holes)) <= (360, 90)))
    if np.isnan(stations).all():
        warn("boreholes-line-unmapped")
        return None
    if geographic != holes_geographic and not (crs and crs.is_projected):
        warn("boreholes-other-units")
        return None
    if geographic and holes_geographic:
        stations, holes = to_metres(stations, stations[0]), to_metres(holes, stations[0])
    else:
        holes = to_crs(holes, holes_geographic, crs, "boreholes") if crs and crs.is_projected else holes
        metres = ground_metres(np.vstack([stations, holes]), crs)
        stations, holes = metres[: len(stations)], metres[len(stations) :]
    return np.linalg.norm(stations[:, None] - holes, axis=2)
