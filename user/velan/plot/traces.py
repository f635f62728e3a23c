"""Traces side by side: as an image, as wiggles, or as variable area."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection

from velan.data.arrays import Array, Axis, usual_step
from velan.plot.style import INK

STYLES = ("image", "wiggle", "area", "wigglearea")
# In trace spacings: the swing of a sample at the clip level, and the widest that is drawn.
SWING, WIDEST_SWING = 1.0, 1.5
# With fewer points a trace, the filled lobes would visibly start before their zero crossings.
FEWEST_POINTS = 800


def draw_traces(panel: Axes, traces: Array, down: Axis, across: Array, scale: float, style: str | None) -> None:
    if style in (None, "image"):
        draw_image(panel, traces, down, across, scale)
        return
    traces, step = np.nan_to_num(traces), usual_step(across) or 1.0
    times = np.linspace(down.origin, down.end, (down.count - 1) * -(-FEWEST_POINTS // down.count) + 1)
    values = np.array([np.interp(times, down.values, trace) for trace in traces]) / _clip_level(traces)
    draw_swings(panel, step * np.clip(SWING * values, -WIDEST_SWING, WIDEST_SWING), scale * times, across, style, INK)
    margin = WIDEST_SWING * step
    panel.set(xlim=(across.min() - margin, across.max() + margin), ylim=(scale * times[-1] + 1e-12, scale * times[0]))


def draw_swings(panel: Axes, swings: Array, times: Array, places: Array, style: str | None, fill: str) -> None:
    """Positive lobes swing to the right, and are the ones that are filled."""
    if style != "wiggle":
        lobes = [
            np.c_[place + np.r_[0, np.maximum(swing, 0), 0], np.r_[times[0], times, times[-1]]]
            for place, swing in zip(places, swings, strict=True)
        ]
        panel.add_collection(PolyCollection(lobes, facecolors=fill, linewidths=0, rasterized=True))
    if style != "area":
        lines = [np.c_[place + swing, times] for place, swing in zip(places, swings, strict=True)]
        width = min(0.4, (50 if style == "wiggle" else 20) / len(swings))
        panel.add_collection(LineCollection(lines, colors=INK, linewidths=width, rasterized=True))


def draw_image(panel: Axes, traces: Array, down: Axis, across: Array, scale: float = 1.0) -> None:
    """In greys, clipped so that a few loud samples do not wash out the rest."""
    traces = np.nan_to_num(traces)
    clip = _clip_level(traces)
    half = np.ptp(across) / max(len(across) - 1, 1) / 2 or 0.5
    extent = (
        across[0] - half,
        across[-1] + half,
        scale * (down.end + down.step / 2),
        scale * (down.origin - down.step / 2),
    )
    panel.imshow(traces.T, "gray_r", aspect="auto", vmin=-clip, vmax=clip, extent=extent, interpolation="antialiased")


def _clip_level(traces: Array) -> float:
    return float(np.quantile(np.abs(traces[traces != 0]), 0.98)) if traces.any() else 1.0
