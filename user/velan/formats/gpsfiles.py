"""GPX, KML and GeoJSON. They are read here and not by GDAL, so that no link in them is ever followed."""

import json
import math
import re
from collections.abc import Iterator
from typing import Any
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from velan.data.errors import VelanError
from velan.data.findings import warn
from velan.formats.features import Feature, Layer, features_of

WGS84 = "EPSG:4326"
# What a GPS or a globe keeps about a point for its own use.
DISPLAY = {"sym", "link", "text", "DisplayMode", "visibility", "styleUrl", "open"}


def is_xml(text: str) -> bool:
    return bool(re.match(r"\s*<(\?xml|!|(\w+:)?(gpx|kml)\b|OGRVRT)", text))


def is_json(text: str) -> bool:
    return bool(re.match(r'\s*\{\s*"', text))


def xml_layers(text: str, name: str) -> list[Layer]:
    if "<!ENTITY" in text:
        raise VelanError(f"{name} defines XML entities, which are not read; save it again as plain GPX or KML")
    root = ElementTree.fromstring(text.lstrip())
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    if root.tag == "gpx":
        return _gpx(root)
    if root.tag not in ("kml", "Document", "Folder"):
        raise VelanError(f"{name} is XML, but neither GPX nor KML; save it as one of those, or as CSV")
    if root.find(".//NetworkLink") is not None:
        warn("links-unread", file=name)
    return [Layer("placemarks", _kml(root), WGS84)]


def _leaves(element: Element) -> dict[str, str]:
    return {each.tag: each.text or "" for each in element.iter() if not len(each) and each.tag not in DISPLAY}


def _gpx(root: Element) -> list[Layer]:
    def vertex(point: Element) -> tuple[float, ...]:
        return float(point.attrib["lon"]), float(point.attrib["lat"]), float(point.findtext("ele") or "nan")

    features = [
        Feature("point", [vertex(each)], {k: v for k, v in _leaves(each).items() if k not in ("wpt", "ele")})
        for each in root.iter("wpt")
    ]
    # A route was laid out on purpose; a track is only where someone walked.
    for tag in ("rte", "trk"):
        sort = "other" if any(each.sort == "line" for each in features) else "line"
        lines = [([*map(vertex, each.iter(f"{tag}pt"))], each.findtext("name")) for each in root.iter(tag)]
        features += [Feature(sort, vertices, {"name": title}) for vertices, title in lines if vertices]
    return [Layer("waypoints", features, WGS84)]


def _kml(root: Element) -> list[Feature]:
    found = [
        (folder.findtext("name") or "", feature)
        for folder in root.iter()
        for mark in folder.findall("Placemark")
        for feature in _placemark(mark)
    ]
    if len({folder for folder, each in found if each.sort == "point"}) < 2:
        return [each for _, each in found]
    # Crews keep each line's points in a folder.
    return [
        each._replace(attributes={"line": folder, **each.attributes}) if each.sort == "point" else each
        for folder, each in found
    ]


def _placemark(mark: Element) -> Iterator[Feature]:
    attributes = {tag: mark.findtext(tag) for tag in ("name", "description") if mark.findtext(tag)}
    given = {each.attrib["name"]: each.findtext("value") for each in mark.iter("Data")}
    given |= {each.attrib["name"]: each.text for each in mark.iter("SimpleData")}
    attributes = {key: value for key, value in attributes.items() if key not in map(str.lower, given)} | given
    for shape in mark.iter():
        if shape.tag in ("Point", "LineString", "Track"):
            words = re.sub(r"\s*,\s*", ",", shape.findtext("coordinates") or "").split()
            rows = [word.split(",") for word in words] + [(each.text or "").split() for each in shape.iter("coord")]
            mode = shape.findtext("altitudeMode") or ""
            vertices = [(float(x), float(y), _altitude(float(z[0] or 0) if z else 0, mode)) for x, y, *z in rows]
            if vertices:
                yield Feature("point" if shape.tag == "Point" else "line", vertices, attributes)
        elif shape.tag in ("Polygon", "Model"):
            yield Feature("other", [], attributes)


def _altitude(value: float, mode: str) -> float:
    """A height over the ground is no elevation, and a point that was only clicked has 0."""
    return math.nan if mode.startswith("relative") or (not value and mode != "absolute") else value


def json_layers(text: str, name: str) -> list[Layer]:
    root = json.loads(text)
    if "type" not in root or root["type"] == "Topology":
        raise VelanError(f"{name} is JSON, but not GeoJSON; save it as that, or as CSV")
    features = []
    for each in root["features"] if root["type"] == "FeatureCollection" else [root]:
        attributes = {key: _plain(value) for key, value in (each.get("properties") or {}).items()}
        if "id" in each and "id" not in map(str.lower, attributes):
            attributes["id"] = each["id"]
        features += features_of(each.get("geometry") if each["type"] == "Feature" else each, attributes)
    stated = (root.get("crs") or {}).get("properties", {"name": WGS84})
    if not (
        code := re.fullmatch(r"(?:[\w:./]*[:/])?(EPSG|OGC)\b[\w:./]*?[:/](\w+)", str(stated.get("name", "")), re.I)
    ):
        raise VelanError(f"{name} gives its coordinate system by a link or an unknown name; save it in WGS 84")
    crs = WGS84 if code[2] == "CRS84" else f"{code[1].upper()}:{code[2]}"
    # Grid coordinates are often saved with no system, though the standard forbids it.
    is_grid = not root.get("crs") and any(abs(x) > 360 for each in features for x, *_ in each.vertices)
    return [Layer("features", features, None if is_grid else crs)]


def _plain(value: Any) -> Any:
    return json.dumps(value, ensure_ascii=False) if isinstance(value, dict | list) else value
