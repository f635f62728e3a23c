"""Water or rock by the ground roll: its image with both models' curves, and the sections of vs and Poisson's ratio."""

from __future__ import annotations

import math
from bisect import bisect_right
from typing import Any, Mapping, Sequence

from qgis.PyQt.QtCore import QRectF
from qgis.PyQt.QtGui import QColor, QImage, QPainter

from ..data.line import Line
from .chart import DOTTED, INK, RED, SOLID, WATER, WHITE, Chart, Scale, frame_in, padded

Rows = Sequence[Mapping[str, Any]]
MODELS = {"water": WATER, "rock": RED, "best": "#009e73"}
SPEED_COLOURS = ("#fffbe6", "#f7e3a1", "#eab66e", "#cf8457", "#a05f55")
# Dry, between, and saturated: vp/vs of 2.3 and of 2.9.
POISSON_EDGES, POISSON_COLOURS = (0.38, 0.43), ("#e6c98f", "#e8eff0", "#6fb0d8")


def dispersion(painter: QPainter, area: QRectF, line: Line, index: int, panels: Rows, picks: Rows, models: Rows) -> str:
    images = [panel for panel in panels if panel["name"] == "dispersion"]
    if not images:
        return "The survey has no ground roll for this line."
    panel = min(images, key=lambda each: abs(each["distance"] - line.distances[index]))
    picks, models = (_of_window(rows, panel["distance"]) for rows in (picks, models))
    edges = [panel[f"{side}_edge"] for side in ("left", "right", "top", "bottom")]
    chart = Chart(painter, Scale(frame_in(area), edges[0], edges[1], edges[3], edges[2]))
    names = [name for name in MODELS if any(row["model"] == name for row in models)]
    with chart.inside():
        chart.image(QImage.fromData(panel["png"]), edges[0], edges[1], edges[2], edges[3], 0.6)
        for name in names:
            for mode, style in enumerate((SOLID, DOTTED)):
                rows = [row for row in models if (row["model"], row["mode"]) == (name, mode)]
                chart.curve(_points(rows), MODELS[name], 1.6, style)
        chart.marks(_points(picks), "circle", INK, WHITE, 1.5)
    chart.axes("Frequency (Hz)", "Phase velocity (m/s)")
    chart.key([("picked", "circle", INK, WHITE)] * bool(picks) + [(name, "line", MODELS[name], "") for name in names])
    about = f"Ground roll about {panel['distance']:.0f} m"
    if not picks:
        return f"{about}: no curve could be picked."
    return about + (", with the best curves of water and of rock. Dotted is the next mode." * ("water" in names) or ".")


def sections(painter: QPainter, area: QRectF, line: Line, index: int, cells: Rows) -> str:
    if not cells:
        return "The ground roll gave no stiffness (S velocity, vs) on this line."
    along, depths = (sorted({cell[name] for cell in cells}) for name in ("distance", "depth"))
    wide, high = (max((b - a for a, b in zip(each, each[1:])), default=2.0) / 2 for each in (along, depths))
    low, top = min(cell["vs"] for cell in cells), max(cell["vs"] for cell in cells)
    steps = len(SPEED_COLOURS)
    speeds = [round(low * (max(top / low, 1.5)) ** (step / steps), -1) for step in range(1, steps)]
    shown = (
        ("vs", speeds, SPEED_COLOURS, ["vs", *(f"{each:g}" for each in speeds)]),
        ("poisson", POISSON_EDGES, POISSON_COLOURS, ["Poisson's ratio", *(f"{each:g}" for each in POISSON_EDGES)]),
    )
    half, here = area.height() / 2, line.distances[index]
    for part, (name, edges, colours, labels) in zip(
        (area.adjusted(0, 0, 0, 6 - half), area.adjusted(0, half - 10, 0, 0)), shown
    ):
        chart = Chart(painter, Scale(frame_in(part), *padded(along, 0), depths[-1] + high, 0))
        with chart.inside():
            painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)  # or seams show between the cells
            for cell in (cell for cell in cells if cell[name] is not None):
                corners = (
                    chart.scale.point(cell["distance"] + way * wide, cell["depth"] + way * high) for way in (-1, 1)
                )
                painter.fillRect(QRectF(*corners), QColor(colours[bisect_right(edges, cell[name])]))
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            for run in line.runs(lambda each: line.stations[each].seismic_depth is not None):
                chart.curve([(line.distances[each], line.stations[each].seismic_depth or 0) for each in run], INK)
            chart.curve([(here, 0), (here, 2 * depths[-1])], RED, 0.8)
        chart.axes("Distance (m)" * (name == "poisson"), "Depth (m)")
        chart.key((label, "band", "", colour) for label, colour in zip(labels, colours))
    return "Above is the ground's stiffness, as S velocity in m/s. Below, blue is saturated ground."


def _of_window(rows: Rows, centre: float) -> Rows:
    """The nearest curve, unless that is of another window. A user's own may have no distance, and serve them all."""
    gaps = [0 if row["distance"] is None else abs(row["distance"] - centre) for row in rows]
    least = min(gaps, default=0)
    return [row for row, gap in zip(rows, gaps) if gap == least and gap <= (row["width"] or math.inf) / 5]


def _points(rows: Rows) -> list[tuple[float, float]]:
    return [(row["frequency"], row["velocity"]) for row in rows if row["frequency"] and row["velocity"]]
