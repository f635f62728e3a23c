"""The profile under the mouse and keys."""

from __future__ import annotations

from typing import Any

from qgis.PyQt.QtCore import QPointF, QRectF, QSize, Qt
from qgis.PyQt.QtGui import QColor, QPainter, QPixmap
from qgis.PyQt.QtWidgets import QWidget

from ..drawing.chart import GREY, INK, RED, Chart, Scale, prepare
from ..drawing.profile import Profile
from ..state import State

CHOSEN = "#55f0e442"


class ProfileView(QWidget):
    def __init__(self, state: State) -> None:
        super().__init__()
        self.profile: Profile | None = None
        self._state = state
        self._picture: QPixmap | None = None  # so that following the mouse repaints only the cursor
        self._scale: Scale | None = None
        self._pointed: float | None = None
        self._anchor = 0
        self._held = QPointF()
        self.setMouseTracking(True)
        self.setMinimumSize(300, 150)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        state.chosen.connect(self.update)
        state.pointed.connect(self._point)

    def sizeHint(self) -> QSize:
        return QSize(800, 250)

    def redraw(self) -> None:
        self._picture = self._scale = None
        self.update()

    def scale(self) -> Scale | None:
        if self.profile and not self._scale:
            self._scale = self.profile.scale_in(QRectF(self.rect()))
        return self._scale

    def resizeEvent(self, _: Any) -> None:
        self.redraw()

    def paintEvent(self, _: Any) -> None:
        area, scale, painter = QRectF(self.rect()), self.scale(), QPainter(self)
        try:
            prepare(painter, area)
            if self.profile and scale:
                painter.drawPixmap(0, 0, self._painted(self.profile))
                self._paint_cursors(Chart(painter, scale), self.profile)
            else:
                painter.setPen(QColor(GREY))
                painter.drawText(area, Qt.AlignmentFlag.AlignCenter, "Open a survey to see its lines here.")
        finally:
            painter.end()

    def mousePressEvent(self, event: Any) -> None:
        self._held, index = QPointF(event.pos()), self._index_at(event)
        if event.button() == Qt.MouseButton.LeftButton and index is not None:
            if event.modifiers() & Qt.KeyboardModifier.ShiftModifier and self._state.indices:
                self._anchor = max(self._state.indices, key=lambda other: abs(other - index))
            else:
                self._anchor = index
            self._state.choose_stretch(self._anchor, index)

    def mouseMoveEvent(self, event: Any) -> None:
        scale, index = self.scale(), self._index_at(event)
        if not (self.profile and scale) or index is None:
            return
        if event.buttons() & Qt.MouseButton.LeftButton:
            if {self._anchor, index} != set(self._state.indices[:1] + self._state.indices[-1:]):
                self._state.choose_stretch(self._anchor, index)
        elif event.buttons() != Qt.MouseButton.NoButton:
            moved, self._held = QPointF(event.pos()) - self._held, QPointF(event.pos())
            shift = moved.x() / scale.frame.width() * (scale.right - scale.left)
            self.profile.span = scale.left - shift, scale.right - shift
            self.profile.lift += moved.y() / scale.frame.height() * (scale.top - scale.bottom)
            self.redraw()
        self._state.pointed.emit(self.profile.line.distances[index])

    def mouseDoubleClickEvent(self, _: Any) -> None:
        if self.profile:
            self.profile.span, self.profile.lift = None, 0.0
            self.redraw()

    def wheelEvent(self, event: Any) -> None:
        scale = self.scale()
        if self.profile and scale:
            line, centre = self.profile.line, scale.x_at(event.position().x())
            width = (scale.right - scale.left) * 0.998 ** event.angleDelta().y()
            share = min(max(width, 2 * line.step), 50 * line.step * len(line.stations)) / (scale.right - scale.left)
            self.profile.span = centre + share * (scale.left - centre), centre + share * (scale.right - centre)
            self.redraw()

    def leaveEvent(self, _: Any) -> None:
        self._state.pointed.emit(None)

    def keyPressEvent(self, event: Any) -> None:
        indices = self._state.indices or [0]
        steps = {Qt.Key.Key_Left: indices[0] - 1, Qt.Key.Key_Right: indices[-1] + 1}
        if not self.profile or event.key() not in steps:
            super().keyPressEvent(event)
            return
        index = min(max(steps[event.key()], 0), len(self.profile.line.stations) - 1)
        ends = [*indices, index] if event.modifiers() & Qt.KeyboardModifier.ShiftModifier else [index]
        self._state.choose_stretch(min(ends), max(ends))

    def _painted(self, profile: Profile) -> QPixmap:
        if self._picture is None:
            self._picture = QPixmap(self.size() * self.devicePixelRatioF())
            self._picture.setDevicePixelRatio(self.devicePixelRatioF())
            painter = QPainter(self._picture)
            try:
                profile.paint(painter, QRectF(self.rect()))
            finally:
                painter.end()
        return self._picture

    def _paint_cursors(self, chart: Chart, profile: Profile) -> None:
        line, scale, chosen = profile.line, chart.scale, set(self._state.indices)
        with chart.inside():
            for run in line.runs(chosen.__contains__):
                ends = line.distances[run[0]] - line.step / 2, line.distances[run[-1]] + line.step / 2
                chart.band([(x, scale.top) for x in ends], [(x, scale.bottom) for x in ends], CHOSEN)
                for x in ends:
                    chart.curve([(x, scale.top), (x, scale.bottom)], GREY, 0.6)
            if self._pointed is not None:
                chart.curve([(self._pointed, scale.top), (self._pointed, scale.bottom)], RED)
        if self._pointed is not None:
            depth = line.stations[line.nearest(self._pointed)].water_depth
            words = f"At {self._pointed:g} m" + ("" if depth is None else f": {depth:.1f} m down")
            chart.words(QPointF(scale.frame.left(), scale.frame.bottom() + 26), words, INK, anchor=0)

    def _point(self, distance: float | None) -> None:
        if distance != self._pointed:
            self._pointed = distance
            self.update()

    def _index_at(self, event: Any) -> int | None:
        scale = self.scale()
        return self.profile.line.nearest(scale.x_at(event.pos().x())) if self.profile and scale else None
