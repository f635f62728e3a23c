"""Run by QGIS's own Python: prints each layer's CRS, and the legend entries under which its features are drawn."""

import json
import sys

from qgis.core import QgsApplication, QgsExpression, QgsExpressionContext, QgsVectorLayer

application = QgsApplication([], False)
application.initQgis()
found = {}
for name in ("lines", "stations", "water_table", "refractors", "boreholes", "contours"):
    layer = QgsVectorLayer(f"{sys.argv[1]}|layername={name}", name)
    drawn, labels, context = [], [], QgsExpressionContext()
    for feature in layer.getFeatures():
        context.setFeature(feature)
        rules = layer.renderer().rootRule().children()
        drawn.append(
            [rule.label() for rule in rules if QgsExpression(rule.filterExpression() or "1").evaluate(context)]
        )
        if layer.labelsEnabled():
            settings = layer.labeling().settings(layer.labeling().subProviders()[0])
            labels.append(QgsExpression(settings.fieldName).evaluate(context))
    found[name] = {"crs": layer.crs().authid(), "drawn": drawn, "labels": labels}
print(json.dumps(found))
