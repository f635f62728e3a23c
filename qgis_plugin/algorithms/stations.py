"""A table of stations as a line and points, to check before any processing."""

from __future__ import annotations

import math
from itertools import accumulate
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCsException,
    QgsGeometry,
    QgsPointXY,
    QgsProcessingParameterCrs,
    QgsProcessingParameterFile,
    QgsProcessingParameterString,
    QgsWkbTypes,
)

from ..data.files import METRES, NUMBER, Problem, read_sheet, split_heading, to_number, to_text
from ..data.ground import ruler
from .base import LINES, Algorithm, Run

NAMES = {
    "station": "station name id point",
    "distance": "distance dist chainage position",
    "easting": "easting eastings east e x",
    "northing": "northing northings north n y",
    "longitude": "longitude lon long lng",
    "latitude": "latitude lat",
    "elevation": "elevation elev z height altitude alt ground rl",
}
ALIASES = {alias: name for name, aliases in NAMES.items() for alias in aliases.split()}
HEADERLESS = ["distance", "easting", "northing", "elevation"]
DEGREES = "EPSG:4326"


class ImportStations(Algorithm):
    """Reads a stations table as velan does: easting and northing, or longitude and latitude, with station, distance
    and elevation if there are any. A table of four columns without a header is distance, easting, northing, elevation.

    Missing distances are measured on the ground. Longitude and latitude for a projected CRS are taken as WGS 84.
    """

    key, title = "importstations", "Import stations"

    def initAlgorithm(self, _: Any = None) -> None:
        self.addParameter(QgsProcessingParameterFile("TABLE", "Stations table"))
        self.addParameter(QgsProcessingParameterCrs("CRS", "CRS of the coordinates"))
        self.addParameter(
            QgsProcessingParameterString("NAME", "Name of the line (by default the file's)", optional=True)
        )
        self.add_layer("LINE", "Line", LINES)
        self.add_layer("POINTS", "Stations")

    def work(self, run: Run) -> dict[str, Any]:
        path, crs = Path(run.value("File", "TABLE")), run.value("Crs", "CRS")
        if not crs.isValid():
            raise Problem("the coordinates need a CRS, which is never guessed; choose one")
        rows = _placed(run, _rows(path), crs)
        points = [row["point"] for row in rows]
        measure = ruler(crs)
        along = [0.0, *accumulate(map(measure.measureLine, points, points[1:]))]
        if all(row.get("distance") is not None for row in rows):
            stated = rows[-1]["distance"] - rows[0]["distance"]
            # The truth lies between the straight line and the path through every noisy point.
            excess = max(stated - along[-1], measure.measureLine(points[0], points[-1]) - stated)
            if excess > 0.02 * stated + 3:
                run.warn(f"the distances contradict the coordinates by {excess:.0f} m; check both, and their units")
            along = [row["distance"] for row in rows]
        elif any(row.get("distance") is not None for row in rows):
            run.warn("some stations have no distance, so all are measured from the first row")
        name = run.value("String", "NAME") or path.stem
        line = QgsGeometry.fromPolylineXY(points), [name, along[-1] - along[0]]
        stations = (
            (QgsGeometry.fromPointXY(row["point"]), [name, row.get("station"), distance, row.get("elevation")])
            for row, distance in zip(rows, along)
        )
        columns = {"line": str, "station": str, "distance": float, "elevation": float}
        return {
            "LINE": run.write("LINE", {"line": str, "length": float}, crs, [line], QgsWkbTypes.Type.LineString),
            "POINTS": run.write("POINTS", columns, crs, stations),
        }


def _is_header(cells: list[str]) -> bool:
    names = {ALIASES.get(split_heading(cell)[0]) for cell in cells}
    return {"easting", "northing"} <= names or {"longitude", "latitude"} <= names


def _rows(path: Path) -> list[dict[str, Any]]:
    sheet = read_sheet(path, _is_header)
    if sheet is None:
        sheet = read_sheet(path, lambda cells: len(cells) == 4 and all(map(NUMBER.fullmatch, cells)))
        if sheet is None or any(len(title) == 4 for title in sheet.titles):
            raise Problem(
                f"{path.name} has no easting and northing, or longitude and latitude; name them in its first row"
            )
        sheet.rows, sheet.headings = [sheet.headings, *sheet.rows], HEADERLESS
    columns = [(ALIASES.get(name), unit) for name, unit in map(split_heading, sheet.headings)]
    rows = []
    for number, cells in enumerate(sheet.rows, 1):
        if cells == sheet.headings or (cells[0].startswith("#") and len(cells) != len(columns)):
            continue
        if any(cells[len(columns) :]) or (sheet.delimiter == " " and len(cells) < len(columns)):
            raise Problem(f"row {number} of {path.name} does not fit its columns; look for a stray separator")
        row: dict[str, Any] = {"number": number}
        for (name, unit), cell in zip(columns, cells):
            if name in row:
                raise Problem(f"{path.name} has two columns that mean {name}; remove or rename one")
            if name == "station":
                row[name] = to_text(cell)
            elif name and to_number(cell) is not None:
                # Coordinates are in the CRS's own unit.
                size = METRES.get(unit, math.nan) if name in ("distance", "elevation") else 1
                row[name] = (to_number(cell) or 0.0) * size
                if math.isnan(row[name]) or ("," in cell and sheet.delimiter == ","):
                    raise Problem(
                        f"row {number} of {path.name} gives {name} as {cell} {unit}; use a plain number in metres"
                    )
        rows.append(row)
    return rows


def _placed(run: Run, rows: list[dict[str, Any]], crs: QgsCoordinateReferenceSystem) -> list[dict[str, Any]]:
    """Those with a place, in order."""
    is_gps = not any("easting" in row for row in rows)
    names = ("longitude", "latitude") if is_gps else ("easting", "northing")
    placed = [row for row in rows if set(names) <= set(row)]
    if len(placed) < 2:
        raise Problem("fewer than two stations have coordinates; fill them in")
    if len(placed) < len(rows):
        run.warn(
            f"rows without coordinates are left out: {[row['number'] for row in rows if not set(names) <= set(row)]}"
        )
    degrees, context = QgsCoordinateReferenceSystem(DEGREES), run.context.transformContext()
    source = degrees if is_gps and not crs.isGeographic() else crs
    for row in placed:
        point = QgsPointXY(*(row[name] for name in names))
        try:
            if source.isGeographic() and (abs(point.x()) > 360 or abs(point.y()) > 90):
                raise QgsCsException
            row["point"] = QgsCoordinateTransform(source, crs, context).transform(point)
            row["degrees"] = QgsCoordinateTransform(source, degrees, context).transform(point)
        except QgsCsException:
            raise Problem(f"row {row['number']} lies nowhere in {crs.description()}; check the CRS") from None
    area = crs.bounds()
    if not area.isEmpty() and not all(area.buffered(1).contains(row["degrees"]) for row in placed):
        run.warn(
            f"the stations lie outside the area of {crs.description()}; check it, and that x and y are not swapped"
        )
    return sorted(placed, key=lambda row: row["distance"]) if all("distance" in row for row in placed) else placed
