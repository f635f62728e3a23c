"""First arrivals in two dimensions, as shortest paths through a mesh that follows the ground.

The mesh has upright columns. Its rows may have any shape, and two rows at one level make a sharp boundary.
A first arrival along a line hardly ever turns back, so the paths are found column by column, with no queue.
"""

from typing import NamedTuple

import numpy as np

from velan.data.arrays import Array
from velan.numerics.compiling import compiled, helper

# The steps that a path can take, as (columns, rows). Their directions are about 10° apart in square cells.
_STEEP = [(1, rows) for rows in (*range(9), 10, 12, 15)]
_SHALLOW = [(2, 3), (3, 2), (2, 1), (3, 1), (4, 1), (6, 1), (10, 1)]
STEPS = np.array(sorted({(columns, sign * rows) for columns, rows in _STEEP + _SHALLOW for sign in (1, -1)}))
_FROM_ABOVE, _FROM_BELOW = -1, -2


class Mesh(NamedTuple):
    """Slowness is linear between the nodes."""

    distances: Array  # of the columns, rising
    levels: Array  # columns × rows: elevations, from the ground down
    slownesses: Array  # columns × rows


class Rates(NamedTuple):
    """How a mesh depends on its parameters. Each column has its own, interpolated between two knots."""

    levels: Array  # columns × rows × parameters
    slownesses: Array
    places: Array  # of each column among the knots: 2.5 is midway between the third and the fourth


class Rays:
    """The first arrivals through one mesh. Sources and receivers are given as columns, and stand on the ground."""

    def __init__(self, mesh: Mesh) -> None:
        self.mesh = Mesh(*(np.ascontiguousarray(part, float) for part in mesh))
        if not (np.isfinite(mesh.levels).all() and np.all((mesh.slownesses > 0) & (mesh.slownesses < np.inf))):
            raise ValueError("a mesh needs finite levels and positive slownesses")  # or a ray would never end
        self._costs = _step_times(*self.mesh, STEPS)

    def from_source(self, source: int, receivers: Array) -> tuple[Array, Array]:
        """The time at each receiver, and the step by which the wave reaches each node."""
        times, steps = _sweep(*self.mesh[1:], self._costs, STEPS, source, receivers.min(), receivers.max())
        return times[receivers, 0], steps

    def derivatives(self, source: int, receivers: Array, steps: Array, rates: Rates) -> Array:
        """Receivers × knots × parameters: how the times change with the parameters."""
        return _derivatives(*self.mesh, STEPS, steps, source, receivers, *rates)

    def lengths(self, source: int, receivers: Array, steps: Array) -> Array:
        """Columns × rows: the length of these rays that falls to each node."""
        by_level, by_slowness = np.zeros((2, *steps.shape))
        for receiver in receivers:
            _follow(*self.mesh, STEPS, steps, source, receiver, by_level, by_slowness)
        return by_slowness


@helper
def _between(values: Array, column: int, row: float) -> float:
    upper = min(int(row), values.shape[1] - 2)
    return values[column, upper] + (row - upper) * (values[column, upper + 1] - values[column, upper])


@helper
def _time_down(vertical: Array, depths: Array, means: Array, strip: int, row: float) -> float:
    upper = int(row)
    below = _between(depths, strip, row) - depths[strip, upper]
    return vertical[strip, upper] + below * (means[strip, upper] + _between(means, strip, row)) / 2


@compiled
def _step_times(distances: Array, levels: Array, slownesses: Array, steps: Array) -> Array:
    """Columns × steps × rows: the time of each step, by the node at its left end."""
    columns, rows = levels.shape
    # Down each strip between two columns: the depth, the slowness, and the vertical time.
    depths = -(levels[1:] + levels[:-1]) / 2
    means, vertical = (slownesses[1:] + slownesses[:-1]) / 2, np.zeros((columns - 1, rows))
    for strip in range(columns - 1):
        for row in range(1, rows):
            thickness = depths[strip, row] - depths[strip, row - 1]
            vertical[strip, row] = (
                vertical[strip, row - 1] + thickness * (means[strip, row] + means[strip, row - 1]) / 2
            )
    costs = np.zeros((columns, len(steps), rows))
    for column in range(columns - 1):
        for step in range(len(steps)):
            across, down = steps[step, 0], steps[step, 1]
            first, last = max(0, -down), min(rows, rows - down)
            for part in range(across if column + across < columns else 0):
                strip, start, end = column + part, down * part / across, down * (part + 1) / across
                width = distances[strip + 1] - distances[strip]
                for row in range(first, last):
                    rise = _between(levels, strip + 1, row + end) - _between(levels, strip, row + start)
                    mean = _between(means, strip, row + (start + end) / 2)
                    if abs(down) > 1:  # it crosses rows on the way
                        thickness = _between(depths, strip, row + end) - _between(depths, strip, row + start)
                        if abs(thickness) > 1e-9:
                            time = _time_down(vertical, depths, means, strip, row + end)
                            mean = (time - _time_down(vertical, depths, means, strip, row + start)) / thickness
                    costs[column, step, row] += mean * np.sqrt(width * width + rise * rise)
    return costs


