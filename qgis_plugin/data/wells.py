"""Wells from any layer of points."""

from __future__ import annotations

import math
import re
from typing import Any, Callable

from qgis.core import QgsCoordinateReferenceSystem, QgsFeatureRequest

from .files import METRES, Problem, split_heading, to_number

FIELDS = {"name": "Name", "depth": "Depth to water (m)", "elevation": "Elevation of the ground (m)"}
# The best first. A bare "depth" beside one of the others is that of the hole.
USUAL_NAMES = {
    "name": "name wellname borehole well bh wellid boreholeid obsid id",
    "depth": "waterdepth depthtowater dtw swl staticlevel restlevel depth",
    "elevation": "elevation elev groundlevel ground",
}


def usual_field(fields: Any, role: str) -> str:
    names = {re.sub(r"[\W_]", "", split_heading(name)[0]): name for name in fields.names()}
    return next((names[word] for word in USUAL_NAMES[role].split() if word in names), "")


def read_wells(
    source: Any, chosen: dict[str, str], crs: QgsCoordinateReferenceSystem, context: Any, warn: Callable[[str], None]
) -> list[dict[str, Any]]:
    """Each with the keys of FIELDS, `dry`, and x and y in `crs` if it has a place. `chosen` names the fields."""
    if source.sourceCrs().isValid() != crs.isValid():
        raise Problem("of the survey and the boreholes only one has a CRS; give the other its own")
    fields = {role: chosen.get(role) or usual_field(source.fields(), role) for role in FIELDS}
    places = {role: source.fields().lookupField(name) for role, name in fields.items()}
    if places["depth"] < 0:
        raise Problem("the boreholes have no such field of depths; choose the one with the depth to water")
    holes = []
    for feature in source.getFeatures(QgsFeatureRequest().setDestinationCrs(crs, context)):
        cells = {role: str(feature[index]) if index >= 0 else "" for role, index in places.items()}
        hole: dict[str, Any] = {"name": str(feature.id()) if cells["name"] in ("", "NULL", "None") else cells["name"]}
        hole["dry"] = cells["depth"].strip().lower() == "dry"
        for role in ("depth", "elevation"):
            value = None if hole["dry"] and role == "depth" else to_number(cells[role])
            if value is not None and math.isnan(value):
                warn(f"the {role} of borehole {hole['name']} is {cells[role]}, which is no number, and is not used")
            size = METRES.get(split_heading(fields[role])[1], 1.0)
            hole[role] = None if value is None or math.isnan(value) else value * size
        if not feature.geometry().isEmpty():
            point = feature.geometry().centroid().asPoint()
            hole.update(x=point.x(), y=point.y())
        holes.append(hole)
    return holes
