"""Models and measures for the cepstral methods, shared by their tests and their benchmark."""

import numpy as np
import velan
from scipy.signal import hilbert, lfilter
from velan import Axis

RUHR = {"velocity": [400, 850, 1670, 3100], "depth": [2, 4.1, 7], "source": 2}
RUHR_TIME, RUHR_CUTOFF = Axis(256, 0, 0.0006), 0.0045
RUHR_PRIMARIES = np.cumsum([2 * 2.1 / 850, 2 * 2.9 / 1670])
# Two thin layers ring over a weak reflector, which stands at 55 ms, between their multiples.
THIN = {"velocity": [400, 900, 1700, 1950], "depth": [2, 11, 32.25]}
THIN_TIME, DEEP, DEEP_WINDOW = Axis(500, 0, 0.0005), 0.055, (0.045, 0.08)


def mixed_wavelet(step, frequency=150):
    """2¼ cycles under a window that peaks after 40 % of them. It is not one of velan's own."""
    share = np.arange(0, 1, step * frequency / 2.25)
    return np.sin(np.pi * share**0.75) ** 2 * np.sin(2 * np.pi * 2.25 * share)


def one_layer(noise, count=40):
    """By recursion, with c = −0.5 and 20 samples to the echo. Each trace has its own delay."""
    random, delay = np.random.default_rng(5), np.eye(1, 21, 20)[0]
    traces = np.zeros((count, 512))
    for trace, start in zip(traces, random.integers(5, 60, count), strict=True):
        trace[start : start + 25] = mixed_wavelet(0.0006)
    traces = lfilter(np.eye(1, 21)[0] - 0.5 * delay, np.eye(1, 21)[0] + 0.5 * delay, traces)
    return traces + noise * np.abs(traces).max() * random.standard_normal(traces.shape), Axis(512, 0, 0.0006)


def multiple_under_primary(picture):
    """In dB, for `one_layer`."""
    return 20 * np.log10(np.abs(picture[:, 20]) / np.abs(picture[:, 39:42]).max(axis=1).clip(1e-9))


def ruhr(noise, count=40):
    wavelet = mixed_wavelet(RUHR_TIME.step)
    return velan.layerresp(RUHR_TIME, **RUHR, wavelet=wavelet, delay=0.012, noise=noise, traces=count), wavelet


def has_both_primaries(picture):
    """Whether the two highest peaks before the source's ghost, at 10 ms, are within a sample of their times."""
    summits = np.where((picture > np.roll(picture, 1, 1)) & (picture >= np.roll(picture, -1, 1)), picture, 0)
    places = np.sort(np.argsort(summits[:, :17], axis=1)[:, -2:], axis=1)
    return np.all(np.abs(places - np.rint(RUHR_PRIMARIES / RUHR_TIME.step)) <= 1, axis=1)


def likeness(wavelets, other, either_sign=False):
    """The correlation coefficient at the best lag."""
    found = np.array([np.correlate(each, other, "full") / (np.linalg.norm(each) or 1) for each in wavelets])
    return (np.abs(found) if either_sign else found).max(axis=1) / np.linalg.norm(other)


def thin_layers(wavelet, noise, count=40):
    return velan.layerresp(THIN_TIME, **THIN, wavelet=wavelet, noise=noise, traces=count)


def deep_event_wins(traces, reach):
    """Whether the largest sample in the window lies within `reach`, a range of time about the deep reflection's."""
    times = THIN_TIME.values
    peaks = times[np.argmax(np.abs(traces) * ((times > DEEP_WINDOW[0]) & (times < DEEP_WINDOW[1])), axis=1)]
    return (peaks >= DEEP + reach[0]) & (peaks <= DEEP + reach[1])


def field_traces(data):
    """The land gather, and line-a's traces within 9 m of their shots."""
    land, line = velan.shotread(next((data / "field/land-cmp").glob("*.su"))), velan.shotread(data / "field/line-a")
    near = line.traces[np.abs(line.geometry["offset"]) <= 9, :2400]
    return {"land-cmp": (land.traces, land.time), "line-a": (near, Axis(2400, 0, line.time.step))}


def pulse_length(traces):
    """In samples: the width of the envelope of each trace's autocorrelation, at half its height."""
    own = np.fft.irfft(np.abs(np.fft.rfft(traces, 2 * traces.shape[1])) ** 2)
    envelope = np.abs(hilbert(own))
    return 2 * np.argmax(envelope < envelope[:, :1] / 2, axis=1)