@compiled
def _sweep(
    levels: Array, slownesses: Array, costs: Array, steps: Array, source: int, first: int, last: int
) -> tuple[Array, Array]:
    rows = levels.shape[1]
    times, came_by = np.full(levels.shape, np.inf), np.zeros(levels.shape, np.int8)
    times[source, 0] = 0
    for way, end in ((1, max(last, source)), (-1, min(first, source))):
        for column in range(source, end + way, way):
            here, by = times[column], came_by[column]
            for step in range(len(steps)):
                across, down = steps[step, 0], way * steps[step, 1]
                if across > abs(column - source):
                    break
                before, cost = times[column - way * across], costs[min(column, column - way * across), step]
                shift = down if way > 0 else 0
                for row in range(max(0, down), min(rows, rows + down)):
                    time = before[row - down] + cost[row - shift]
                    if time < here[row]:
                        here[row], by[row] = time, step
            for row in range(1, rows):
                time = here[row - 1] + _upright_time(levels, slownesses, column, row - 1)
                if time < here[row]:
                    here[row], by[row] = time, _FROM_ABOVE
            for row in range(rows - 2, -1, -1):
                time = here[row + 1] + _upright_time(levels, slownesses, column, row)
                if time < here[row]:
                    here[row], by[row] = time, _FROM_BELOW
    return times, came_by


@helper
def _upright_time(levels: Array, slownesses: Array, column: int, row: int) -> float:
    thickness = abs(levels[column, row] - levels[column, row + 1])  # rounding must not make a time negative
    return thickness * (slownesses[column, row] + slownesses[column, row + 1]) / 2


@compiled
def _derivatives(
    distances: Array,
    levels: Array,
    slownesses: Array,
    steps: Array,
    came_by: Array,
    source: int,
    receivers: Array,
    level_rates: Array,
    slowness_rates: Array,
    places: Array,
) -> Array:
    """By Fermat's principle, only the change of time along the ray's own path counts."""
    result = np.zeros((len(receivers), int(places[-1]) + 2, level_rates.shape[2]), np.float32)
    by_level, by_slowness = np.zeros(levels.shape), np.zeros(levels.shape)
    for ray in range(len(receivers)):
        _follow(distances, levels, slownesses, steps, came_by, source, receivers[ray], by_level, by_slowness)
        for column in range(min(source, receivers[ray]), max(source, receivers[ray]) + 1):
            knot = int(places[column])
            share = places[column] - knot
            for row in range(levels.shape[1]):
                if by_level[column, row] or by_slowness[column, row]:
                    for each in range(level_rates.shape[2]):
                        rate = by_level[column, row] * level_rates[column, row, each]
                        rate += by_slowness[column, row] * slowness_rates[column, row, each]
                        result[ray, knot, each] += (1 - share) * rate
                        result[ray, knot + 1, each] += share * rate
                    by_level[column, row] = by_slowness[column, row] = 0
    return result


@compiled
def _follow(
    distances: Array,
    levels: Array,
    slownesses: Array,
    steps: Array,
    came_by: Array,
    source: int,
    receiver: int,
    by_level: Array,
    by_slowness: Array,
) -> None:
    """Follow one ray back, and add how its time changes with each node's level and slowness."""
    column, row, way = receiver, 0, 1 if receiver > source else -1
    while column != source or row:
        step = came_by[column, row]
        across = 0 if step < 0 else steps[step, 0]
        down = 1 if step == _FROM_ABOVE else -1 if step == _FROM_BELOW else way * steps[step, 1]
        parts = max(across, 1)
        for part in range(parts):
            near, far = column - way * min(part, across), column - way * min(part + 1, across)
            ends = row - down * part / parts, row - down * (part + 1) / parts
            _add_piece(distances, levels, slownesses, near, far, ends[0], ends[1], by_level, by_slowness)
        column, row = column - way * across, row - down


@helper
def _add_piece(
    distances: Array,
    levels: Array,
    slownesses: Array,
    near: int,
    far: int,
    start: float,
    end: float,
    by_level: Array,
    by_slowness: Array,
) -> None:
    """The derivatives of a straight piece of ray, whose time is its length times its mean slowness."""
    rise = _between(levels, far, end) - _between(levels, near, start)
    length = np.sqrt((distances[far] - distances[near]) ** 2 + rise**2)
    top, bottom = min(start, end), max(start, end)
    thickness = mean = 0.0
    for column in (near, far):
        thickness += _between(levels, column, top) - _between(levels, column, bottom)
    for column in (near, far):
        if thickness <= 1e-9:
            mean += _between(slownesses, column, (top + bottom) / 2) / 2
            _share_out(by_slowness, column, (top + bottom) / 2, length / 2)
            continue
        for cell in range(int(top), int(np.ceil(bottom))):
            upper, lower = max(top, cell), min(bottom, cell + 1)
            share = (_between(levels, column, upper) - _between(levels, column, lower)) / thickness
            slowness = _between(slownesses, column, (upper + lower) / 2)
            mean += share * slowness
            _share_out(by_slowness, column, (upper + lower) / 2, share * length)
            _share_out(by_level, column, upper, length * slowness / thickness)
            _share_out(by_level, column, lower, -length * slowness / thickness)
    if thickness > 1e-9:
        for column in (near, far):
            _share_out(by_level, column, top, -length * mean / thickness)
            _share_out(by_level, column, bottom, length * mean / thickness)
    if length > 0:
        _share_out(by_level, far, end, mean * rise / length)
        _share_out(by_level, near, start, -mean * rise / length)


@helper
def _share_out(values: Array, column: int, row: float, amount: float) -> None:
    upper = min(int(row), values.shape[1] - 2)
    values[column, upper] += (1 - (row - upper)) * amount
    values[column, upper + 1] += (row - upper) * amount
