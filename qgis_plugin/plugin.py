"""The plugin's place in QGIS: its menu, toolbar, docks and Processing provider."""

from __future__ import annotations

from pathlib import Path
from typing import Any, Callable

from qgis.core import QgsApplication, QgsProject, QgsSettings
from qgis.PyQt.QtCore import Qt, QTimer
from qgis.PyQt.QtGui import QIcon
from qgis.PyQt.QtWidgets import QFileDialog

from . import layers
from .algorithms.provider import ICON, Provider
from .layout import make_layout
from .state import State
from .windows.inspector import Inspector
from .windows.map_link import MapLink
from .windows.profile_dock import ProfileDock

MENU = "&velan"
LAST_FOLDER = "velan/folder"


class Plugin:
    def __init__(self, iface: Any) -> None:
        self.iface = iface
        self.provider: Provider | None = None
        self.actions: dict[str, Any] = {}

    def initProcessing(self) -> None:
        if self.provider is None:
            self.provider = Provider()
            QgsApplication.processingRegistry().addProvider(self.provider)

    def initGui(self) -> None:
        self.initProcessing()
        self.state = State(self.iface.messageBar())
        self.profile, self.inspector = ProfileDock(self.state), Inspector(self.state)
        self.link = MapLink(self.iface.mapCanvas(), self.state)
        for dock, area in zip(
            self._docks, (Qt.DockWidgetArea.BottomDockWidgetArea, Qt.DockWidgetArea.RightDockWidgetArea)
        ):
            self.iface.addDockWidget(area, dock)
            dock.hide()
        self.toolbar = self.iface.addToolBar("velan")
        self.toolbar.setObjectName("velanToolbar")
        theme = QgsApplication.getThemeIcon
        self._add_action("open", QIcon(ICON), "Open a survey…", self._ask_for_survey)
        self._add_action("reload", theme("mActionRefresh.svg"), "Reload the survey", self.state.reload)
        self._add_action("inspect", theme("mActionIdentify.svg"), "Inspect stations", self._inspect)
        self._add_action("layout", theme("mActionNewLayout.svg"), "Make a print layout", self.print_layout)
        self.actions["inspect"].setCheckable(True)
        self.link.setAction(self.actions["inspect"])
        self.profile.add_tool("mActionZoomToLayer.svg", "Zoom the map to this line", self.link.zoom_to)
        self.state.opened.connect(self._enable_actions)
        self._enable_actions()
        self.iface.projectRead.connect(self._resume)
        QgsProject.instance().layersRemoved.connect(self._close_if_gone)

    def unload(self) -> None:
        QgsApplication.processingRegistry().removeProvider(self.provider)
        if not self.actions:  # Processing alone loaded it
            return
        self.iface.projectRead.disconnect(self._resume)
        QgsProject.instance().layersRemoved.disconnect(self._close_if_gone)
        self.state.close()
        self.link.remove()
        for action in self.actions.values():
            self.iface.removePluginMenu(MENU, action)
        for dock in self._docks:
            self.iface.removeDockWidget(dock)
        for widget in (*self._docks, self.toolbar):
            widget.deleteLater()

    def open(self, path: str | Path) -> bool:
        is_first = not QgsProject.instance().count()
        if not self.state.open(Path(path)) or not self.state.review:
            return False
        if is_first:
            QgsProject.instance().setCrs(layers.crs_to_draw_in(self.state.review.survey))
        self._inspect()
        self.link.zoom_to(whole=True)
        return True

    def print_layout(self) -> None:
        if self.state.review and self.profile.view.profile:
            self.iface.openLayoutDesigner(make_layout(self.state.review, self.profile.view.profile))

    @property
    def _docks(self) -> list[Any]:
        return [self.profile, self.inspector]

    def _add_action(self, name: str, icon: QIcon, text: str, work: Callable[[], object]) -> None:
        self.actions[name] = action = self.toolbar.addAction(icon, text)
        action.triggered.connect(lambda: work())
        self.iface.addPluginToMenu(MENU, action)

    def _enable_actions(self) -> None:
        for name, action in self.actions.items():
            action.setEnabled(name == "open" or bool(self.state.review))

    def _ask_for_survey(self) -> None:
        folder = QgsSettings().value(LAST_FOLDER, "")
        path, _ = QFileDialog.getOpenFileName(self.iface.mainWindow(), "Open a survey", folder, "GeoPackage (*.gpkg)")
        if path:
            QgsSettings().setValue(LAST_FOLDER, str(Path(path).parent))
            self.open(path)

    def _inspect(self) -> None:
        for dock in self._docks:
            dock.show()
            dock.raise_()
        self.iface.mapCanvas().setMapTool(self.link)
        self.actions["inspect"].setChecked(True)

    def _resume(self) -> None:
        """A saved project's survey may have been rebuilt or reviewed since, so each is renewed."""
        for path in layers.surveys():
            if self.state.open(path):
                self._inspect()

    def _close_if_gone(self) -> None:
        if self.state.review and not layers.layers_of(self.state.review.survey.path):
            self.state.close()
            QTimer.singleShot(0, self._resume)  # once the removal is over, which may be of the whole project
