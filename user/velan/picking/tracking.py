"""The rough path of the first arrival across a shot record, found for all its traces at once."""

import numpy as np
from scipy import ndimage

from velan.arrays import Array
from velan.survey.speeds import FASTEST_ROCK

# Traces come here resampled to this many samples a period, so lengths below are shares of a period.
PERIOD = 16
# Band-limited noise swells by the first of these ratios all the time; nobody would doubt the second.
CHANCE_RISE, PLAIN_RISE = 1.6, 6.0
PATHS_KEPT = 96


def onset_scores(traces: Array, times: Array, offsets: Array, sign: float) -> Array:
    """For each sample, about 1 where a quiet trace first turns loud, 0 in noise, and less after an onset.

    `sign` is the way that the first swing is expected to go, or 0.
    """
    energy = np.square(traces, dtype=float)
    sums = np.cumsum(np.pad(energy, ((0, 0), (1, 0))), axis=1)
    index = np.arange(energy.shape[1])
    ahead, behind = np.minimum(index + PERIOD // 2, len(index)), np.maximum(index - 3 * PERIOD // 2, 0)
    after = (sums[:, ahead] - sums[:, index]) / (PERIOD // 2)
    # What is invisible beside the swing that follows it is no arrival, however quiet the trace.
    coming = ndimage.maximum_filter1d(energy, 2 * PERIOD, origin=-PERIOD)
    floor = 1e-5 * coming + 1e-10 * energy.max(axis=1, keepdims=True) + 1e-300
    quiet = np.quantile(after, 0.1, axis=1, keepdims=True)  # stands in for the time before the record
    before = (sums[:, index] - sums[:, behind] + quiet) / (index - behind + 1)
    rise = 0.5 * np.log((after + floor) / (before + floor))
    possible = times >= np.abs(offsets)[:, None] / FASTEST_ROCK
    clarity = np.clip((rise - np.log(CHANCE_RISE)) / np.log(PLAIN_RISE / CHANCE_RISE), 0, 1) * possible
    earlier = np.pad(np.maximum.accumulate(clarity, axis=1), ((0, 0), (3 * PERIOD // 4, 0)))[:, : len(index)]
    calmest = np.minimum.accumulate(np.where(index >= PERIOD // 2, before, np.inf), axis=1) + floor
    unrest = np.clip(0.5 * np.log(np.maximum((before + floor) / calmest, 1)) / np.log(PLAIN_RISE), 0, 2)
    swing = ndimage.uniform_filter1d(traces, PERIOD // 4, origin=-(PERIOD // 8)) / np.sqrt(after + floor)
    manner = 0.08 * np.clip(rise, -1, 5) + 0.15 * np.clip(sign * swing, -1, 0.5)
    return clarity + manner - 0.7 * earlier - 0.3 * unrest - ~possible


def best_path(scores: Array, times: Array, offsets: Array) -> Array:
    """The times of greatest total score, for traces in order of distance from the source.

    First arrivals come later with offset, but no later than at their average velocity so far. A step
    outside those bounds, as topography makes, is paid for.
    """
    period = PERIOD * (times[1] - times[0])
    totals = scores[0].copy()
    sources = np.zeros(scores.shape, int)
    for row in range(1, len(scores)):
        kept = np.argsort(-totals, kind="stable")[:PATHS_KEPT]
        start = times[kept, None]
        near, gap = offsets[row - 1], offsets[row] - offsets[row - 1]
        latest = (np.maximum(start, 0) + period / 4) * gap / max(near, 0.05 * gap, 1e-9)
        step = times - start
        excess = (np.maximum(-step, 0) + np.maximum(step - latest, 0)) / period
        gains = totals[kept, None] - 2 * excess - 6 * excess**2 - 0.1 * np.abs(step) / period
        sources[row] = kept[np.argmax(gains, axis=0)]
        totals = gains.max(axis=0) + scores[row]
    path = [int(np.argmax(totals))]
    for row in range(len(scores) - 1, 0, -1):
        path.append(sources[row, path[-1]])
    return times[path[::-1]]
