"""The reviewed water table, for use elsewhere."""

from __future__ import annotations

from pathlib import Path
from typing import Any, Iterator

from qgis.core import (
    QgsGeometry,
    QgsPointXY,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterFileDestination,
)

from ..data.files import Problem, write_csv
from ..data.review import Review
from .base import Algorithm, Run


class SampleWaterTable(Algorithm):
    """Puts a point at every multiple of the step along each line, with the reviewed water table there.

    Depth is left empty across gaps, and next to stations that are rock, unknown or rejected.
    """

    key, title = "samplewatertable", "Sample the water table"

    def initAlgorithm(self, _: Any = None) -> None:
        self.add_survey()
        self.add_length("STEP", "Step", 10)
        self.add_layer("OUTPUT", "Water table samples")

    def work(self, run: Run) -> dict[str, Any]:
        review = run.review()
        numbers = dict.fromkeys(("distance", "elevation", "depth", "depth_error", "water_elevation"), float)
        columns = {"line": str, **numbers, "interpretation": str}
        return {
            "OUTPUT": run.write("OUTPUT", columns, review.survey.crs, _samples(review, run.value("Double", "STEP")))
        }


def _samples(review: Review, step: float) -> Iterator[tuple[QgsGeometry, list[Any]]]:
    for line in map(review.line, review.survey.paths):
        for count in range(-int((1e-6 - line.distances[0]) // step), int((line.distances[-1] + 1e-6) // step) + 1):
            here = line.sample(count * step)
            values = [line.name, count * step, here.elevation, here.depth, here.depth_error, here.level]
            yield QgsGeometry.fromPointXY(QgsPointXY(here.x, here.y)), [*values, here.interpretation]


class ExportMidvatten(Algorithm):
    """Writes the table that the Midvatten plugin imports as seismic_data: obsid, length, ground, bedrock and gw_table.

    The last three are levels. Length counts from the first station, where the line in the layer Lines starts.
    Bedrock is the top of the first layer faster than 2800 m/s.
    """

    key, title = "exportmidvatten", "Export for Midvatten"

    def initAlgorithm(self, _: Any = None) -> None:
        self.add_survey()
        self.addParameter(QgsProcessingParameterBoolean("POSSIBLE", "Include depths that are only possible", True))
        self.addParameter(QgsProcessingParameterFileDestination("OUTPUT", "Seismic data", "CSV (*.csv)"))

    def work(self, run: Run) -> dict[str, Any]:
        review, rows, unconfirmed = run.review(), [], 0
        for line in map(review.line, review.survey.paths):
            if not line.is_levelled:
                raise Problem(f"line {line.name} has no elevations, so it has no levels; run velan with stations=")
            for index, station in enumerate(line.stations):
                is_possible = station.is_unconfirmed
                water = station.water_depth if run.value("Bool", "POSSIBLE") or not is_possible else None
                unconfirmed += is_possible and water is not None
                levels = [
                    None if depth is None or station.elevation is None else round(station.elevation - depth, 3)
                    for depth in (0, line.rock_depth(index), water)
                ]
                rows.append([line.name, round(station.distance - line.distances[0], 3), *levels])
        if unconfirmed:
            run.warn(f"{unconfirmed} of the water levels are only possible, and Midvatten has no column to say so")
        path = run.value("FileOutput", "OUTPUT")
        write_csv(Path(path), ("obsid", "length", "ground", "bedrock", "gw_table"), rows)
        return {"OUTPUT": path}
