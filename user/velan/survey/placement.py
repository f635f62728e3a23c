"""Where each source and receiver stood: from headers, a spread table and the surveyed stations."""

from collections.abc import Sequence
from pathlib import PurePath

import numpy as np

from velan.data.arrays import Array, usual_step
from velan.data.columns import Columns, numbers, row_count
from velan.data.errors import VelanError
from velan.data.findings import warn
from velan.data.inputs import Geometry, Spread, Stations
from velan.survey.measures import Measures
from velan.survey.plan import looks_geographic, path_through, project, to_metres
from velan.survey.recording import Recording
from velan.survey.stations import GEOGRAPHIC, PROJECTED, Line, line_from
from velan.wording.phrases import listed

ENDS = ("source", "receiver")
SPREAD_COLUMNS = ("source_distance", "first_receiver", "spacing", "delay")
LARGEST_LOCAL_Y = 1e4


def spread_rows(spread: Spread | None, geometry: Geometry) -> Columns:
    """The spread table's values for each trace. A file of several shots takes a row for each, in order."""
    layout = {name: np.full(row_count(geometry), np.nan) for name in SPREAD_COLUMNS}
    if spread is None:
        return layout
    names = np.array([str(name).replace("\\", "/").lower() for name in spread["file"]])
    values = np.column_stack([numbers(spread, name) for name in SPREAD_COLUMNS])
    used, absent = np.zeros(len(names), bool), []
    for file in dict.fromkeys(geometry["file"]):
        path = PurePath(file.lower())
        matches = np.isin(names, (str(path), path.name, path.stem)) | np.char.endswith(names, f"/{path}")
        used |= matches
        rows = values[matches]
        shots = np.unique(geometry["shot"][geometry["file"] == file])
        if not len(rows):
            absent.append(file)
            continue
        repeats = all(np.array_equal(row, rows[0], equal_nan=True) for row in rows)
        if repeats and (len(shots) == 1 or np.isnan(rows[0, :3]).all()):
            rows = np.repeat(rows[:1], len(shots), axis=0)
        if len(rows) != len(shots):
            raise VelanError(f"the spread table has {len(rows)} rows for {file}; give {len(shots)}, one a shot")
        for shot, row in zip(shots, rows, strict=True):
            if row[2] == 0 or np.isnan(row[1]) != np.isnan(row[2]):
                raise VelanError(f"the spread table's row for {file} needs first_receiver and a spacing that is not 0")
            for name, value in zip(SPREAD_COLUMNS, row, strict=True):
                layout[name][geometry["shot"] == shot] = value
    if not used.any():
        raise VelanError(f"the spread table names none of the records; its file column should hold {listed(absent, 2)}")
    if not used.all():
        warn("spread-files-unread", files=list(np.asarray(spread["file"])[~used]))
    if np.any(blank := np.isnan(values[used, 2])) and not blank.all():
        warn("spread-without-spacing", files=list(names[used][blank]))
    if absent:
        warn("not-in-spread", files=absent)
    return layout


def place(
    recordings: Sequence[Recording], geometry: Geometry, layout: Columns, stations: Stations | None, measures: Measures
) -> Columns:
    """The geometry table's distances, offsets, elevations and map coordinates."""
    line = line_from(stations) if stations is not None else None
    columns = _from_headers(recordings, geometry["shot"], line, warns=bool(np.isnan(layout["spacing"]).any()))
    _apply_spread(columns, layout, geometry)
    if np.any(lost := np.isnan(columns["offset"])):
        warn("no-positions", files=list(dict.fromkeys(geometry["file"][lost])))
    if line and np.isfinite(columns["receiver_distance"]).any():
        line.warn_of_reach(columns["receiver_distance"])
        _apply_stations(columns, line)
    return columns


