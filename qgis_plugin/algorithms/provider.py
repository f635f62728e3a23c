"""The algorithms' place in the Processing toolbox."""

from pathlib import Path

from qgis.core import QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from .boreholes import CompareBoreholes
from .building import Install, ProcessLine, Rebuild
from .exports import ExportSurfaces, ExportWaterLevel
from .levels import ExportMidvatten, SampleWaterTable
from .placing import StationsFromLine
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
        making = ProcessLine, Rebuild, Install, StationsFromLine, ImportStations
        for algorithm in (
            *making,
            CompareBoreholes,
            SampleWaterTable,
            ExportWaterLevel,
            ExportSurfaces,
            ExportMidvatten,
        ):
            self.addAlgorithm(algorithm())
