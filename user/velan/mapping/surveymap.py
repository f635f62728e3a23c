"""The tables of one or many lines, as the layers of a map."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

from velan import __version__
from velan.arrays import Array, Table, join_rows, numbers, require_columns, row_count, select_rows
from velan.diagnostics import VelanError, listed, warn
from velan.formats.files import FileName, replacing
from velan.formats.geopackage import UNDEFINED_CARTESIAN, UNDEFINED_GEOGRAPHIC, Layer, write_geopackage
from velan.hydro.summary import is_water_like, summarise
from velan.mapping.styles import plain_styles, water_table_style
from velan.survey.crs import parse_crs, stated_points, to_crs
from velan.survey.stations import Line

if TYPE_CHECKING:
    from pyproj import CRS

FORMAT_VERSION = 1

# Each layer always has these columns, so that a reader need not ask what was given.
WORDS = {"line", "kind", "name", "date", "coverage", "method", "interpretation", "evidence", "status", "summary"}
COLUMNS = {
    "lines": "line length summary",
    "stations": "line kind distance elevation",
    "refractors": (
        "line distance elevation layer depth depth_error velocity_above velocity velocity_error plus_time "
        "minus_time coverage method"
    ),
    "water_table": (
        "line distance easting northing elevation depth depth_error water_elevation velocity_above velocity_below "
        "porosity method interpretation evidence status"
    ),
    "boreholes": "name easting northing depth elevation date",
    "contours": "water_elevation",
    "picks": "line source_distance receiver_distance time time_error layer modelled_time residual_time status",
}


def surveymap(
    path: FileName,
    watertable: Table,
    *,
    refractors: Table | None = None,
    picks: Table | None = None,
    boreholes: Table | None = None,
    crs: str | None = None,
    images: Mapping[tuple[str, str], bytes] | None = None,
    provenance: Mapping[str, str] | None = None,
) -> None:
    """Write a styled GeoPackage.

    Parameters
    ----------
    watertable : of one line or many. With many, `refractors` and `picks` need a `line` column too
    picks : they also give the places of the shots
    crs : of the coordinates; without it the file says undefined
    images : PNG files by line and name
    provenance : further text to record, by key
    """
    import shapely

    require_columns(watertable, "watertable", "line", "distance", "depth", "interpretation")
    if not row_count(watertable) or not np.isfinite(numbers(watertable, "distance")).all():
        raise VelanError("the watertable table is empty, or has rows without a distance; make it with sfwatertable")
    lines, system = _lines(watertable, parse_crs(crs))
    tables = {"water_table": watertable, "refractors": _of_lines(refractors, lines, "refractor")}
    picks = _of_lines(picks, lines, "picks")
    tables["stations"] = _stations(watertable, picks, lines)
    # A line of one station names it twice, since a path needs two points.
    paths = [
        shapely.LineString(line.points_at(line.distances[[0, *range(1, len(line.distances) - 1), -1]]))
        for line in lines.values()
    ]
    facts = {
        "line": np.array(list(lines)),
        "length": np.array([np.ptp(line.distances) for line in lines.values()]),
        "summary": np.array(
            [". ".join(summarise(select_rows(watertable, watertable["line"] == name))) for name in lines]
        ),
    }
    styles = plain_styles() | {
        "water_table": water_table_style(numbers(watertable, "depth")[is_water_like(watertable)])
    }
    geographic = next(iter(lines.values())).geographic
    shapes = {"lines": ("LineString", facts, np.array(paths)), "contours": ("LineString", {}, np.zeros(0, object))}
    shapes |= {name: ("Point", table, _shapes(_points(table, lines))) for name, table in tables.items()}
    shapes["boreholes"] = "Point", boreholes or {}, _shapes(_borehole_points(boreholes or {}, lines, system))
    layers = {
        name: Layer(_columns(name, table), each, kind, styles[name]) for name, (kind, table, each) in shapes.items()
    }
    record = {"format_version": str(FORMAT_VERSION), "velan_version": __version__, **(provenance or {})}
    layers["picks"] = Layer(_columns("picks", picks))
    layers["provenance"] = Layer({"key": np.array(list(record)), "value": np.array(list(record.values()), object)})
    undefined = UNDEFINED_GEOGRAPHIC if geographic else UNDEFINED_CARTESIAN
    with replacing(path) as temporary:
        write_geopackage(temporary, layers, system.to_wkt() if system else undefined, images or {})


def _lines(watertable: Table, crs: "CRS | None") -> tuple[dict[str, Line], "CRS | None"]:
    """Each line in the map's coordinates, and the CRS that they are really in."""
    lines, kinds = {}, set()
    names = list(dict.fromkeys(map(str, watertable["line"])))
    for name in names:
        table = select_rows(watertable, watertable["line"] == name)
        distances, rows = np.unique(numbers(table, "distance"), return_index=True)
        if len(distances) < row_count(table):
            raise VelanError(f"line {name} has two rows at one distance; give each line its own name with line=")
        points, geographic = stated_points(select_rows(table, rows))
        if np.isfinite(points).all(axis=1).sum() < 2:
            if len(names) > 1 or len(distances) < 2:
                raise VelanError(f"line {name} has too few map coordinates to be drawn; give them in stations=")
            warn(
                "the line has no map coordinates, so the map shows distance along it and its CRS is undefined; "
                "give easting and northing in stations=, and crs="
            )
            return {
                name: Line(distances, numbers(table, "elevation")[rows], np.c_[distances, 0 * distances], False)
            }, None
        points = to_crs(points, geographic, crs, f"stations of line {name}")
        lines[name] = Line(
            distances, numbers(table, "elevation")[rows], points, crs.is_geographic if crs else geographic
        )
        kinds.add(lines[name].geographic)
    if len(kinds) > 1:
        raise VelanError("some lines are in degrees and some are not; give the CRS of the latter in crs=")
    if crs is None:
        example = "crs=EPSG:4326 if they are from a GPS" if True in kinds else "it as crs=EPSG:N"
        warn(f"the coordinates have no CRS, so the map says undefined and will not line up with others; give {example}")
    return lines, crs


