"""Shot records with their picks."""

import numpy as np
from matplotlib.axes import Axes

from velan.data.arrays import Array, Axis, usual_step
from velan.data.columns import Columns, numbers, row_count, select_rows
from velan.data.inputs import Geometry, Picks
from velan.data.survey import shots_of
from velan.plot.canvas import Canvas
from velan.plot.style import EDITED, PICK
from velan.plot.traces import draw_image, draw_swings

MOST_RECORDS = 12
SAMPLES_DRAWN = 600


def spread_over(count: int, most: int) -> Array:
    """Up to `most` of the numbers below `count`, evenly spread, the first and last included."""
    return np.unique(np.linspace(0, count - 1, most).round().astype(int))


def plot_records(
    canvas: Canvas,
    traces: Array,
    time: Axis,
    geometry: Geometry,
    picks: Picks | None,
    shown: Array,
    tmax: float | None,
    style: str | None = None,
) -> None:
    order = shots_of(geometry)
    columns = 1 if len(shown) == 1 else 2 if len(shown) <= 6 else 3
    rows = -(-len(shown) // columns)
    panels = canvas.panels(min(0.5 + rows * (4 if columns == 1 else 2.5), 8.8), rows, columns, len(shown), share="y")
    has_picks = picks is not None and np.isfinite(numbers(picks, "time")).any()
    end = tmax or (1.3 * np.nanmax(picks["time"]) + 0.01 if picks and has_picks else time.end)
    end = min(end, time.end)
    start = max(time.origin, -0.05 * end) if end > 0 else time.origin
    for panel, shot in zip(panels, shown, strict=False):
        record = select_rows(geometry, order == shot)
        _draw_record(panel, traces[order == shot], time, record, *_picks_of(record, picks), (start, end), style)
    for panel in panels[::columns]:
        panel.set_ylabel("Time (ms)")
    canvas.legend()
    for panel in panels[max(len(shown) - columns, 0) : len(shown)]:
        panel.set_xlabel("Distance (m)" if np.isfinite(numbers(geometry, "receiver_distance")).all() else "Trace")


def _picks_of(record: Columns, picks: Picks | None) -> tuple[Array, Array]:
    """A time for each trace of a record, or NaN where there is no pick; and whether a person has set it."""
    times, is_edited = np.full(row_count(record), np.nan), np.zeros(row_count(record), bool)
    if picks is None:
        return times, is_edited
    receivers = numbers(record, "receiver_distance")
    near = max(usual_step(receivers) / 4, 0.01)
    own = np.abs(picks["source_distance"] - numbers(record, "source_distance")[0]) < near
    same = numbers(picks, "shot") == numbers(record, "shot")[0]
    # The picker may have moved a misplaced source by some stations.
    if np.any(same & own) or (same.any() and np.isin(picks["receiver_distance"][same], receivers).all()):
        own = same
    rows, found = np.nonzero(np.abs(receivers[:, None] - picks["receiver_distance"][own]) < near)
    times[rows] = (picks["time"] - np.nan_to_num(numbers(picks, "time_shift")))[own][found]
    is_edited[rows] = numbers(picks, "edited")[own][found] == 1
    return times, is_edited


def _draw_record(
    panel: Axes,
    traces: Array,
    time: Axis,
    record: Columns,
    picks: Array,
    is_edited: Array,
    span: tuple[float, float],
    style: str | None,
) -> None:
    places = numbers(record, "receiver_distance")
    places = places if np.isfinite(places).all() else np.arange(len(traces)) + 1.0
    step = usual_step(places) or 1.0
    inside = np.flatnonzero((time.values >= span[0]) & (time.values <= span[1]))
    inside = inside[:: max(len(inside) // SAMPLES_DRAWN, 1)]
    times, values = time.values[inside], np.nan_to_num(traces[:, inside])
    values = values - np.median(values, axis=1, keepdims=True)
    # Each trace is scaled for its first break; later and louder waves are clipped.
    order, picked = np.argsort(places), np.isfinite(picks)
    guide = (
        np.interp(places, places[order][picked[order]], picks[order][picked[order]])
        if picked.any()
        else np.inf + picks * 0
    )
    early = ~(times > guide[:, None] + 0.1 * span[1])
    scale = np.abs(values * early).max(axis=1, keepdims=True) * (0.7 if picked.any() else 0.4)
    swings = 0.6 * step * np.clip(values / np.where(scale > 0, scale, 1), -1, 1)
    if style == "image" and len(times) > 1:
        draw_image(panel, swings[order], Axis(len(times), times[0], times[1] - times[0]), places[order], 1e3)
    else:
        draw_swings(panel, swings, 1e3 * times, places, style, "#9a9a9a")
    size = np.clip(130 / len(traces), 2, 8)
    for rows, colour, width, label in (
        (~is_edited, PICK, 1.1, "first break"),
        (is_edited, EDITED, 2, "edited by hand"),
    ):
        if np.any(rows & picked):
            marks = np.where(rows, 1e3 * picks, np.nan)
            panel.plot(places, marks, "_", color=colour, markersize=size, markeredgewidth=width, label=label)
    source = numbers(record, "source_distance")[0]
    title = f"Shot {numbers(record, 'shot')[0]:g}" if "shot" in record else "Shot"
    panel.set(xlim=(places.min() - step, places.max() + step), ylim=(1e3 * span[1], 1e3 * span[0]))
    panel.set_title(title + (f", at {source:g} m" if np.isfinite(source) else ""))
