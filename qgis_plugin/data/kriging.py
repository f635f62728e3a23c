"""The reviewed water level between stations, with its error. It is the surface that velan contours."""

from __future__ import annotations

from itertools import product
from typing import Any, NamedTuple

import numpy as np
from qgis.core import QgsGeometry, QgsPointXY, QgsRectangle, QgsSpatialIndex

from .files import Problem
from .ground import LEVEL_DEVIATION, metres_per_unit
from .line import Line, Station
from .review import Review

# velan's usual settings of surveymap; its manual gives their reasons.
LINE_SHARE, NEARBY_SHARE, NEARBY_LENGTH, STEEPEST, EDIT_ERROR = 0.55, 0.3, 30.0, 0.2, 0.5
MOST_POINTS, POINTS_ON_A_LINE, USUAL_CELLS, MOST_CELLS = 800, 40, 200, 4_000_000


class Grid(NamedTuple):
    """Rows run from north to south."""

    extent: QgsRectangle
    levels: Any
    errors: Any
    unconfirmed: int  # stations


def water_grid(review: Review, cell: float, takes_possible: bool, feedback: Any) -> Grid:
    """`cell` is in metres, or 0 for one that suits the site. Cells that the stations do not support are NaN."""
    survey = review.survey
    lines = [review.line(name) for name in survey.paths]
    scale = np.array(metres_per_unit(survey, lines[0].stations[0].x, lines[0].stations[0].y))
    every = np.vstack([_rows(review, line, number, takes_possible) for number, line in enumerate(lines)])
    every[:, :2] *= scale
    good = every[np.isfinite(every[:, 2])]
    if len(good) < 2:
        raise Problem("fewer than two stations have a water table and an elevation, so there is no water level to map")
    reach = float(np.median([line.distances[-1] - line.distances[0] for line in lines])) / 2
    wells = _wells(survey.boreholes, scale, good, 2 * reach)
    count = min(POINTS_ON_A_LINE, max(MOST_POINTS // len(lines), 2))
    kept = (np.flatnonzero(good[:, 4] == number) for number in np.unique(good[:, 4]))
    rows = [own[np.unique(np.linspace(0, len(own) - 1, count).round().astype(int))] for own in kept]
    surface, known = Surface(np.vstack([good[np.concatenate(rows)], wells])), np.vstack([good, wells])[:, :2]

    margin = 2 * float(np.median([line.step for line in lines]))
    low, high = known.min(axis=0) - margin, known.max(axis=0) + margin
    cell = cell or float(f"{min((high - low).max() / USUAL_CELLS, margin):.1g}")
    width, height = (int(each) for each in np.ceil((high - low) / cell))
    if width * height > MOST_CELLS:
        raise Problem(f"cells of {cell:g} m would make {width} × {height} of them; choose larger ones")
    hull = QgsGeometry.fromMultiPointXY([QgsPointXY(*each) for each in known.tolist()]).convexHull().buffer(margin, 8)
    places, index = np.vstack([every, wells]), QgsSpatialIndex()
    for number, (x, y) in enumerate(places[:, :2].tolist()):
        index.addFeature(number, QgsRectangle(x, y, x, y))
    least = _least_errors(surface, places)
    levels, errors = np.full((2, height, width), np.nan)
    for row in range(height):
        if feedback.isCanceled():
            raise Problem("It was cancelled, and nothing was written")
        points = np.column_stack(
            [low[0] + cell * (np.arange(width) + 0.5), np.full(width, high[1] - cell * (row + 0.5))]
        )
        probes = [QgsPointXY(*each) for each in points.tolist()]
        numbers = [index.nearestNeighbor(probe, 1)[0] for probe in probes]
        nearest = places[numbers]
        # Ground that is nearer to a rejected or dry station than to any good one is left blank.
        inside = np.isfinite(nearest[:, 2]) & (np.hypot(*(nearest[:, :2] - points).T) <= reach)
        inside &= [hull.contains(probe) for probe in probes]
        levels[row, inside], errors[row, inside] = surface.at(points[inside])
        errors[row] = np.maximum(errors[row], least[numbers])
        feedback.setProgress(100 * row / height)
    corners = np.array([[low[0], high[1] - cell * height], [low[0] + cell * width, high[1]]]) / scale
    return Grid(QgsRectangle(*corners.ravel().tolist()), levels, errors, int(good[:, 5].sum()))


def _least_errors(surface: Surface, places: Any) -> Any:
    """The surface is smooth, so it may pass far from an odd station. Its 2σ there must still hold that station.

    A whole line that is off is not odd in this way: other lines or wells have overruled it.
    """
    misses = np.concatenate([surface.at(part[:, :2])[0] - part[:, 2] for part in np.array_split(places, 20)])
    least = np.zeros(len(places))
    for group in np.unique(places[np.isfinite(misses), 4]):
        rows = (places[:, 4] == group) & np.isfinite(misses)
        is_odd = np.abs(misses[rows] - np.median(misses[rows])) > places[rows, 3]
        least[rows] = is_odd * np.abs(misses[rows]) / 2
    return least


def _rows(review: Review, line: Line, number: int, takes_possible: bool) -> Any:
    """x, y, level, error, the line's number, and whether the level is unconfirmed."""
    ties = [tie for tie in review.survey.ties if line.name in (tie["line"], tie["other_line"])]
    misses = [abs(tie["mistie"]) for tie in ties if abs(tie["mistie"]) > 2 * (tie["mistie_error"] or np.inf)]
    least = max([0.05, *(miss / 2 for miss in misses)])  # a line is worth no more than its mis-tie shows

    def row(station: Station) -> list[float]:
        depth, is_possible = station.water_depth, station.is_unconfirmed
        is_missing = depth is None or station.elevation is None or (is_possible and not takes_possible)
        level = np.nan if is_missing else station.ground - (depth or 0)
        return [station.x, station.y, level, max(station.depth_error or EDIT_ERROR, least), number, is_possible]

    return np.array([row(station) for station in line.stations], float)


def _wells(holes: list[dict[str, Any]], scale: Any, good: Any, reach: float) -> Any:
    rows = []
    for number, hole in enumerate(holes):
        place, is_levelled = scale * (hole["x"], hole["y"]), None not in (hole["elevation"], hole["depth"])
        level = hole["elevation"] - hole["depth"] if is_levelled else hole.get("water_elevation")
        if level is not None and np.hypot(*(good[:, :2] - place).T).min() < reach:
            rows.append([*place, level, LEVEL_DEVIATION, -1 - number, 0])
    return np.array(rows, float).reshape(-1, 6)


class Surface:
    """Kriged about a plane. The stations of a line share most of their error."""

    def __init__(self, rows: Any) -> None:
        self._centre, self._mean = rows[:, :2].mean(axis=0), rows[:, 2].mean()
        points, errors, groups = rows[:, :2] - self._centre, rows[:, 3], rows[:, 4]
        self._points, levels = points, rows[:, 2] - self._mean
        shares = (groups[:, None] == groups) * (
            LINE_SHARE + NEARBY_SHARE * np.exp(-_gaps(points, points) / NEARBY_LENGTH)
        )
        # With one error in unequal parts, an odd level would seem to measure it, and would carry the whole line away.
        usual = np.array([np.median(errors[groups == group]) for group in groups])
        beyond = np.sqrt(np.maximum(errors**2 - usual**2, 0))
        shares += (1 - LINE_SHARE - NEARBY_SHARE) * np.eye(len(rows))
        noise = (np.outer(usual, usual) + np.outer(beyond, beyond)) * shares

        def cost(roughness: Any) -> float:
            covariance = noise + _prior(points, points, *roughness)
            return float(levels @ np.linalg.solve(covariance, levels) + np.linalg.slogdet(covariance)[1])

        heights, size = np.median(errors) * np.array([0.5, 1.5, 5, 15]), np.hypot(*np.ptp(points, axis=0))
        self._roughness = min(product(heights, size * np.array([0.08, 0.2, 0.5])), key=cost)
        self._whitening = np.linalg.inv(np.linalg.cholesky(noise + _prior(points, points, *self._roughness)))
        self._levels = self._whitening @ levels

    def at(self, places: Any) -> tuple[Any, Any]:
        places = places - self._centre
        shared = _prior(places, self._points, *self._roughness) @ self._whitening.T
        own = 901 * self._roughness[0] ** 2 + STEEPEST**2 * np.sum(places**2, axis=1)
        return self._mean + shared @ self._levels, np.sqrt((own - np.sum(shared**2, axis=1)).clip(0))


def _gaps(first: Any, second: Any) -> Any:
    return np.hypot(first[:, :1] - second[:, 0], first[:, 1:] - second[:, 1])


def _prior(first: Any, second: Any, height: float, length: float) -> Any:
    """A free level, a plane, and Matérn's 5/2 covariance."""
    gaps = np.sqrt(5) * _gaps(first, second) / length
    return height**2 * (900 + (1 + gaps + gaps**2 / 3) * np.exp(-gaps)) + STEEPEST**2 * first @ second.T
