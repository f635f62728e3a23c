"""Choosing a layer of the user's own wells, to show on the profiles."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsMapLayerProxyModel, QgsProject
from qgis.gui import QgsFieldComboBox, QgsMapLayerComboBox
from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QHBoxLayout, QLabel, QWidget

from .. import layers
from ..data.wells import read_wells, usual_field
from ..state import State


class WellsChoice(QWidget):
    """The choice is saved with the project."""

    changed = pyqtSignal()

    def __init__(self, state: State) -> None:
        super().__init__()
        self._state = state
        self.layer = QgsMapLayerComboBox(toolTip="A layer of points to show beside the survey's own boreholes")
        self.layer.setFilters(QgsMapLayerProxyModel.Filter.PointLayer)
        self.layer.setAllowEmptyLayer(True, "none")
        self.layer.setLayer(None)
        self.field = QgsFieldComboBox(toolTip="Its field with the depth to water", enabled=False)
        for box in (self.layer, self.field):
            box.setFixedWidth(90)
        row = QHBoxLayout(self)
        row.setContentsMargins(4, 0, 0, 0)
        for widget in (QLabel("Wells"), self.layer, self.field):
            row.addWidget(widget)
        self.layer.activated.connect(lambda: self.choose(self.layer.currentLayer()))
        self.field.activated.connect(lambda: self.choose(self.layer.currentLayer(), self.field.currentField()))
        state.opened.connect(self._show)
        QgsProject.instance().layersRemoved.connect(self._show)

    def choose(self, layer: Any, field: str = "") -> None:
        project = QgsProject.instance()
        project.writeEntry("velan", "wells", layer.id() if layer else "")
        project.writeEntry("velan", "wellDepth", field or (usual_field(layer.fields(), "depth") if layer else ""))
        self._show()

    def wells(self) -> list[dict[str, Any]]:
        (layer, field), review = self._chosen(), self._state.review
        if layer and review:
            with self._state.explaining():
                context = QgsProject.instance().transformContext()
                found = read_wells(layer, {"depth": field}, review.survey.crs, context, self._state.say)
                return [hole for hole in found if "x" in hole]
        return []

    def _chosen(self) -> tuple[Any, str]:
        project = QgsProject.instance()
        return project.mapLayer(project.readEntry("velan", "wells")[0]), project.readEntry("velan", "wellDepth")[0]

    def _show(self) -> None:
        layer, field = self._chosen()
        self.layer.setExceptedLayerList([each for own in layers.surveys().values() for each in own])
        self.layer.setLayer(layer)
        self.field.setLayer(layer)
        self.field.setField(field)
        self.field.setEnabled(bool(layer))
        self.changed.emit()
