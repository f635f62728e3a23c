"""A reflection's complex amplitude on each trace, and the noise beside it."""

from typing import NamedTuple

import numpy as np

from velan.avo.rays import Rays
from velan.avo.settings import ExtractSettings
from velan.data.arrays import Array, Axis
from velan.numerics.spectra import analytic, dominant_frequency

# In periods: how far to each side the noise is read.
BESIDE = (1.8, 2.6)


class Readings(NamedTuple):
    """`beside` is traces × before and after × lags. The band is that of the wavelet as the window sees it."""

    values: Array
    beside: Array
    leak: Array  # of the first arrival into the reading
    frequency: float
    bandwidth: float


def read_amplitudes(
    traces: Array, time: Axis, rays: Rays, frequency: float | None, settings: ExtractSettings
) -> tuple[Readings, Readings]:
    """At the reflection's own pitch, and in a higher band. Each amplitude is the trace's product with a short wave."""
    arrivals, sample = rays.time, slice(None, None, len(traces) // 3000 + 1)
    period, lag = 1 / frequency if frequency else max(float(np.median(arrivals)) / 6, 4 * time.step), 0.0
    for _ in range(3):
        lags = time.step * np.arange(-round(2 * period / time.step), round(2 * period / time.step) + 1)
        flat = _flattened(traces[sample], time, arrivals[sample] + lag, lags) * np.cos(np.pi * lags / (4 * period)) ** 2
        wavelet = np.pad(np.sum(flat / np.linalg.norm(flat, axis=1, keepdims=True).clip(1e-300), axis=0), 4 * len(lags))
        near = np.abs(lags) <= period / 2
        lag += lags[near][np.argmax(np.abs(analytic(wavelet))[4 * len(lags) : -4 * len(lags)][near])]
        found = frequency or dominant_frequency(wavelet[None], time.step)
        period = float(np.clip(1 / found, 3 * time.step, time.count * time.step / 4)) if found else period
    pitches, levels = np.fft.rfftfreq(len(wavelet), time.step), np.abs(np.fft.rfft(wavelet)) + 1e-300
    width, shifts = settings.window * period, lag + period * np.array([0, *-np.array(BESIDE), *BESIDE])

    def at(pitch: float) -> Readings:
        band = levels * np.exp(-2 * (np.pi * width * (pitches - pitch)) ** 2)
        centre = float(np.average(pitches, weights=band))
        values = np.transpose([_windowed(traces, time, arrivals + shift, pitch, width) for shift in shifts])
        spread = float(np.sqrt(np.average((pitches - centre) ** 2, weights=band)))
        # At far offsets the first arrival closes in. It is too brief to show beside, and its time is known roughly.
        first = np.abs(_windowed(traces, time, arrivals + lag - rays.lead, pitch, width))
        leak = first * np.exp(-2 * (np.pi * spread * 0.85 * rays.lead) ** 2)
        return Readings(values[:, 0], values[:, 1:].reshape(len(traces), 2, -1), leak, centre, spread)

    return at(1 / period), at(min(settings.high_band / period, 0.4 / time.step))


def _flattened(traces: Array, time: Axis, arrivals: Array, lags: Array) -> Array:
    times = time.values
    return np.array([np.interp(at + lags, times, trace, 0, 0) for at, trace in zip(arrivals, traces, strict=True)])


def _windowed(traces: Array, time: Axis, centres: Array, pitch: float, width: float) -> Array:
    """The window moves between samples instead of the trace, so nothing is interpolated."""
    reach = int(3.5 * width / time.step) + 1
    index = np.rint((centres - time.origin) / time.step).astype(int)[:, None] + np.arange(-reach, reach + 1)
    lags = time.origin + time.step * index - centres[:, None]
    samples = np.take_along_axis(traces, index.clip(0, time.count - 1), 1) * ((index >= 0) & (index < time.count))
    weights = np.exp(-0.5 * (lags / width) ** 2 - 2j * np.pi * pitch * lags)
    return np.sum(samples * weights, axis=1) * 2 * time.step / (np.sqrt(2 * np.pi) * width)
