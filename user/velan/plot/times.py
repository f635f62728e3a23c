"""Travel times with their fit, and plus and minus times."""

import numpy as np

from velan.data.columns import numbers, row_count, select_rows
from velan.data.inputs import Picks
from velan.data.outputs import Refractors
from velan.data.survey import shots_of
from velan.plot.canvas import Canvas
from velan.plot.records import spread_over
from velan.plot.style import EDITED, GREY, INK, LAYER_COLOURS, PICK, layer_name

MOST_CURVES = 16


def plot_travel_times(canvas: Canvas, picks: Picks) -> None:
    shots = shots_of(picks)
    is_shown = np.isin(shots, spread_over(shots.max() + 1, MOST_CURVES))
    receivers, times, modelled = (
        picks["receiver_distance"],
        1e3 * picks["time"],
        1e3 * numbers(picks, "modelled_time"),
    )
    has_fit = bool(np.isfinite(modelled).any())
    panels = canvas.panels(4.6 if has_fit else 3.6, 1 + has_fit, share="x", height_ratios=(3, 1)[: 1 + has_fit])
    for shot in np.unique(shots[is_shown]):
        for side in (-1, 1):
            rows = np.flatnonzero((shots == shot) & (side * (receivers - picks["source_distance"]) > 0))
            rows = rows[np.argsort(receivers[rows])]
            curve = modelled if has_fit else times
            panels[0].plot(
                receivers[rows], curve[rows], color=GREY, linewidth=0.6, label="modelled" if has_fit else None
            )
    is_dropped = ~np.isin(picks.get("status", np.full(row_count(picks), "")), ("used", ""))
    layers, size = np.nan_to_num(numbers(picks, "layer")).astype(int), 3 if is_shown.sum() < 400 else 1.6
    for panel, values, shown in zip(panels, (times, times - modelled), (is_shown, True), strict=False):
        for layer in np.unique(layers[~is_dropped]):
            rows = (layers == layer) & ~is_dropped & shown
            colour, label = (LAYER_COLOURS[(layer - 1) % 4], layer_name(layer)) if layer else (INK, "picked")
            panel.plot(
                receivers[rows], values[rows], "o", color=colour, markersize=size, markeredgewidth=0, label=label
            )
        panel.grid()
    if np.any(lost := is_dropped & is_shown & np.isfinite(times)):
        panels[0].plot(receivers[lost], times[lost], "x", color=PICK, markersize=4, label="dropped")
    if np.any(rows := (numbers(picks, "edited") == 1) & is_shown):
        panels[0].plot(receivers[rows], times[rows], "s", color=EDITED, fillstyle="none", ms=5, label="edited by hand")
    sources = np.unique(picks["source_distance"][is_shown])
    panels[0].plot(sources, 0 * sources, "*", color=INK, markersize=7, clip_on=False, label="shot")
    panels[0].set(ylabel="Time (ms)", ylim=(0, None))
    if not is_shown.all():
        panels[0].set_title(f"{MOST_CURVES} of {shots.max() + 1} shots")
    if has_fit:
        panels[1].axhline(0, color=INK, linewidth=0.5)
        panels[1].set_ylabel("Misfit (ms)")
    panels[-1].set_xlabel("Distance (m)")
    canvas.legend(7)


def plot_plus_minus(canvas: Canvas, refractors: Refractors) -> None:
    plus, minus = canvas.panels(2.8, 1, 2, share="x")
    for layer in np.unique(refractors["layer"]):
        table = select_rows(refractors, refractors["layer"] == layer)
        if np.isnan(table["velocity"]).all():
            continue
        along, colour = table["distance"], LAYER_COLOURS[int(layer - 1) % 4]
        times, differences = 1e3 * numbers(table, "plus_time"), 1e3 * numbers(table, "minus_time")
        both = np.isfinite(differences)
        label = f"{layer_name(layer)}, {np.nanmedian(table['velocity']):.0f} m/s"
        plus.plot(along, times, color=colour, linewidth=0.8, label=label)
        plus.plot(along[both], times[both], "o", color=colour, markersize=2.5)
        minus.plot(along[both], differences[both], "o", color=colour, markersize=2.5)
        if both.any():
            line = 2e3 * along[both] / np.nanmedian(table["velocity"])
            minus.plot(along[both], line + np.mean(differences[both] - line), color=colour, linewidth=0.6)
    plus.plot([], [], "o", color=GREY, markersize=2.5, label="shot from both sides")
    plus.set(
        title="Plus times, which follow depth",
        xlabel="Distance (m)",
        ylabel="Time (ms)",
        ylim=(0, 1.1 * plus.get_ylim()[1]),
    )
    minus.set(title="Minus times, whose slope is 2 / velocity", xlabel="Distance (m)", ylabel="Time (ms)")
    if not np.isfinite(numbers(refractors, "minus_time")).any():
        minus.text(0.5, 0.5, "no station is shot from both sides", ha="center", color=GREY, transform=minus.transAxes)
        minus.set_yticks([])
    plus.grid()
    minus.grid()
    canvas.legend()
