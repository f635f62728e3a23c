"""A profile for CAD: distance across and elevation up, in metres, with a layer for each kind of line."""

from __future__ import annotations

import re
import tempfile
from pathlib import Path
from typing import Iterator, Sequence

from ..data.surfaces import surfaces_of
from .chart import GREY, INK, WATER
from .profile import Profile

Points = Sequence[Sequence[float]]


def profile_dxf(profile: Profile) -> bytes:
    from osgeo import ogr

    line = profile.line
    height = (line.distances[-1] - line.distances[0]) / 100
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "profile.dxf")
        file = ogr.GetDriverByName("DXF").CreateDataSource(str(path), ["INSUNITS=METERS"] * _knows_units())
        entities = file.CreateLayer("entities")

        def add(layer: str, points: Points, style: str) -> None:
            shape = ogr.Geometry(ogr.wkbLineString if len(points) > 1 else ogr.wkbPoint)
            for x, y in points:
                shape.AddPoint_2D(x, y)
            feature = ogr.Feature(entities.GetLayerDefn())
            feature.SetField("Layer", layer)
            feature.SetGeometry(shape)
            feature.SetStyleString(style)
            entities.CreateFeature(feature)

        for layer, points, colour in _curves(profile):
            add(layer, points, f"PEN(c:{colour})")
        labels = [(hole.label, hole.distance, profile.ends_of(hole)[0] + height) for hole in profile.boreholes]
        labels.append((line.name, line.distances[0], max(each.ground for each in line.stations) + 4 * height))
        for words, x, y in labels:
            plain = re.sub(r'["\\{}\x00-\x1f]', " ", words)  # which GDAL's styles or CAD would read as commands
            add("labels", [(x, y)], f'LABEL(t:"{plain}",s:{height:.3f}g,c:{INK})')
        file.Destroy()  # which finishes it
        return path.read_bytes()


def _knows_units() -> bool:
    from osgeo import gdal

    return "INSUNITS" in (gdal.GetDriverByName("DXF").GetMetadataItem("DMD_CREATIONOPTIONLIST") or "")


def _curves(profile: Profile) -> Iterator[tuple[str, Points, str]]:
    line = profile.line
    for name, layer, indices, levels in surfaces_of(line):
        along = [line.distances[index] for index in indices]
        yield f"{name} {layer:g}" if layer else name, list(zip(along, levels)), WATER if "water" in name else INK
    stations = line.stations
    for run in line.runs(lambda index: None not in (stations[index].water_depth, stations[index].depth_error)):
        for errors in (-2, 2) if len(run) > 1 else ():
            yield "water table 2 sigma", profile.levels(run, errors), GREY
    for hole in profile.boreholes:
        top, foot = profile.ends_of(hole)
        yield "boreholes", [(hole.distance, top), (hole.distance, foot)], INK
        if hole.depth is not None:
            yield "borehole water", [(hole.distance + side * line.step / 2, foot) for side in (-1, 1)], WATER
