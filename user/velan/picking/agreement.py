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
    shots: Array, sources: Array, receivers: Array, times: Array, weights: Array, period: float
) -> tuple[Array, float]:
    """Times that obey reciprocity and fit most of the picks, and the picks' scatter about them.

    Each is one curve of offset plus a delay at both ends. A place has the same delay whether a source
    or a receiver stands there, so swapping the two changes nothing. A shot that was triggered early or
    late keeps its own time zero, so that it is still picked where it breaks.
    """
    offsets = np.abs(receivers - sources)
    knots = np.unique(np.quantile(offsets, np.linspace(0, 1, OFFSET_KNOTS) ** 1.5))
    curve = interpolation(offsets, knots)
    misses = times - _robust_fit(curve, np.zeros((len(knots),) * 2), times, weights, period)[0]
    shifts = _shot_shifts(shots, misses, weights, np.inf)
    shifts *= np.abs(shifts) > max(period / 2, 4 * robust_deviation(shifts))
    times = times - shifts

    count = int(np.clip(np.ptp(receivers) / (usual_step(receivers) or 1) + 1, 2, MOST_NODES))
    nodes = np.linspace(receivers.min(), receivers.max(), count)
    depth_reached = np.clip(times / np.median(np.abs(times) + 1e-9), 0, 1)  # early arrivals feel little delay
    ends = sparse.diags_array(depth_reached) @ (interpolation(sources, nodes) + interpolation(receivers, nodes))
    steps = np.diff(np.eye(count), axis=0)
    damping = np.pad(steps.T @ steps + 0.01 * np.eye(count), (len(knots), 0))
    expected, scatter = _robust_fit(sparse.hstack([curve, ends], format="csr"), damping, times, weights, period)
    return expected + shifts + _shot_shifts(shots, times - expected, weights, 3 * scatter), scatter


def _robust_fit(
    design: sparse.csr_array, damping: Array, times: Array, weights: Array, period: float
) -> tuple[Array, float]:
    damping, robust = damping + 1e-6 * np.eye(len(damping)), weights
    for _ in range(8):
        weighted = design.T @ sparse.diags_array(robust)
        fitted = design @ np.linalg.solve((weighted @ design).toarray() + damping, weighted @ times)
        scatter = max(robust_deviation((times - fitted)[weights >= np.median(weights)]), period / 20)
        robust = weights / (1 + ((times - fitted) / (2 * scatter)) ** 2)
    return fitted, scatter


def _shot_shifts(shots: Array, misses: Array, weights: Array, tolerance: float) -> Array:
    """For each trace, what most plain onsets of its shot miss by; 0 if they do not agree."""
    shifts = np.zeros(len(shots))
    for shot in np.unique(shots):
        own = misses[(shots == shot) & (weights == 1)]
        if len(own) > 2 and np.mean(np.abs(own - np.median(own)) < tolerance) > 0.8:
            shifts[shots == shot] = np.median(own)
    return shifts
