"""The tables of one or many lines, as the layers of a map."""

from collections.abc import Mapping

import numpy as np

from velan import __version__
from velan.arrays import Array, Table, join_rows, numbers, require_columns, row_count, select_rows, usual_step
from velan.diagnostics import VelanError
from velan.formats.files import FileName, replacing
from velan.formats.geopackage import UNDEFINED_CARTESIAN, UNDEFINED_GEOGRAPHIC, Layer, write_geopackage
from velan.hydro.review import apply_review
from velan.hydro.summary import is_water_like, summarise
from velan.mapping.contours import contours_and_flow
from velan.mapping.lines import borehole_points, map_lines, metres_per_unit, of_lines, points_of
from velan.mapping.styles import plain_styles, water_table_style
from velan.mapping.ties import borehole_residuals, find_ties, profiles_of, widened
from velan.survey.crs import parse_crs
from velan.survey.stations import Line

# A later version only adds layers and columns, so that whatever read an earlier one finds them all.
FORMAT_VERSION = 2

# Each layer always has these columns, so that a reader need not ask what was given.
WORDS = {"line", "other_line", "kind", "name", "date", "coverage", "method", "seismic_method", "interpretation"}
WORDS |= {"evidence", "status", "summary", "note", "class", "verdict"}
COLUMNS = {
    "lines": "line length summary",
    "stations": "line kind distance elevation",
    "refractors": (
        "line distance elevation layer depth depth_error velocity_above velocity velocity_error plus_time "
        "minus_time coverage method"
    ),
    "water_table": (
        "line distance easting northing elevation depth depth_error water_elevation velocity_above velocity_below "
        "porosity method interpretation evidence status seismic_depth seismic_depth_error seismic_method"
    ),
    "boreholes": "name easting northing depth elevation date line distance gap seismic_depth residual residual_error",
    "contours": "water_elevation level_error",
    "flow": "bearing bearing_error gradient",
    "ties": "line other_line distance other_distance depth other_depth mistie mistie_error",
    "picks": "line source_distance receiver_distance time time_error layer modelled_time residual_time status",
    "avo": (
        "line distance depth width intercept intercept_error gradient gradient_error class velocity_below "
        "shear_velocity shear_velocity_error poisson poisson_error water_probability rock_probability verdict evidence"
    ),
    "avo_curves": (
        "line distance depth width offset angle amplitude amplitude_error phase phase_error "
        "water_amplitude water_phase rock_amplitude rock_phase"
    ),
    "review": "line distance status depth note time",
    "images": "line name png",
    "panels": "line name distance left_edge right_edge top_edge bottom_edge png",
}


def surveymap(
    path: FileName,
    watertable: Table,
    *,
    refractors: Table | None = None,
    picks: Table | None = None,
    boreholes: Table | None = None,
    review: Table | None = None,
    crs: str | None = None,
    images: Mapping[tuple[str, str], bytes] | None = None,
    panels: Table | None = None,
    avo: Table | None = None,
    curves: Table | None = None,
    provenance: Mapping[str, str] | None = None,
) -> None:
    """Write a styled GeoPackage, with mis-ties, residuals at boreholes and, where the lines allow, contours.

    Parameters
    ----------
    watertable : of one line or many. With many, `refractors` and `picks` need a `line` column too
    picks : they also give the places of the shots
    review : decisions, which replace any that the table has at the same stations
    crs : of the coordinates; without it the file says undefined
    images : PNG files by line and name
    panels : rows for the GeoPackage's table of that name: sections and spectra
    avo, curves : the two tables of `avoclass`
    provenance : further text to record, by key
    """
    require_columns(watertable, "watertable", "line", "distance", "depth", "interpretation")
    if not row_count(watertable) or not np.isfinite(numbers(watertable, "distance")).all():
        raise VelanError("the watertable table is empty, or has rows without a distance; make it with sfwatertable")
    watertable = dict(watertable)
    applied = apply_review(watertable, review) if review is not None else {}
    lines, system = map_lines(watertable, parse_crs(crs))
    picks, boreholes = of_lines(picks, lines, "picks"), boreholes or {}
    tables = {"water_table": watertable, "refractors": of_lines(refractors, lines, "refractor")}
    tables["stations"] = _stations(watertable, picks, lines)
    shapes = {"lines": _line_layer(watertable, lines)}
    shapes |= {name: Layer(table, _shapes(points_of(table, lines)), "Point") for name, table in tables.items()}
    shapes |= _site_layers(watertable, lines, boreholes, borehole_points(boreholes, lines, system))
    spacing = float(np.median([usual_step(line.distances) for line in lines.values()]))
    # The classes also hold the depths that would come back if a decision were undone.
    could_be = is_water_like(watertable) | np.isin(watertable["interpretation"], ("water", "possible"))
    depths = np.concatenate([numbers(watertable, name)[could_be] for name in ("depth", "seismic_depth")])
    depths = depths[np.isfinite(depths)]
    styles = plain_styles() | {"water_table": water_table_style(depths, spacing)}
    layers = {
        name: each._replace(table=_columns(name, each.table), style=styles[name]) for name, each in shapes.items()
    }
    pictures = dict(zip(("line", "name"), np.array(list(images or ()), str).reshape(-1, 2).T, strict=True))
    pictures["png"] = np.array(list((images or {}).values()), object)
    for name, table in (("picks", picks), ("review", applied), ("images", pictures), ("panels", panels or {})):
        layers[name] = Layer(_columns(name, table))
    for name, measured in (("avo", avo), ("avo_curves", curves)):
        layers[name] = Layer(_columns(name, of_lines(measured, lines, name)))
    record = {"format_version": str(FORMAT_VERSION), "velan_version": __version__, **(provenance or {})}
    layers["provenance"] = Layer({"key": np.array(list(record)), "value": np.array(list(record.values()), object)})
    undefined = UNDEFINED_GEOGRAPHIC if next(iter(lines.values())).geographic else UNDEFINED_CARTESIAN
    with replacing(path) as temporary:
        write_geopackage(temporary, layers, system.to_wkt() if system else undefined)


