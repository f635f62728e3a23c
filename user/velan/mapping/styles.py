"""Default QGIS styles, so that the GeoPackage looks right without a plugin."""

from itertools import pairwise
from xml.etree.ElementTree import Element, SubElement, tostring

import numpy as np

from velan.arrays import Array

# From viridis, which survives colour blindness and a grey printer. Shallow is light.
DEPTH_COLOURS = ("#fde725", "#5ec962", "#21918c", "#3b528b", "#440154")
INK, GREY = "#222222", "#9a9a9a"

Rule = tuple[str, str, dict[str, object]]  # label, filter, symbol


def water_table_style(depths: Array) -> str:
    standing = "coalesce(status, '') <> 'rejected'"
    believed = f"{standing} AND (interpretation IN ('water', 'possible') OR status = 'edited')"
    halo = _marker("circle", "#a9d3ec", 5.5, "0,0,0,0", 0)
    rules: list[Rule] = [("confirmed by a borehole", f"{standing} AND interpretation = 'water'", halo)]
    edges = depth_classes(depths)
    for index, (low, high) in enumerate(pairwise(edges)):
        colour = DEPTH_COLOURS[round(index * 4 / max(len(edges) - 2, 1))]
        within = f"{believed} AND depth >= {low:g} AND depth < {high:g}"
        rules.append((f"{low:g} to {high:g} m", within, _marker("circle", colour, 3, "0,0,0,0", 0)))
    rules += [
        ("rock", f"{standing} AND NOT ({believed}) AND interpretation = 'rock'", _marker("square", "#8c6d4f", 2.4)),
        (
            "unknown",
            f"{standing} AND NOT ({believed}) AND interpretation = 'unknown'",
            _marker("circle", "#ffffff", 2, GREY),
        ),
        ("rejected", "status = 'rejected'", _marker("cross2", "#d55e00", 2.6, "#d55e00", 0.5)),
    ]
    # A question mark keeps a depth from velocity alone from being read as a measured one.
    label = f"if({believed}, format_number(depth, 1) || ' m' || if(interpretation = 'water', '', '?'), '')"
    return _style("marker", rules, label)


def depth_classes(depths: Array) -> Array:
    """Round limits of at most five classes, none finer than half a metre."""
    if not len(depths):
        return np.zeros(0)
    for step in (0.5, 1, 2, 5, 10, 20, 50, 100, 1000):
        edges = step * np.arange(depths.min() // step, depths.max() // step + 2)
        if len(edges) <= len(DEPTH_COLOURS) + 1:
            break
    return edges


def plain_styles() -> dict[str, str]:
    receiver, shot = _marker("circle", INK, 0.8, INK, 0), _marker("star", "#d55e00", 3.6)
    return {
        "lines": _style("line", [("line", "", {"line_color": INK, "line_width": 0.3})], "line"),
        "stations": _style("marker", [("receiver", "kind = 'receiver'", receiver), ("shot", "kind = 'shot'", shot)]),
        "refractors": _style("marker", [("refractor", "", _marker("circle", GREY, 0.8, GREY, 0))]),
        "boreholes": _style(
            "marker", [("borehole", "", _marker("diamond", "#0072b2", 4))], "concat(name, ': ' || depth || ' m')"
        ),
        "contours": _style(
            "line", [("water level", "", {"line_color": "#0072b2", "line_width": 0.3})], "water_elevation"
        ),
    }


def _marker(shape: str, colour: str, size: float, outline: str = INK, width: float = 0.2) -> dict[str, object]:
    return {"name": shape, "color": colour, "size": size, "outline_color": outline, "outline_width": width}


def _style(kind: str, rules: list[Rule], label: str = "") -> str:
    root = Element("qgis", version="3.22.0", styleCategories="Symbology|Labeling", labelsEnabled=str(int(bool(label))))
    renderer = SubElement(root, "renderer-v2", type="RuleRenderer", symbollevels="1")
    rule_list, symbols = SubElement(renderer, "rules", key="root"), SubElement(renderer, "symbols")
    for number, (title, condition, look) in enumerate(rules):
        SubElement(rule_list, "rule", key=f"rule{number}", symbol=str(number), label=title, filter=condition)
        symbol = SubElement(symbols, "symbol", type=kind, name=str(number), alpha="1")
        options = SubElement(
            SubElement(symbol, "layer", {"class": f"Simple{kind.title()}", "enabled": "1", "pass": str(number)}),
            "Option",
            type="Map",
        )
        for name, value in look.items():
            SubElement(options, "Option", type="QString", name=name, value=str(value))
    if label:
        settings = SubElement(SubElement(root, "labeling", type="simple"), "settings")
        text = SubElement(
            settings,
            "text-style",
            fieldName=label,
            isExpression="1",
            fontSize="8",
            fontWeight="50",
            textColor="34,34,34,255",
            textOpacity="1",
        )
        SubElement(
            text, "text-buffer", bufferDraw="1", bufferSize="0.8", bufferColor="255,255,255,255", bufferOpacity="1"
        )
        SubElement(settings, "placement", placement="0" if kind == "marker" else "2", dist="2.5", placementFlags="10")
        SubElement(settings, "rendering", drawLabels="1", obstacle="1")
    return tostring(root, "unicode")
