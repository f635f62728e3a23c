"""A reflection followed on a stack that is matched to it: each offset counts with its own amplitude and phase."""

import numpy as np

from velan.avo.settings import RefitSettings
from velan.data.arrays import Array, Axis
from velan.numerics.paths import best_path

LAGS = np.linspace(-3, 3, 97)  # in periods
# The reflection is sought so many periods to each side, and the noise is read beyond.
IS_BESIDE = np.abs(LAGS) > 1.25


def flattened(traces: Array, time: Axis, arrivals: Array, period: float) -> Array:
    """Complex traces × LAGS about their arrivals, each in units of its own noise."""
    samples = np.clip((arrivals[:, None] + period * LAGS - time.origin) / time.step, 0, time.count - 1.001)
    lower, upper = (np.take_along_axis(traces, samples.astype(int) + each, 1) for each in (0, 1))
    flat = lower + samples % 1 * (upper - lower)
    return flat / np.sqrt(np.mean(np.abs(flat[:, IS_BESIDE]) ** 2, axis=1, keepdims=True)).clip(1e-300)


def mixing(places: Array, others: Array, length: float) -> Array:
    return np.exp(-(((places[:, None] - others) / length) ** 2) / 2)


def follow(
    flat: Array, bins: Array, midpoints: Array, places: Array, mixed: float, settings: RefitSettings
) -> tuple[Array, Array]:
    """At each place, the lag of the envelope in periods, and how far the reflection stands over the noise.

    `bins` number the traces' offsets. Neighbours are mixed over the length `mixed`.
    """
    weights = mixing(places, midpoints, mixed)
    means = bins == np.arange(bins.max() + 1)[:, None]
    means = means / means.sum(axis=1, keepdims=True).clip(1)
    costs = (np.arange(4) * (LAGS[1] - LAGS[0]) * settings.smoothness) ** 2
    moves = np.zeros(len(places), int)
    for _ in range(2):
        shifts = np.rint(np.interp(midpoints, places, moves)).astype(int)
        wavelets = means @ np.take_along_axis(flat, (np.arange(len(LAGS)) + shifts[:, None]).clip(0, len(LAGS) - 1), 1)
        peak = int(np.argmax(np.sum(np.abs(wavelets) ** 2, axis=0) * (np.abs(LAGS) < 0.6)))
        section = weights @ (wavelets[bins, peak, None].conj() * flat)
        noise = np.sqrt(np.median(np.abs(section[:, IS_BESIDE]) ** 2, axis=1, keepdims=True))
        section /= np.maximum(noise, 1e-3 * np.abs(section).max()).clip(1e-300)
        path = best_path(np.where(IS_BESIDE, -1e3, section.real / max(np.abs(section).max(), 1e-300)), costs)
        moves = path - peak
    values = section[np.arange(len(places)), path]
    # The phase gives the rest of a step. The envelope of all the traces together gives the time itself.
    power = np.abs(wavelets[:, peak].conj() @ wavelets) ** 2
    lobe = np.maximum(power - power[peak] / 2, 0) * (np.abs(LAGS - LAGS[peak]) < 0.8) + 1e-300
    lags = LAGS[path] - np.angle(values).clip(-0.5, 0.5) / (2 * np.pi) + np.average(LAGS, weights=lobe) - LAGS[peak]
    fold = weights.sum(axis=1)
    return lags, values.real * (fold > settings.least_fold * fold.max())