def _from_headers(recordings: Sequence[Recording], shots: Array, line: Line | None, warns: bool) -> Columns:
    sources = np.concatenate([recording.sources for recording in recordings])
    receivers = np.concatenate([recording.receivers for recording in recordings])
    stated_offsets = np.concatenate([recording.offsets for recording in recordings])
    for shot in np.unique(shots):
        rows = shots == shot
        if rows.sum() > 1 and not np.ptp(np.nan_to_num(receivers[rows, :2]), axis=0).any():
            receivers[rows] = sources[rows] = np.nan  # every geophone in one spot: placeholders
    plans = [np.column_stack([end[:, 0], np.nan_to_num(end[:, 1])]) for end in (sources, receivers)]
    known = plans[1][np.isfinite(plans[1][:, 0])]
    geographic = any(recording.geographic for recording in recordings) or looks_geographic(known)
    length, width = np.ptp(known, axis=0) if len(known) else (0, 0)
    is_mapped = width > 0.01 * length or np.abs(known[:, 1]).max(initial=0) > LARGEST_LOCAL_Y
    coordinates: Columns = {}
    if (geographic or is_mapped) and length + width > 0:
        if np.hypot(*known.T).min() > 10 * (length + width):
            plans[0][~plans[0].any(axis=1)] = np.nan  # far from the map's origin, 0 0 means unstated
        for end, plan in zip(ENDS, plans, strict=True):
            names = GEOGRAPHIC if geographic else PROJECTED
            coordinates |= {f"{end}_{name}": values for name, values in zip(names, plan.T, strict=True)}
        metres = [to_metres(plan, known[0]) for plan in plans] if geographic else plans
        along = _distances_on_map(plans, metres, line if line and line.geographic == geographic else None)
    else:
        metres, along = plans, [plan[:, 0].copy() for plan in plans]
    offsets = np.copysign(np.hypot(*(metres[1] - metres[0]).T), along[1] - along[0])
    # Coordinates resolve less than a metre; the header's own offset does not, and is only a fallback.
    fallback = np.isnan(along[1]) & np.isfinite(stated_offsets) & np.any(np.nan_to_num(stated_offsets))
    if fallback.any():
        along[0][fallback], along[1][fallback] = 0.0, stated_offsets[fallback]
        offsets[fallback] = stated_offsets[fallback]
        if warns:
            warn("offsets-only")
    heights = np.column_stack([sources[:, 2], receivers[:, 2]])
    heights[:, ~np.nan_to_num(heights).any(axis=0)] = np.nan  # all zeros: nobody levelled the line
    columns = {"source_distance": along[0], "receiver_distance": along[1], "offset": offsets}
    columns |= {"source_elevation": heights[:, 0], "receiver_elevation": heights[:, 1]}
    return {name: values.round(6) for name, values in columns.items()} | coordinates


def _distances_on_map(plans: list[Array], metres: list[Array], line: Line | None) -> list[Array]:
    known = [np.isfinite(plan).all(axis=1) for plan in plans]
    path = path_through(metres[1][known[1]])
    found = [project(points[rows], *path) for points, rows in zip(metres, known, strict=True)]
    spacing = usual_step(found[1][0])
    if line and line.is_mapped:
        on_line = [line.distance_of(plan[rows]) for plan, rows in zip(plans, known, strict=True)]
        if np.median(on_line[1][1]) < 5 * spacing:
            found = on_line
        else:
            warn("stations-far-from-headers")
    if found[0][1].max(initial=0) > max(2 * spacing, 0.02 * path[1][-1]):
        warn("sources-off-line", aside=found[0][1].max())
    along = [np.full(len(plan), np.nan) for plan in plans]
    for distances, rows, (values, _) in zip(along, known, found, strict=True):
        distances[rows] = values.round(2)  # finer than any survey, and it keeps one station one number
    return along


def _apply_spread(columns: Columns, layout: Columns, geometry: Geometry) -> None:
    steps = np.zeros(row_count(geometry))
    for shot in np.unique(geometry["shot"]):
        rows = geometry["shot"] == shot
        steps[rows] = geometry["channel"][rows] - geometry["channel"][rows].min()
    given = {"source": layout["source_distance"], "receiver": layout["first_receiver"] + layout["spacing"] * steps}
    for end, distances in given.items():
        moved = np.isfinite(distances) & ~(np.abs(distances - columns[f"{end}_distance"]) < 0.01)
        for name in (name for name in columns if name.startswith(end)):
            columns[name] = np.where(moved, np.nan, columns[name])  # they describe the wrong place
        columns[f"{end}_distance"] = np.where(moved, distances.round(6), columns[f"{end}_distance"])
    changed = np.isfinite(given["source"]) | np.isfinite(given["receiver"])
    columns["offset"][changed] = (columns["receiver_distance"] - columns["source_distance"]).round(6)[changed]


def _apply_stations(columns: Columns, line: Line) -> None:
    for end in ENDS:
        distances = columns[f"{end}_distance"]
        if line.is_levelled:
            columns[f"{end}_elevation"] = line.elevation_at(distances)
        if line.is_mapped:
            for name in (*PROJECTED, *GEOGRAPHIC):
                columns.pop(f"{end}_{name}", None)
            for name, values in zip(line.coordinate_names, line.points_at(distances).T, strict=True):
                columns[f"{end}_{name}"] = values
