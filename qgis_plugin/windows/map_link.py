"""The map's half of the link with the profile: clicks choose stations, and the choice is marked."""

from __future__ import annotations

from contextlib import suppress
from typing import Any

from qgis.core import (
    QgsCoordinateTransform,
    QgsCsException,
    QgsGeometry,
    QgsPointXY,
    QgsProject,
    QgsRectangle,
    QgsWkbTypes,
)
from qgis.gui import QgsMapTool, QgsRubberBand, QgsVertexMarker
from qgis.PyQt.QtCore import QPoint, Qt
from qgis.PyQt.QtGui import QColor

from .. import layers
from ..data.files import Problem
from ..data.survey import Survey
from ..drawing.chart import ORANGE, RED
from ..state import State

NEAR_PIXELS, OUTLINE_PIXELS = 15, 12
POLYGON = QgsWkbTypes.GeometryType.PolygonGeometry


class MapLink(QgsMapTool):
    def __init__(self, canvas: Any, state: State) -> None:
        super().__init__(canvas)
        self._state = state
        self.setCursor(Qt.CursorShape.CrossCursor)
        # Outlines, since any tint would change the colours that stand for depth.
        self.line_mark, self.choice_mark = (QgsRubberBand(canvas, POLYGON) for _ in range(2))
        for band, colour, width in ((self.line_mark, "#a0222222", 1), (self.choice_mark, ORANGE, 3)):
            band.setStrokeColor(QColor(colour))
            band.setFillColor(QColor(0, 0, 0, 0))
            band.setWidth(width)
        self.station_mark, self.pointer = QgsVertexMarker(canvas), QgsVertexMarker(canvas)
        for marker, colour, size in ((self.station_mark, "#222222", 20), (self.pointer, RED, 14)):
            marker.setIconType(QgsVertexMarker.IconType.ICON_CIRCLE)
            marker.setColor(QColor(colour))
            marker.setIconSize(size)
            marker.setPenWidth(2)
            marker.hide()
        state.chosen.connect(self._mark)
        state.pointed.connect(self._point)
        canvas.xyCoordinates.connect(self._follow)
        canvas.destinationCrsChanged.connect(self._mark)
        canvas.scaleChanged.connect(self._mark)

    def remove(self) -> None:
        canvas = self.canvas()
        canvas.xyCoordinates.disconnect(self._follow)
        canvas.destinationCrsChanged.disconnect(self._mark)
        canvas.scaleChanged.disconnect(self._mark)
        canvas.unsetMapTool(self)
        for item in (self.line_mark, self.choice_mark, self.station_mark, self.pointer):
            canvas.scene().removeItem(item)

    def zoom_to(self, whole: bool = False) -> None:
        """To the present line, or to all of them."""
        review, line = self._state.review, self._state.line
        if review and line:
            paths = review.survey.paths.values() if whole else [review.survey.paths[line.name]]
            box = QgsRectangle(self._on_map(QgsGeometry.collectGeometry(list(paths))).boundingBox())
            self.canvas().setExtent(box.buffered(0.12 * max(box.width(), box.height())))
            self.canvas().refresh()

    def canvasReleaseEvent(self, event: Any) -> None:
        state = self._state
        if not (state.review and state.line):
            return
        with state.explaining():
            # At a crossing, the line in the profile is the one that is meant.
            found = self._station_near(event.mapPoint(), state.review.survey, state.line.name)
            if found is None and self._choose_in_another(event.mapPoint()):
                return
            if found is None:
                state.choose(state.line.name)
            elif (
                event.modifiers() & Qt.KeyboardModifier.ShiftModifier and found[0] == state.line.name and state.indices
            ):
                state.choose_stretch(found[1], max(state.indices, key=lambda other: abs(other - found[1])))
            else:
                state.choose(found[0], [found[1]])

    def _choose_in_another(self, point: QgsPointXY) -> bool:
        """Of the project's surveys, the one that is clicked becomes the one under review."""
        for path in layers.surveys():
            with suppress(Problem):
                found = self._station_near(point, Survey(path), "")
                if found and self._state.open(path):
                    self._state.choose(found[0], [found[1]])
                    return True
        return False

    def _station_near(
        self, point: QgsPointXY, survey: Survey, preferred: str, is_alone: bool = False
    ) -> tuple[str, int] | None:
        pixel = self.toCanvasCoordinates(point)
        beside = self.toMapCoordinates(pixel + QPoint(NEAR_PIXELS, 0))
        try:
            backwards = QgsCoordinateTransform(self._transform().destinationCrs(), survey.crs, QgsProject.instance())
            here, edge = backwards.transform(point), backwards.transform(beside)
        except QgsCsException:
            return None
        reach, probe = here.distance(edge), QgsGeometry.fromPointXY(here)
        gaps = {
            name: survey.paths[name].distance(probe) - reach / 5 * (name == preferred)
            for name in ([preferred] if is_alone else survey.paths)
            if survey.paths[name].boundingBox().buffered(reach).contains(here)
        }
        if not gaps or min(gaps.values()) > reach:
            return None
        line = survey.line(min(gaps, key=gaps.__getitem__))
        return line.name, min((here.sqrDist(each.x, each.y), index) for index, each in enumerate(line.stations))[1]

    def _follow(self, point: QgsPointXY) -> None:
        review, line = self._state.review, self._state.line
        if review and line:
            found = self._station_near(point, review.survey, line.name, is_alone=True)
            self._state.pointed.emit(line.distances[found[1]] if found else None)

    def _point(self, distance: float | None) -> None:
        line = self._state.line
        self._place(self.pointer, line.nearest(distance) if line and distance is not None else None)

    def _mark(self) -> None:
        review, line, indices = self._state.review, self._state.line, self._state.indices
        self.line_mark.reset(POLYGON)
        self.choice_mark.reset(POLYGON)
        self._place(self.station_mark, indices[len(indices) // 2] if indices else None)
        if review and line:
            if len(review.survey.paths) > 1:
                self._outline(self.line_mark, review.survey.paths[line.name])
            if len(indices) > 1:
                points = [QgsPointXY(line.stations[index].x, line.stations[index].y) for index in indices]
                self._outline(self.choice_mark, QgsGeometry.fromPolylineXY(points))

    def _outline(self, band: QgsRubberBand, path: QgsGeometry) -> None:
        band.setToGeometry(self._on_map(path).buffer(OUTLINE_PIXELS * self.canvas().mapUnitsPerPixel(), 6), None)

    def _place(self, marker: QgsVertexMarker, index: int | None) -> None:
        marker.setVisible(index is not None)
        if self._state.line and index is not None:
            station = self._state.line.stations[index]
            marker.setCenter(self._on_map(QgsGeometry.fromPointXY(QgsPointXY(station.x, station.y))).asPoint())

    def _transform(self) -> QgsCoordinateTransform:
        target = self.canvas().mapSettings().destinationCrs()
        source = self._state.review.survey.crs if self._state.review else target
        return QgsCoordinateTransform(source, target, QgsProject.instance())

    def _on_map(self, geometry: QgsGeometry) -> QgsGeometry:
        moved = QgsGeometry(geometry)
        try:
            moved.transform(self._transform())
        except QgsCsException:  # the project's CRS cannot show the survey at all
            return geometry
        return moved
