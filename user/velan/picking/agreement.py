"""What the neighbouring traces and the other shots say about each first break."""

import numpy as np
from scipy import sparse

from velan.arrays import Array, robust_deviation, usual_step
from velan.interpolation import interpolation
from velan.picking.onsets import CLEAN, Onsets

MOST_NODES = 150
OFFSET_KNOTS = 10
USUAL_SOIL = 300.0


def latest_times(offsets: Array, heights: Array, onsets: Onsets, clear: Array, period: float) -> Array:
    """How late each first break can be, from the nearer ones; for traces in order of distance from the source.

    Where a head wave fades into the noise, the first clear event is a slower and louder one. It must
    not be taken for the first arrival.
    """
    latest = np.full(len(offsets), np.inf)
    accepted: list[int] = []
    for row, offset in enumerate(offsets):
        if len(accepted) >= 4 and (accepted[-1] < row - 1 or onsets.strengths[row - 1] < 2 * CLEAN):
            recent = accepted[-max(4, len(accepted) // 5) :]
            along, times = offsets[recent], onsets.times[recent]
            half = len(recent) // 2
            slope = np.median((times[-half:] - times[:half]) / np.maximum(along[-half:] - along[:half], 1e-3))
            slope = max(1.3 * slope, 0.5 * times[-1] / max(along[-1], 1e-3))
            climb = np.fmax(heights[row] - heights[recent[-3:]], 0) / USUAL_SOIL
            latest[row] = np.median(times[-3:] + slope * (offset - along[-3:]) + climb) + period / 2
        if clear[row] and onsets.times[row] <= latest[row]:
            accepted.append(row)
    return latest


def neighbours_say(residuals: Array, errors: Array) -> tuple[Array, Array]:
    """For each of a row of residuals, the value that its neighbours predict, and that value's error."""
    count = len(residuals)
    near = np.arange(count)[:, None] + np.array([-3, -2, -1, 1, 2, 3])
    inside, near = (near >= 0) & (near < count), np.clip(near, 0, count - 1)
    weights = inside / (errors[near] ** 2 + np.median(errors) ** 2) / np.array([3, 2, 1, 1, 2, 3])
    order = np.argsort(residuals[near], axis=1)
    values, weights = np.take_along_axis(residuals[near], order, 1), np.take_along_axis(weights, order, 1)
    totals = np.cumsum(weights, axis=1)
    middle = values[np.arange(count), np.argmax(totals >= totals[:, -1:] / 2, axis=1)]
    spread = np.sum(weights * np.abs(values - middle[:, None]), axis=1) / np.maximum(totals[:, -1], 1e-300)
    return middle, np.where(inside.sum(axis=1) >= 3, spread, np.inf)


def expected_times(
    sources: Array, receivers: Array, times: Array, weights: Array, period: float
) -> tuple[Array, float]:
    """Times that obey reciprocity and fit most of the picks, and the picks' scatter about them.

    Each is one curve of offset plus a delay at both ends. A place has the same delay whether a source
    or a receiver stands there, so swapping the two changes nothing.
    """
    offsets = np.abs(receivers - sources)
    knots = np.unique(np.quantile(offsets, np.linspace(0, 1, OFFSET_KNOTS) ** 1.5))
    count = int(np.clip(np.ptp(receivers) / (usual_step(receivers) or 1) + 1, 2, MOST_NODES))
    nodes = np.linspace(receivers.min(), receivers.max(), count)
    ends = interpolation(sources, nodes) + interpolation(receivers, nodes)
    ends = (
        sparse.diags_array(np.clip(times / np.median(np.abs(times) + 1e-9), 0, 1)) @ ends
    )  # near ones are shallow
    design = sparse.hstack([interpolation(offsets, knots), ends], format="csr")
    rough = np.diff(np.eye(count), axis=0)
    damping = 1e-6 * np.eye(design.shape[1])
    damping[len(knots) :, len(knots) :] += rough.T @ rough + 0.01 * np.eye(count)
    robust = weights
    for _ in range(8):
        weighted = design.T @ sparse.diags_array(robust)
        expected = design @ np.linalg.solve((weighted @ design).toarray() + damping, weighted @ times)
        scatter = max(robust_deviation((times - expected)[weights >= np.median(weights)]), period / 20)
        robust = weights / (1 + ((times - expected) / (2 * scatter)) ** 2)
    return expected, scatter
