"""A profile as a file."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.PyQt.QtCore import QBuffer, QIODevice, QMarginsF, QRectF, QSize, QSizeF
from qgis.PyQt.QtGui import QImage, QPageSize, QPainter, QPdfWriter

from ..data.files import Problem, write_csv, write_whole
from ..data.line import Line
from .dxf import profile_dxf
from .profile import Profile

# Image pixels to one of the screen's, which is enough for print.
DETAIL, PIXELS_IN_INCH = 3, 96
FORMATS = (".png", ".jpg", ".jpeg", ".svg", ".pdf", ".dxf")


def profile_image(profile: Profile, width: int, height: int, suffix: str = ".png") -> bytes:
    suffix, stream = suffix.lower(), QBuffer()
    if suffix not in FORMATS:
        raise Problem(f"a profile cannot be saved as {suffix}; end the name with .pdf, .svg, .dxf, .png, .jpg or .csv")
    if suffix == ".dxf":
        return profile_dxf(profile)
    stream.open(QIODevice.OpenModeFlag.WriteOnly)
    device = _device(suffix, stream, width, height)
    painter = QPainter(device)
    try:
        if suffix != ".svg":
            painter.scale(DETAIL, DETAIL)
        profile.paint(painter, QRectF(0, 0, width, height))
    finally:
        painter.end()
    if isinstance(device, QImage):
        device.save(stream, suffix[1:].upper())
    return bytes(stream.data())


def _device(suffix: str, stream: QBuffer, width: int, height: int) -> Any:
    if suffix == ".pdf":
        page = QPdfWriter(stream)
        page.setPageSize(
            QPageSize(
                QSizeF(width, height) / PIXELS_IN_INCH, QPageSize.Unit.Inch, "", QPageSize.SizeMatchPolicy.ExactMatch
            )
        )
        page.setPageMargins(QMarginsF())
        page.setResolution(DETAIL * PIXELS_IN_INCH)
        return page
    if suffix == ".svg":
        from qgis.PyQt.QtSvg import QSvgGenerator

        drawing = QSvgGenerator()
        drawing.setOutputDevice(stream)
        drawing.setResolution(PIXELS_IN_INCH)
        drawing.setSize(QSize(width, height))
        drawing.setViewBox(QRectF(0, 0, width, height))
        return drawing
    return QImage(DETAIL * width, DETAIL * height, QImage.Format.Format_RGB32)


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
