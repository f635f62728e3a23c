"""The survey's layers in the project, in the styles that its file carries."""

from __future__ import annotations

import math
import re
from pathlib import Path

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsDataProvider,
    QgsExpression,
    QgsLayerTreeGroup,
    QgsMarkerSymbol,
    QgsProject,
    QgsRuleBasedRenderer,
    QgsVectorLayer,
)

from .data.files import Problem
from .data.review import Review
from .data.survey import Survey
from .fields import make_field

# From the top down.
TITLES = {
    "boreholes": "Boreholes",
    "ties": "Crossings",
    "shots": "Shots",
    "water_table": "Depth to water",
    "receivers": "Receivers",
    "lines": "Lines",
    "flow": "Flow",
    "contours": "Water level",
}
KINDS = {"shots": "shot", "receivers": "receiver"}
RECEIVERS_UP_TO = 2500  # on a smaller scale the depths cover them
ROLE = "velan/layer"
# The file is never written to. Decisions made since it was built reach the map through these two virtual fields.
STATUS, DEPTH = "reviewed_status", "reviewed_depth"
KEY = "concat(line, '|', to_int(floor(distance * 1000 + 0.5)))"


def surveys() -> dict[Path, dict[str, QgsVectorLayer]]:
    """Those in the project, each with its layers by role."""
    found: dict[Path, dict[str, QgsVectorLayer]] = {}
    for layer in QgsProject.instance().mapLayers().values():
        if layer.customProperty(ROLE):
            path = Path(layer.source().rpartition("|layername=")[0])
            found.setdefault(path, {})[layer.customProperty(ROLE)] = layer
    return found


def layers_of(path: Path) -> dict[str, QgsVectorLayer]:
    return surveys().get(path, {})


def show_survey(survey: Survey) -> None:
    """Add its layers, or renew those that are there, which keeps their places in legends and layouts."""
    project, present = QgsProject.instance(), layers_of(survey.path)
    for layer in present.values():  # all first, since QGIS shares one handle on the old file among them
        if layer.isValid():
            layer.dataProvider().reloadData()
    group = _group(survey, present)
    for place, (role, title) in enumerate(TITLES.items()):
        table = "stations" if role in KINDS else role
        source = f"{survey.path}|layername={table}" + (f"|subset=kind = '{KINDS[role]}'" if role in KINDS else "")
        if table not in survey.tables:
            continue
        layer = present.get(role)
        if layer:
            layer.setDataSource(source, layer.name(), "ogr", QgsDataProvider.ProviderOptions(), role == "water_table")
        else:
            options = QgsVectorLayer.LayerOptions(project.transformContext())
            options.skipCrsValidation = True
            layer = QgsVectorLayer(source, title, "ogr", options)
        if not layer.isValid():
            raise Problem(f"QGIS cannot read the layer {table} of {survey.path}; build it again, in a plainer folder")
        layer.setCrs(survey.crs if survey.crs.isValid() else QgsCoordinateReferenceSystem())
        layer.setReadOnly(True)
        if role == "water_table":
            _prepare_for_review(layer)
        if role not in present and layer.featureCount():
            if role in KINDS:
                _keep_rule(layer, KINDS[role])
            if role == "receivers":
                layer.setScaleBasedVisibility(True)
                layer.setMinimumScale(RECEIVERS_UP_TO)
            layer.setCustomProperty(ROLE, role)
            project.addMapLayer(layer, False)
            above = sum(other in present for other in list(TITLES)[:place])
            group.insertLayer(min(above, len(group.children())), layer).setExpanded(role in ("water_table", "ties"))
            present[role] = layer
        layer.triggerRepaint()


def show_review(review: Review) -> None:
    layer = layers_of(review.survey.path).get("water_table")
    if not layer or not layer.isValid():
        return
    changed = {
        QgsExpression.quotedString(f"{name}|{math.floor(station.distance * 1000 + 0.5)}"): station
        for name in review.reviewed_lines()
        for station, built in zip(review.line(name).stations, review.survey.line(name).stations)
        if (station.status, station.depth) != (built.status, built.depth)
    }
    for name, column in ((STATUS, "status"), (DEPTH, "depth")):
        pairs = ", ".join(f"{key}, {QgsExpression.quotedValue(getattr(each, column))}" for key, each in changed.items())
        formula = f"coalesce(map_get(map({pairs}), {KEY}), {column})" if changed else column
        if name in layer.fields().names():
            layer.updateExpressionField(layer.fields().indexOf(name), formula)
    _point_style(layer, "reviewed_" if changed else "")
    layer.triggerRepaint()


def _group(survey: Survey, present: dict[str, QgsVectorLayer]) -> QgsLayerTreeGroup:
    root = QgsProject.instance().layerTreeRoot()
    for node in filter(None, map(root.findLayer, present.values())):
        return node.parent()
    return root.insertGroup(0, survey.title)


def _keep_rule(layer: QgsVectorLayer, label: str) -> None:
    if isinstance(layer.renderer(), QgsRuleBasedRenderer):
        root = layer.renderer().rootRule()
        for rule in [rule for rule in root.children() if rule.label() != label]:
            root.removeChild(rule)


def _prepare_for_review(layer: QgsVectorLayer) -> None:
    for name, kind, column in ((STATUS, str, "status"), (DEPTH, float, "depth")):
        if name not in layer.fields().names():
            layer.addExpressionField(column, make_field(name, kind))
    if isinstance(layer.renderer(), QgsRuleBasedRenderer):
        root = layer.renderer().rootRule()
        if "edited in review" not in [rule.label() for rule in root.children()]:  # a style of format 1
            symbol = QgsMarkerSymbol.createSimple({"name": "diamond", "color": "#e69f00", "size": "5"})
            root.insertChild(0, QgsRuleBasedRenderer.Rule(symbol, 0, 0, "status = 'edited'", "edited in review"))


def _point_style(layer: QgsVectorLayer, prefix: str) -> None:
    """At the virtual fields, or at the file's own, which draw faster."""

    def rewritten(expression: str) -> str:
        return re.sub(r"\b(?:reviewed_)?(status|depth)\b", prefix + r"\1", expression)

    if isinstance(layer.renderer(), QgsRuleBasedRenderer):
        for rule in layer.renderer().rootRule().children():
            rule.setFilterExpression(rewritten(rule.filterExpression()))
    labels = layer.labeling()
    for part in labels.subProviders() if labels else ():
        settings = labels.settings(part)
        settings.fieldName = rewritten(settings.fieldName)
        labels.setSettings(settings, part)