def _of_lines(table: Table | None, lines: dict[str, Line], kind: str) -> Table:
    if table is None or not row_count(table):
        return {"line": np.zeros(0, str)}
    if "line" not in table:
        if len(lines) > 1:
            raise VelanError(
                f"there are {len(lines)} lines, but the {kind} table does not say whose it is; add a line column"
            )
        return table | {"line": np.full(row_count(table), next(iter(lines)))}
    if strangers := set(map(str, table["line"])) - set(lines):
        raise VelanError(
            f"the {kind} table is of line {listed(sorted(strangers))}, which the water table lacks; check line="
        )
    return table


def _stations(watertable: Table, picks: Table, lines: dict[str, Line]) -> Table:
    tables = [{"line": watertable["line"], "kind": np.full(row_count(watertable), "receiver")}]
    tables[0] |= {name: numbers(watertable, name) for name in ("distance", "elevation")}
    for name, line in lines.items():
        shots = np.unique(numbers(picks, "source_distance")[picks["line"] == name])
        shots = shots[np.isfinite(shots)]
        words = {"line": np.full(len(shots), name), "kind": np.full(len(shots), "shot")}
        tables.append(words | {"distance": shots, "elevation": line.elevation_at(shots)})
    return join_rows(tables)


def _points(table: Table, lines: dict[str, Line]) -> Array:
    points = np.full((row_count(table), 2), np.nan)
    for name, line in lines.items():
        rows = table["line"] == name
        points[rows] = line.points_at(numbers(table, "distance")[rows])
    return points


def _borehole_points(boreholes: Table, lines: dict[str, Line], crs: "CRS | None") -> Array:
    points, geographic = stated_points(boreholes)
    if crs and crs.is_geographic and not geographic and np.any(np.abs(points) > (360, 90)):
        warn("the boreholes are not in degrees as the map is, so they have no place on it; give their projected crs=")
        return points * np.nan
    if not crs and geographic and not next(iter(lines.values())).geographic:
        warn("the boreholes are in degrees and the line is not, so they have no place on the map; give crs=")
        return points * np.nan
    return to_crs(points, geographic, crs, "boreholes")


def _shapes(points: Array) -> Array:
    import shapely

    shapes = shapely.points(np.nan_to_num(points))
    shapes[~np.isfinite(points).all(axis=1)] = None
    return shapes


def _columns(layer: str, table: Table) -> Table:
    blank = np.full(row_count(table), "")
    return {
        name: np.asarray(table.get(name, blank), str) if name in WORDS else numbers(table, name)
        for name in COLUMNS[layer].split()
    }
