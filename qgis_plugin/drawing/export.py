"""A profile as a file."""

from __future__ import annotations

from pathlib import Path

from qgis.PyQt.QtCore import QBuffer, QIODevice, QRectF
from qgis.PyQt.QtGui import QImage, QPainter

from ..data.files import Problem, write_csv, write_whole
from ..data.line import Line
from .profile import Profile

# Image pixels to one of the screen's, which is enough for print.
DETAIL = 3
FORMATS = (".png", ".jpg", ".jpeg")


def profile_image(profile: Profile, width: int, height: int, suffix: str = ".png") -> bytes:
    if suffix.lower() not in FORMATS:
        raise Problem(f"a profile cannot be saved as {suffix}; end the name with .png or .jpg")
    image = QImage(DETAIL * width, DETAIL * height, QImage.Format.Format_RGB32)
    painter = QPainter(image)
    try:
        painter.scale(DETAIL, DETAIL)
        profile.paint(painter, QRectF(0, 0, width, height))
    finally:
        painter.end()
    stream = QBuffer()
    stream.open(QIODevice.OpenModeFlag.WriteOnly)
    image.save(stream, suffix[1:].upper())
    return bytes(stream.data())


def save_image(profile: Profile, path: Path, width: int, height: int) -> None:
    write_whole(path, profile_image(profile, width, height, path.suffix))


def save_table(line: Line, path: Path) -> None:
    """A row for each station. A depth that does not stand as the water table's is left empty."""
    layers = sorted({each.layer for refractions in line.refractions for each in refractions})
    headings = ["line", "distance", "x", "y", "elevation", "depth", "depth_error", "water_elevation"]
    headings += ["interpretation", "status", "note", *(f"layer_{layer:g}_depth" for layer in layers)]
    rows = []
    for station, refractions in zip(line.stations, line.refractions):
        sample, depths = line.sample(station.distance), {each.layer: each.depth for each in refractions}
        found = sample.elevation, sample.depth, sample.depth_error, sample.level
        words = station.interpretation, station.status, station.note
        rows.append([line.name, station.distance, station.x, station.y, *found, *words, *map(depths.get, layers)])
    write_csv(path, headings, rows)
