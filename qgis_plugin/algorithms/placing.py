"""Stations from a line on the map, a spacing and a DEM."""

from __future__ import annotations

import math
from bisect import bisect_right
from itertools import accumulate
from pathlib import Path
from typing import Any, NamedTuple

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCsException,
    QgsGeometry,
    QgsPointXY,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterNumber,
    QgsProcessingParameterRasterLayer,
)

from ..data.files import Problem, write_csv
from ..data.ground import ruler, true_to_scale
from .base import LINES, Algorithm, Run

HEADINGS = ("distance", "easting", "northing", "elevation")
MOST_STATIONS = 100_000


class Placed(NamedTuple):
    crs: QgsCoordinateReferenceSystem
    rows: list[tuple[float, float, float, float | None]]  # as in HEADINGS


class StationsFromLine(Algorithm):
    """Puts a station at every step along a line, and at its end, with the elevation of a DEM.

    Draw the line in the direction of rising distance, from the first geophone to the last. If its layer has several
    lines, select one. The DEM must be in metres. Give the table to Process a line, or to velan as stations=.
    """

    key, title = "stationsfromline", "Stations from a line"

    def initAlgorithm(self, _: Any = None) -> None:
        add_placing(self, is_optional=False)
        self.add_layer("OUTPUT", "Stations")
        self.addParameter(
            QgsProcessingParameterFileDestination("TABLE", "Stations table", "CSV (*.csv)", optional=True)
        )

    def prepare_work(self, run: Run) -> None:
        self._placed = place_stations(run)

    def work(self, run: Run) -> dict[str, Any]:
        (crs, rows), table = self._placed, run.value("FileOutput", "TABLE")
        if table:
            write_csv(Path(table), HEADINGS, rows)
        points = ((QgsGeometry.fromPointXY(QgsPointXY(*row[1:3])), row) for row in rows)
        return {"OUTPUT": run.write("OUTPUT", dict.fromkeys(HEADINGS, float), crs, points), "TABLE": table}


def add_placing(algorithm: Algorithm, is_optional: bool) -> None:
    title = "Line, from first geophone to last"
    algorithm.addParameter(QgsProcessingParameterFeatureSource("LINE", title, [LINES], optional=is_optional))
    algorithm.add_length("SPACING", "Spacing of the stations", 2)
    title = "Its start's distance in the records (m)"
    algorithm.addParameter(QgsProcessingParameterNumber("START", title, QgsProcessingParameterNumber.Type.Double, 0))
    algorithm.addParameter(QgsProcessingParameterRasterLayer("DEM", "Elevations (DEM, in metres)", optional=True))


def place_stations(run: Run) -> Placed:
    """In the line's own CRS, or in the UTM zone if that is not true to scale."""
    path, own = _only_line(run)
    crs, spacing = true_to_scale(own, path.boundingBox().center()), run.value("Double", "SPACING")
    try:
        path.transform(QgsCoordinateTransform(own, crs, run.context.transformContext()))
    except QgsCsException:
        raise Problem(f"the line lies nowhere in {own.description()}; check its layer's CRS") from None
    corners = [QgsPointXY(vertex) for vertex in path.vertices()]
    along = [0.0, *accumulate(map(ruler(crs).measureLine, corners, corners[1:]))]
    if not spacing <= along[-1] <= MOST_STATIONS * spacing:
        raise Problem(f"the line is {along[-1]:.4g} m long, which does not suit a spacing of {spacing:g} m; check both")
    distances = [spacing * step for step in range(math.ceil(along[-1] / spacing - 0.05))] + [along[-1]]
    points = []
    for distance in distances:
        part = min(bisect_right(along, distance), len(along) - 1) - 1
        share = (distance - along[part]) / (along[part + 1] - along[part] or 1)
        points.append(corners[part] + (corners[part + 1] - corners[part]) * share)
    start, heights = run.value("Double", "START"), _heights(run, points, crs)
    run.feedback.pushInfo(f"The line runs from {start:g} to {start + along[-1]:.1f} m")
    rows = [(start + distance, point.x(), point.y()) for distance, point in zip(distances, points)]
    return Placed(crs, [(round(d, 3), round(x, 3), round(y, 3), height) for (d, x, y), height in zip(rows, heights)])


def _only_line(run: Run) -> tuple[QgsGeometry, QgsCoordinateReferenceSystem]:
    source, layer = run.value("Source", "LINE"), run.value("VectorLayer", "LINE")
    if source is None:
        raise Problem("the line's layer cannot be read; choose another")
    features = list(source.getFeatures())
    features = layer.selectedFeatures() or features if layer and len(features) > 1 else features
    if len(features) != 1:
        raise Problem(f"there are {len(features)} lines to choose from; draw one, or select one")
    path = features[0].geometry()
    path = path.mergeLines() if path.isMultipart() and path.constGet().partCount() > 1 else path
    if path.isEmpty() or path.constGet().partCount() > 1:
        raise Problem("the line is empty, or in several pieces; draw it in one piece")
    path.convertToStraightSegment()
    return path, source.sourceCrs()


def _heights(run: Run, points: list[QgsPointXY], crs: QgsCoordinateReferenceSystem) -> list[float | None]:
    dem = run.value("RasterLayer", "DEM")
    if dem is None:
        run.warn("there is no DEM, so the ground is taken as level, and there are depths but no water levels")
        return [None] * len(points)
    if dem.crs().isValid() != crs.isValid():
        raise Problem("of the line and the DEM only one has a CRS; give the other its own")
    to_dem = QgsCoordinateTransform(crs, dem.crs(), run.context.transformContext())
    try:
        places = [to_dem.transform(point) for point in points]
    except QgsCsException:
        places = []
    heights = [_between_cells(dem, place) for place in places]
    if heights.count(None) == len(heights):
        raise Problem(f"the DEM {dem.name()} has no elevations along the line; choose one that covers it")
    if None in heights:
        run.warn(
            f"the DEM has no elevation at {heights.count(None)} of the stations; velan fills them in from the rest"
        )
    cell = ruler(dem.crs()).measureLine(
        places[0], QgsPointXY(places[0].x(), places[0].y() + dem.rasterUnitsPerPixelY())
    )
    if cell > 5:
        run.warn(f"the DEM's cells are {cell:.0f} m wide, so its elevations, and the water levels, may be metres out")
    return heights


def _between_cells(dem: Any, place: QgsPointXY) -> float | None:
    """Bilinear, since the steps from cell to cell would pass for relief of the refractor."""
    extent, wide, high = dem.extent(), dem.rasterUnitsPerPixelX(), dem.rasterUnitsPerPixelY()
    if not dem.dataProvider().sample(place, 1)[1]:
        return None
    column, row = (place.x() - extent.xMinimum()) / wide - 0.5, (place.y() - extent.yMinimum()) / high - 0.5
    total = weights = 0.0
    for across, up in ((math.floor(column) + a, math.floor(row) + b) for a in (0, 1) for b in (0, 1)):
        centre = QgsPointXY(extent.xMinimum() + (across + 0.5) * wide, extent.yMinimum() + (up + 0.5) * high)
        value, is_known = dem.dataProvider().sample(centre, 1)
        if is_known and math.isfinite(value):
            weight = (1 - abs(column - across)) * (1 - abs(row - up))
            total, weights = total + weight * value, weights + weight
    return round(total / weights, 3) if weights else None
