"""From a rough path to the onset of each trace, with its neighbours' help where it is noisy."""

from typing import NamedTuple

import numpy as np
from scipy import ndimage

from velan.arrays import Array, Axis

# Windows are cut about the rough time, on this many samples a period.
PERIOD = 48
LAGS = np.arange(-3 * PERIOD // 2, 3 * PERIOD // 2 + 1) / PERIOD
NOISE = (LAGS >= -1.25) & (LAGS < -0.25)
SIGNAL = (LAGS >= 0) & (LAGS < 0.6)
NEIGHBOURS = 3
# A trace this far above its noise is read alone.
CLEAN = 15.0
# A first swing rises more slowly than it falls, so it lasts less than twice its rise.
SWING_IN_RISES = 1.6


class Onsets(NamedTuple):
    """One value a trace."""

    times: Array
    errors: Array
    strengths: Array  # the first swing over the noise before it
    gains: Array  # how much louder the trace stays after the onset
    likeness: Array  # correlation with the neighbours
    signs: Array  # of the first swing
    rises: Array  # time from the onset to the first peak


def find_onsets(traces: Array, time: Axis, rough: Array, period: float, sign: float) -> Onsets:
    """For traces in order of distance from the source. `sign` is that of the usual first swing, or 0."""
    centres = rough.copy()
    apart = np.abs(np.subtract.outer(np.arange(len(traces)), np.arange(len(traces))))
    # Only traces whose arrivals are close in time share a wavelet.
    nearness = np.clip(1 - apart / (NEIGHBOURS + 1), 0, 1) * (apart > 0)
    nearness = nearness * np.exp(-(np.subtract.outer(rough, rough) ** 2) / period**2)
    for _ in range(3):
        windows, strengths = _cut(traces, time, centres, period)
        pilots = (nearness * _trust(strengths)) @ windows
        shifts, likeness = _align(windows, pilots)
        centres = np.clip(centres + 0.7 * shifts * period, rough - period / 3, rough + period / 3)
    windows, strengths = _cut(traces, time, centres, period)
    borrowed = np.clip(CLEAN / strengths - 1, 0, 4) * np.clip(likeness, 0, 1)
    weights = np.eye(len(traces)) + borrowed[:, None] * nearness * _trust(strengths) / 2
    mixed = weights @ windows / weights.sum(axis=1, keepdims=True)
    weights = np.eye(len(traces)) + 2 * np.clip(likeness, 0, 1)[:, None] * nearness * _trust(strengths)
    stacks = weights @ windows / weights.sum(axis=1, keepdims=True)
    shared = [_first_swing(stack, sign)[0] for stack in stacks]
    starts, peaks, signs = np.array(
        [_first_swing(own, sign, start) for own, start in zip(mixed, shared, strict=True)]
    ).T
    times = centres + starts * period
    for _ in range(2):  # near the source the first swing may be tiny beside the next
        windows = _cut(traces, time, times, period)[0]
        for row, lag in _missed_swings(windows, signs, sign):
            centre = times[row : row + 1] + lag * period
            window = _cut(traces[row : row + 1], time, centre, period)[0][0]
            starts[row], peaks[row], signs[row] = _first_swing(window, sign)
            times[row] = centre[0] + starts[row] * period
    strengths = _cut(traces, time, times, period)[1]
    rises = (peaks - starts) * period
    errors = np.sqrt((np.maximum(rises, period / 8) / strengths) ** 2 + (rises / 10) ** 2 + time.step**2 / 4)
    return Onsets(times, errors, strengths, _gains(traces, time, times, period), likeness, signs, rises)


def with_first_swing(onsets: Onsets, usual_sign: float) -> Onsets:
    """A noisy trace that breaks the wrong way has lost a small first swing; cleaner traces show how long it is."""
    usual = np.flatnonzero((onsets.signs == usual_sign) & (onsets.strengths >= CLEAN / 2))
    lost = (onsets.signs == -usual_sign) & (onsets.strengths < 2 * CLEAN)
    if len(usual) < 4 or not lost.any():
        return onsets
    nearest = usual[np.argsort(np.abs(np.arange(len(lost))[:, None] - usual), axis=1, kind="stable")[:, :5]]
    lengths = lost * SWING_IN_RISES * np.median(onsets.rises[nearest], axis=1)
    return onsets._replace(times=onsets.times - lengths, errors=np.hypot(onsets.errors, lengths / 4))


def _cut(traces: Array, time: Axis, centres: Array, period: float) -> tuple[Array, Array]:
    """Windows that start from zero and peak at 1, and how far each stands above its noise."""
    wanted = centres[:, None] + LAGS * period
    times = time.values
    windows = np.array([np.interp(at, times, trace) for at, trace in zip(wanted, traces, strict=True)])
    windows -= windows[:, (LAGS >= -0.5) & (LAGS < -0.15)].mean(axis=1, keepdims=True)
    windows /= np.maximum(np.abs(windows[:, SIGNAL]).max(axis=1, keepdims=True), 1e-300)
    # Noise that is much slower than the arrival hardly hides it.
    noise = np.sqrt(np.mean((windows[:, NOISE] - np.roll(windows, PERIOD // 4, axis=1)[:, NOISE]) ** 2, axis=1) / 1.5)
    return windows, np.clip(1 / np.maximum(noise, 1e-3), 0.1, None)


def _gains(traces: Array, time: Axis, onsets: Array, period: float) -> Array:
    """Noise has its chance swings, but it does not stay louder after them."""
    lag = max(round(period / 4 / time.step), 1)
    sums = np.cumsum(np.square(traces[:, lag:] - traces[:, :-lag], dtype=float), axis=1)

    def power(start: Array, stop: Array) -> Array:
        first, last = (
            np.clip((edge - time.origin) / time.step - lag, 0, sums.shape[1] - 1).astype(int) for edge in (start, stop)
        )
        rows = np.arange(len(sums))
        return (sums[rows, last] - sums[rows, first]) / np.maximum(last - first, 1)

    tail = np.full(len(onsets), time.end)  # stands in where the record starts too late to show the noise
    noise = np.where(onsets - time.origin > period, power(onsets - 4 * period, onsets), power(tail - 4 * period, tail))
    return np.sqrt(power(onsets, onsets + 2 * period) / np.maximum(noise, 1e-12 * sums[:, -1] + 1e-300))


def _trust(strengths: Array) -> Array:
    return strengths**2 / (strengths**2 + 5.0**2)


def _align(windows: Array, pilots: Array) -> tuple[Array, Array]:
    """Each window's lag behind its pilot, in periods, and their correlation there."""
    taper = np.clip(np.minimum(LAGS + 0.6, 0.75 - LAGS) / 0.3, 0, 1)
    shifts = np.arange(-PERIOD // 4, PERIOD // 4 + 1)
    moved = np.stack([np.roll(windows, -shift, axis=1) * taper for shift in shifts], axis=1)
    pilots = pilots * taper
    sizes = np.linalg.norm(moved, axis=2) * np.linalg.norm(pilots, axis=1, keepdims=True)
    correlations = np.einsum("tsl,tl->ts", moved, pilots) / np.maximum(sizes, 1e-300)
    best = np.argmax(correlations - 0.05 * (shifts / shifts[-1]) ** 2, axis=1)
    likeness = correlations[np.arange(len(best)), best]
    return np.where(likeness > 0.5, shifts[best] / PERIOD, 0.0), likeness


def _missed_swings(windows: Array, signs: Array, usual_sign: float) -> list[tuple[int, float]]:
    """The windows that swing plainly before their onset, and about where that starts."""
    calm, before = LAGS < -0.9, (LAGS >= -0.9) & (LAGS < -0.2)
    slow = ndimage.uniform_filter1d(windows, PERIOD // 4)  # the air wave is too shrill to survive this
    swings = usual_sign * (slow[:, before] - windows[:, calm].mean(axis=1, keepdims=True))
    plain = swings > np.maximum(8 * np.ptp(windows[:, calm], axis=1, keepdims=True), 0.015)
    # If the onset already swings the usual way, it is the first.
    missed = plain.any(axis=1) & ((usual_sign * signs < 0) | (swings.max(axis=1) > 0.02))
    return [(int(row), LAGS[before][np.argmax(plain[row])] - 0.1) for row in np.flatnonzero(missed)]


def _first_swing(window: Array, usual_sign: float, expected: float = -np.inf) -> tuple[float, float, float]:
    """Where the first clear swing starts and peaks, in periods, and its sign.

    A swing the usual way is believed sooner than one against it, or one before the `expected` start.
    """
    noise = np.sqrt(np.mean(window[NOISE] ** 2))
    searched = (LAGS > -0.3) & (LAGS < 0.8)
    top = np.abs(window[searched]).max()
    doubt = np.where(expected > LAGS, 8, 4 - 2 * usual_sign * np.sign(window))
    least = np.maximum(noise * doubt, 0.025 * top)
    peak = int(np.argmax(searched & (np.abs(window) >= np.minimum(least, 0.8 * top))))
    sign = 1.0 if window[peak] >= 0 else -1.0
    swing = sign * window
    while peak + 1 < len(swing) and swing[peak + 1] > swing[peak]:
        peak += 1
    foot = peak
    while foot > 0 and swing[foot] > 0 and (swing[foot - 1] < swing[foot] or swing[foot] > swing[peak] / 2):
        foot -= 1
    if foot == peak:
        return 0.0, 0.25, sign
    # The flank is followed down to the baseline, since its foot is lost in noise.
    base = max(swing[foot], 0.0)
    flank = np.maximum.accumulate(swing[foot : peak + 1])
    share = np.clip(3 * noise / max(swing[peak], 1e-9), 0.06, 0.3)
    low, high = np.interp(base + np.array([share, share + 0.25]) * (swing[peak] - base), flank, LAGS[foot : peak + 1])
    return low - (high - low) * share / 0.25, LAGS[peak], sign
