"""The figures for choosing a band-pass: amplitude spectra, and test panels."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from velan.conditioning.frequency import freqfilter
from velan.data.arrays import Array, Axis
from velan.data.errors import VelanError
from velan.plot.canvas import Canvas
from velan.plot.stacks import plot_versions
from velan.plot.style import CURVE_COLOURS, GREY, INK

RANGE = 60.0  # dB under the peak
MOST_BANDS, USUAL_BANDS = 11, 7
# The share of a record's end that is tapered, since a wave cut off there would leak into every frequency.
END_TAPER = 0.1
# A test band's ramps reach this share of its edge to either side.
RAMP = 0.2


def balanced_spectra(traces: Array, time: Axis) -> tuple[Array, Array]:
    """Frequencies, and each trace's spectrum at unit energy, so that the nearest traces do not hide the rest."""
    taper = np.sin(np.pi / 2 * np.minimum(np.linspace(1, 0, time.count) / END_TAPER, 1)) ** 2
    traces = traces / np.abs(traces).max(axis=1, keepdims=True).clip(1e-30)
    size = max(time.count + -time.count % 64, 256)
    spectra = np.fft.rfft(((traces - traces.mean(axis=1, keepdims=True)) * taper).astype("f4"), size)
    return np.fft.rfftfreq(size, time.step), spectra / np.linalg.norm(spectra, axis=1, keepdims=True).clip(1e-30)


def decibels(power: Array, peak: float) -> Array:
    return 10 * np.log10(np.maximum(power / peak, 1e-12))


def signal_band(frequencies: Array, spectra: Array, fall: float) -> tuple[float, float]:
    """Where the mean power is within `fall` dB of its peak, and clear of any level floor of noise."""
    power = np.mean(np.abs(spectra) ** 2, axis=0)[1:]
    floor = 2 * float(np.median(power))
    strong = frequencies[1:][power >= max(power.max() * 10 ** (-fall / 10), floor if 4 * floor < power.max() else 0)]
    return float(strong[0]), float(np.quantile(strong, 0.95) / 0.95)  # a lone line of hum does not widen it


def plot_amplitude(
    canvas: Canvas, traces: Array, time: Axis, offsets: Array | None, corners: Sequence[float], fmax: float | None
) -> None:
    frequencies, spectra = balanced_spectra(traces, time)
    passed = _response(corners, time) if len(corners) else None
    top = min(
        fmax or max([1.3 * signal_band(frequencies, spectra, 25)[1], *np.multiply(corners, 1.2)]), frequencies[-1]
    )
    shown = frequencies <= top + frequencies[1]
    # Averaged in dB, so that a few noisy traces do not set the level of the weak frequencies.
    frequencies, levels = frequencies[shown], decibels(np.abs(spectra[:, shown]) ** 2, 1)
    means = {name: levels[rows].mean(axis=0) for name, rows in _by_offset(offsets, len(traces)).items()}
    peak = max(mean.max() for mean in means.values())
    panel = canvas.panel(3.2)
    for (name, mean), colour in zip(means.items(), CURVE_COLOURS, strict=False):
        panel.plot(frequencies, mean - peak, color=colour, linewidth=1, label=name)
    if len(means) == 1 and len(traces) > 1:
        low, high = np.quantile(levels, (0.1, 0.9), axis=0) - peak
        panel.fill_between(frequencies, low, high, color=CURVE_COLOURS[0], alpha=0.2, lw=0, label="8 traces in 10")
    if passed:
        words = "–".join(f"{corner:g}" for corner in corners)
        panel.plot(*passed, "--", color=INK, linewidth=0.9, label=f"band-pass {words} Hz")
        panel.fill_between(*passed, -RANGE, color=GREY, alpha=0.12, linewidth=0)
    panel.set(xlabel="Frequency (Hz)", ylabel="Amplitude (dB)", xlim=(0, top), ylim=(-RANGE, 10))
    panel.grid()
    canvas.legend()


def _by_offset(offsets: Array | None, count: int) -> dict[str, Array]:
    """Thirds of the traces, if their offsets part them so."""
    if offsets is not None:
        distances = np.abs(offsets).round(1)
        thirds = np.searchsorted(np.quantile(distances, (1 / 3, 2 / 3)), distances)
        if len(set(thirds)) == 3:
            groups = {name: thirds == third for third, name in enumerate(("near", "middle", "far"))}
            return {
                f"{name}, {distances[rows].min():.4g}–{distances[rows].max():.4g} m": rows
                for name, rows in groups.items()
            }
    return {"mean": np.ones(count, bool)}


def _response(corners: Sequence[float], time: Axis) -> tuple[Array, Array]:
    """In dB, measured on a spike, so that it is the filter's own."""
    if len(corners) not in (2, 4):
        raise VelanError("corners= is no band-pass; give four frequencies for an Ormsby, or two for a Butterworth")
    spike = np.zeros(1 << 15)
    spike[len(spike) // 2] = 1
    kind = "ormsby" if len(corners) == 4 else "butterworth"
    passed = np.fft.rfft(freqfilter(spike, Axis(len(spike), 0, time.step), corners, kind=kind))
    return np.fft.rfftfreq(len(spike), time.step), decibels(np.abs(passed) ** 2, 1)


def plot_bands(
    canvas: Canvas,
    shot: Array,
    time: Axis,
    offsets: Array | None,
    edges: Sequence[float],
    count: int,
    style: str | None,
) -> None:
    """The first `count` samples are drawn. All are filtered, since a cut would ring."""
    nyquist = 0.5 / time.step
    edges = list(edges) or _octaves(shot[shot.any(axis=1)], time)
    if not (1 < len(edges) <= MOST_BANDS + 1 and edges[0] >= 0 and np.all(np.diff(edges) > 0)):
        raise VelanError(f"bands= takes the edges of the bands; give 2 to {MOST_BANDS + 1} rising frequencies")
    if edges[-1] > nyquist:
        raise VelanError(
            f"the edge {edges[-1]:g} in bands= is past the Nyquist frequency, {nyquist:g}; give a lower one"
        )
    shot = shot - shot.mean(axis=1, keepdims=True)
    versions = {"Unfiltered": shot}
    for low, high in pairwise(edges):
        below, above = np.minimum(RAMP * np.array([low, high]), 0.49 * (high - low))
        above = min(above, nyquist - high)
        corners = [low - below, low + below, high - above, high + above]
        versions[f"{low:g}–{high:g} Hz"] = freqfilter(
            shot, time, corners[0 if low else 2 :], band="band" if low else "low"
        )
    drawn = {name: each[:, :count] for name, each in versions.items()}
    plot_versions(
        canvas, drawn, Axis(count, time.origin, time.step), offsets, style, 3 if len(drawn) in (5, 6, 9) else 4
    )


def _octaves(traces: Array, time: Axis) -> list[float]:
    """Of the series 10, 20, 40 Hz, over the frequencies that the shot has."""
    spectra = balanced_spectra(traces, time)
    # Reflections lie on the high side of the ground roll's peak and are weaker, so that side is followed further.
    low, high = signal_band(*spectra, 15)[0], signal_band(*spectra, 25)[1]
    low = max(low, 3 / (time.count * time.step))  # a band must hold a few periods
    first, last = np.floor(np.log2(low / 10)), np.ceil(np.log2(high / 10))
    edges = np.unique(np.minimum(10 * 2 ** np.arange(min(first, last - 3), last + 1), 0.5 / time.step))
    return [float(edge) for edge in edges[-USUAL_BANDS - 1 :]]
