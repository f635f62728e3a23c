"""The algorithms' place in the Processing toolbox."""

from pathlib import Path

from qgis.core import QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from .boreholes import CompareBoreholes
from .levels import ExportMidvatten, SampleWaterTable
from .stations import ImportStations

ICON = str(Path(__file__).parents[1] / "icon.svg")


class Provider(QgsProcessingProvider):
    def id(self) -> str:
        return "velan"

    def name(self) -> str:
        return "velan"

    def icon(self) -> QIcon:
        return QIcon(ICON)

    def loadAlgorithms(self) -> None:
        for algorithm in (ImportStations, CompareBoreholes, SampleWaterTable, ExportMidvatten):
            self.addAlgorithm(algorithm())
