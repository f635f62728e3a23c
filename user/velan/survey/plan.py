"""Points on the ground plan, and their distance along a line."""

from typing import TYPE_CHECKING

import numpy as np

from velan.data.arrays import Array

if TYPE_CHECKING:
    from pyproj import CRS

STEP, TRUE_ENOUGH = 100.0, 0.002  # m over which a scale is measured; and the share by which it may differ from 1


def looks_geographic(points: Array) -> bool:
    """Whether x and y are longitude and latitude: as metres, the whole line would fit on a table."""
    points = points[np.isfinite(points).all(axis=1)]
    if len(points) < 2 or not points[:, 1].all():
        return False
    return bool(np.all(np.abs(points) <= 180) and 0 < np.ptp(unwrapped(points), axis=0).max() < 0.2)


def unwrapped(degrees: Array) -> Array:
    """With longitudes that run on past 180°, so that a line across the antimeridian stays in one piece."""
    longitudes = degrees[np.isfinite(degrees[:, 0]), 0]
    if not len(longitudes) or np.ptp(longitudes) < 350:
        return degrees
    return degrees + np.outer(degrees[:, 0] < 0, [360, 0])


def wrapped(degrees: Array) -> Array:
    return degrees - np.outer(degrees[:, 0] > 180, [360, 0])


def to_metres(degrees: Array, centre: Array) -> Array:
    """Longitude and latitude as metres east and north of a centre, true to ground distance."""
    from pyproj import Geod

    origin = np.broadcast_to(centre, degrees.shape)
    bearing, _, length = Geod(ellps="WGS84").inv(*origin.T.tolist(), *degrees.T.tolist())
    angle = np.radians(bearing)
    return np.asarray(length)[:, None] * np.column_stack([np.sin(angle), np.cos(angle)])


def in_metres(points: Array, geographic: bool, crs: "CRS | None") -> Array:
    """Map points as true metres east and north of the first, whatever the unit and scale of their CRS."""
    metres, known = points.copy(), np.isfinite(points).all(axis=1)
    if known.any():
        first = points[known][0]
        metres[known] = (
            to_metres(points[known], first) if geographic else (points[known] - first) @ metric_at(first, crs)
        )
    return metres


def metric_at(point: Array, crs: "CRS | None") -> Array:
    """The matrix that takes a short step on the map to metres on the ground, along the map's own axes."""
    if crs is None or crs.is_geographic or not crs.axis_info:
        return np.eye(2)
    unit = crs.axis_info[0].unit_conversion_factor
    if not crs.is_projected:
        return unit * np.eye(2)
    from pyproj import Transformer

    corners = point + STEP / unit * np.array([[0, 0], [1, 0], [0, 1]])
    degrees = np.transpose(Transformer.from_crs(crs, 4326, always_xy=True).transform(*corners.T.tolist()))
    if not np.isfinite(degrees).all():
        return unit * np.eye(2)
    steps = to_metres(degrees[1:], degrees[0]) / STEP
    sizes, axes = np.linalg.eigh(steps @ steps.T)
    # National grids are true to a thousandth, which is less than any tape.
    if np.abs(np.sqrt(sizes) - 1).max() < TRUE_ENOUGH or not np.all((sizes > 1e-3) & (sizes < 1e3)):
        return unit * np.eye(2)
    return unit * axes * np.sqrt(sizes) @ axes.T


def path_lengths(vertices: Array) -> Array:
    return np.concatenate([[0], np.cumsum(np.hypot(*np.diff(vertices, axis=0).T))])


def project(points: Array, vertices: Array, distances: Array) -> tuple[Array, Array]:
    """Each point's distance along a path, prolonged at both ends, and its distance from the path."""
    points, index = np.unique(points, axis=0, return_inverse=True)
    steps = np.diff(vertices, axis=0)
    lowest, highest = np.zeros(len(steps)), np.ones(len(steps))
    lowest[0], highest[-1] = -np.inf, np.inf
    along, aside = np.empty(len(points)), np.empty(len(points))
    for row, point in enumerate(points):
        arms = point - vertices[:-1]
        share = np.clip(np.sum(arms * steps, axis=1) / np.maximum(np.sum(steps**2, axis=1), 1e-12), lowest, highest)
        gaps = np.hypot(*(arms - share[:, None] * steps).T)
        nearest = np.argmin(gaps)
        along[row] = distances[nearest] + share[nearest] * (distances[nearest + 1] - distances[nearest])
        aside[row] = gaps[nearest]
    return along[index.reshape(-1)], aside[index.reshape(-1)]


def path_through(receivers: Array) -> tuple[Array, Array]:
    """The vertices and distances of the line that these receivers mark, running in their order from 0."""
    points = np.unique(receivers, axis=0)
    centre = points.mean(axis=0)
    direction = np.linalg.svd(points - centre, full_matrices=False)[2][0]
    steps = np.diff(receivers, axis=0) @ direction
    direction = -direction if np.sum(np.sign(steps)) < 0 else direction
    along = (points - centre) @ direction
    aside = (points - centre) @ np.array([-direction[1], direction[0]])
    # Survey noise on a straight line would lengthen a path drawn through every point.
    if np.abs(aside).max() <= 0.02 * np.ptp(along):
        vertices = centre + np.outer([along.min(), along.max()], direction)
    else:
        vertices = points[np.argsort(along)]
    return vertices, path_lengths(vertices)
