"""The onset that is nearest to where a person points."""

import numpy as np

from velan.data.arrays import Array, Axis


def first_arrival_period(traces: Array, time: Axis, arrivals: Array) -> float:
    """From the mean frequency of what follows the arrivals, over half of their usual time."""
    count = int(np.clip(np.median(arrivals) / 2 / time.step, 32, time.count))
    starts = np.clip((arrivals - time.origin) / time.step, 0, time.count - count).astype(int)
    pieces = np.take_along_axis(traces, starts[:, None] + np.arange(count), 1)
    power = np.abs(np.fft.rfft((pieces - pieces.mean(axis=1, keepdims=True)) * np.hanning(count), 4 * count)) ** 2
    power = power[power.any(axis=1)]
    if not len(power):
        return count * time.step
    return float(1 / np.median(power @ np.fft.rfftfreq(4 * count, time.step) / power.sum(axis=1)))


def snapped(trace: Array, time: Axis, guess: float, period: float) -> float:
    """Where the trace best parts into quiet and loud, by Akaike's criterion, within half a period of the guess."""
    first, earliest, last = (
        int(np.clip(round((guess + share * period - time.origin) / time.step), 0, time.count))
        for share in (-1, -0.5, 0.5)
    )
    piece = trace[first:last].astype(float)
    cuts = np.arange(max(earliest - first, 2), len(piece) - 1)
    if not len(cuts) or not np.ptp(piece):
        return guess
    # Both parts are measured from the quiet level, since a first swing has a mean of its own.
    energy = np.cumsum((piece - piece[: cuts[0]].mean()) ** 2)
    floor = 1e-6 * energy[-1] / len(piece)
    before, after = energy[cuts - 1] / cuts, (energy[-1] - energy[cuts - 1]) / (len(piece) - cuts)
    criterion = cuts * np.log(before + floor) + (len(piece) - cuts) * np.log(after + floor)
    is_rise = after > before
    return (
        time.origin + time.step * (first + cuts[is_rise][np.argmin(criterion[is_rise])] - 1) if is_rise.any() else guess
    )