def _line_layer(watertable: Table, lines: dict[str, Line]) -> Layer:
    facts = {
        "line": np.array(list(lines)),
        "length": np.array([np.ptp(line.distances) for line in lines.values()]),
        "summary": np.array(
            [". ".join(summarise(select_rows(watertable, watertable["line"] == name))) for name in lines]
        ),
    }
    return Layer(facts, _paths([line.points_at(line.distances) for line in lines.values()]), "LineString")


def _site_layers(watertable: Table, lines: dict[str, Line], boreholes: Table, holes: Array) -> dict[str, Layer]:
    """What comes of holding the lines against each other and the boreholes, which is done in ground metres."""
    scale = metres_per_unit(lines)
    profiles = profiles_of(watertable, lines, scale)
    ties, crossings = find_ties(profiles)
    levels = numbers(boreholes, "elevation") - numbers(boreholes, "depth")
    drawn = zip(
        ("contours", "flow"), contours_and_flow(widened(profiles, ties), np.c_[holes * scale, levels]), strict=True
    )
    return {
        "boreholes": Layer(boreholes | borehole_residuals(boreholes, holes * scale, profiles), _shapes(holes), "Point"),
        "ties": Layer(ties, _shapes(crossings / scale), "Point"),
        **{
            name: Layer(table, _paths([path / scale for path in paths]), "LineString") for name, (table, paths) in drawn
        },
    }


def _stations(watertable: Table, picks: Table, lines: dict[str, Line]) -> Table:
    tables = [{"line": watertable["line"], "kind": np.full(row_count(watertable), "receiver")}]
    tables[0] |= {name: numbers(watertable, name) for name in ("distance", "elevation")}
    for name, line in lines.items():
        shots = np.unique(numbers(picks, "source_distance")[picks["line"] == name])
        shots = shots[np.isfinite(shots)]
        words = {"line": np.full(len(shots), name), "kind": np.full(len(shots), "shot")}
        tables.append(words | {"distance": shots, "elevation": line.elevation_at(shots)})
    return join_rows(tables)


def _shapes(points: Array) -> Array:
    import shapely

    shapes = shapely.points(np.nan_to_num(points))
    shapes[~np.isfinite(points).all(axis=1)] = None
    return shapes


def _paths(vertices: list[Array]) -> Array:
    import shapely

    return np.array([shapely.LineString(each) for each in vertices], object)


def _columns(layer: str, table: Table) -> Table:
    blank, words = np.full(row_count(table), ""), WORDS | ({"time"} if layer == "review" else set())
    columns = {
        name: np.asarray(table.get(name, blank), str) if name in words else numbers(table, name)
        for name in COLUMNS[layer].split()
        if name != "png"
    }
    return columns | ({"png": table.get("png", blank)} if "png" in COLUMNS[layer] else {})
