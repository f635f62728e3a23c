"""First arrivals through irregular layers as shortest paths in a graph: no delay times, no plane waves."""

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import dijkstra


def shortest_times(sources, receivers, surfaces, velocities, step=0.5):
    """A picks table for every source and receiver. `surfaces` give the elevation of the ground and of each boundary."""
    ends = np.concatenate([sources, receivers])
    along = np.union1d(np.arange(ends.min() - 20, ends.max() + 20, step), ends)
    count = len(along)
    levels = np.array([surface(along) + 0 * along for surface in surfaces])
    points = np.column_stack([np.tile(along, len(surfaces)), levels.ravel()])
    first, second, speeds = [], [], []
    for layer, velocity in enumerate(velocities):
        top = layer * count + np.arange(count)
        first += [top[:-1]]
        second += [top[1:]]
        speeds += [np.full(count - 1, velocity)]
        if layer + 1 < len(velocities):
            above, below = np.nonzero(np.abs(along[:, None] - along) < 3 * np.max(levels[layer] - levels[layer + 1]))
            first += [top[above]]
            second += [top[below] + count]
            speeds += [np.full(len(above), velocity)]
    first, second, speeds = map(np.concatenate, (first, second, speeds))
    first, second = first.astype("i4"), second.astype("i4")  # as older versions of scipy need
    graph = coo_array((np.hypot(*(points[first] - points[second]).T) / speeds, (first, second)), (len(points),) * 2)
    times = dijkstra(graph.tocsr(), directed=False, indices=np.searchsorted(along, sources))
    picks = {
        "source_distance": np.repeat(sources, len(receivers)),
        "receiver_distance": np.tile(receivers, len(sources)),
    }
    picks |= {
        f"{end}_elevation": surfaces[0](picks[f"{end}_distance"]) + 0 * picks[f"{end}_distance"]
        for end in ("source", "receiver")
    }
    return picks | {"time": times[:, np.searchsorted(along, receivers)].ravel()}


def random_line(seed):
    """Noisy picks over two or three wavy layers, and the true depth and velocity of the last."""
    random = np.random.default_rng(seed)
    depth = random.uniform(4, 25)
    velocities = [random.uniform(300, 500), random.uniform(750, 1000), random.uniform(1600, 2800)]
    length = depth * random.uniform(8, 14)
    receivers = np.linspace(0, length, random.choice([24, 48])).round(2)
    half = receivers[1] / 2
    sources = np.r_[
        -0.2 * length, -half, receivers[len(receivers) * np.arange(1, 4) // 4] - half, length + half, 1.2 * length
    ]

    def wave(size):
        phase, period = random.uniform(0, 2 * np.pi), random.uniform(0.6, 2) * length
        return lambda x: size * np.sin(2 * np.pi * x / period + phase)

    hills, soil, relief = wave(0.08 * depth), wave(0.04 * depth), wave(0.1 * depth)
    tilt = random.uniform(-0.015, 0.015)
    surfaces = [
        hills,
        lambda x: hills(x) + soil(x) - 0.22 * depth,
        lambda x: relief(x) - depth + tilt * (x - length / 2),
    ]
    if seed % 2:
        del surfaces[1], velocities[1]
    picks = shortest_times(sources.round(2), receivers, surfaces, velocities, step=depth / 20)
    noise = random.uniform(0.0002, 0.001)
    picks["time"] += noise * random.standard_normal(len(picks["time"]))
    picks["time"] += np.repeat(random.normal(0, 0.0003, len(sources)), len(receivers))
    return picks, lambda x: surfaces[0](x) - surfaces[-1](x), velocities
