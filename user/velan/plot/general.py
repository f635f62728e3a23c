"""Figures for any paper: a grid of RSF files, and graphs of tables."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from velan.data.arrays import Array, Axis
from velan.data.columns import Columns, is_text, numbers, require_columns, select_rows
from velan.data.errors import VelanError
from velan.plot.canvas import Canvas
from velan.plot.style import CURVE_COLOURS, INK, PICK, axis_label
from velan.plot.traces import draw_traces

MOST_PANELS, MOST_WIGGLES, MOST_MARKERS = 30, 32, 40


def plot_panels(
    canvas: Canvas,
    files: Mapping[str, tuple[Array, Sequence[Axis]]],
    columns: int | None,
    tmax: float | None,
    marks: Columns | None,
    style: str | None = None,
) -> None:
    """The first gather of each: a trace as a curve, a spectrum in colours, and the rest as wiggles or in greys."""
    if not 0 < len(files) <= MOST_PANELS:
        raise VelanError(f"kind=panels draws from 1 to {MOST_PANELS} RSF files; name them after the program")
    are_traces = all(len(axes) == 1 for _, axes in files.values())
    columns = min(columns or (1 if are_traces else 4), len(files))
    rows = -(-len(files) // columns)
    height = min(0.4 + rows * (0.95 if are_traces else 2.6 if rows == 1 else 2.0), 9)
    panels = canvas.panels(height, rows, columns, len(files))
    previous = None
    for number, (name, (values, axes)) in enumerate(files.items()):
        panel, down = panels[number], axes[0]
        across = axes[1] if len(axes) > 1 else Axis(1)
        shown = down.values <= (np.inf if tmax is None else max(tmax, down.origin))
        down = Axis(int(shown.sum()), down.origin, down.step, down.label, down.unit)
        gather = np.nan_to_num(np.real(values).reshape(-1, across.count, len(shown))[0][:, shown])
        labels = axis_label(across, "Trace"), axis_label(down, "Time")
        if len(axes) == 1:
            panel.plot(down.values, gather[0], color=INK, linewidth=0.8)
            panel.margins(x=0)
            panel.grid()
            labels = labels[1], ""
        elif across.label == "Velocity":
            _draw_spectrum(panel, gather, down, across, marks)
        elif style is None and across.count <= MOST_WIGGLES:
            _draw_wiggles(panel, gather, down, across)
        else:
            draw_traces(panel, gather, down, across.values, 1.0, style)
        panel.set_title(name.replace("-", "\n") if columns > 4 else name)
        if number % columns and len(axes) > 1 and down == previous:
            panel.tick_params(labelleft=False)
        previous = down
        panel.set(xlabel=labels[0] * (number >= len(files) - columns), ylabel=labels[1] * (number % columns == 0))
    canvas.legend()


def _draw_spectrum(panel: Axes, spectrum: Array, down: Axis, across: Axis, marks: Columns | None) -> None:
    """From its median to its peak, whose value stands in the corner."""
    sides = across.origin - across.step / 2, across.end + across.step / 2
    extent = (*sides, down.end + down.step / 2, down.origin - down.step / 2)
    panel.imshow(spectrum.T, "YlGnBu", aspect="auto", vmin=np.median(spectrum), extent=extent)
    corner = {"facecolor": "white", "linewidth": 0, "alpha": 0.8, "pad": 1.5}
    panel.text(
        0.96,
        0.03,
        f"peak {float(f'{spectrum.max():.3g}'):g}",
        ha="right",
        transform=panel.transAxes,
        size=6.5,
        bbox=corner,
    )
    if marks is not None:
        panel.autoscale(False)
        panel.plot(numbers(marks, "velocity"), marks["time"], "o", color=PICK, fillstyle="none", markersize=11)


def _draw_wiggles(panel: Axes, gather: Array, down: Axis, across: Axis) -> None:
    scale = abs(across.step) / (np.quantile(np.abs(gather).max(axis=1), 0.75) or 1)
    for place, trace in zip(across.values, gather, strict=True):
        swing = place + np.clip(0.8 * scale * trace, -1.5 * abs(across.step), 1.5 * abs(across.step))
        panel.plot(swing, down.values, color=INK, linewidth=0.3, rasterized=True)
        panel.fill_betweenx(down.values, place, np.maximum(swing, place), color=INK, linewidth=0, rasterized=True)
    panel.set_ylim(down.end + 1e-12, down.origin)


def plot_graph(
    canvas: Canvas, tables: Mapping[str, Columns], x: str, y: Sequence[str], by: str | None, labels: Sequence[str]
) -> None:
    """A panel for each column of `y`, and a curve for each table and each value of its column `by`."""
    curves = {}
    for name, table in tables.items():
        require_columns(table, name or "input", x, *y, *[by] if by else ())
        if any(is_text(table[column]) for column in (x, *y)):
            raise VelanError(f"x= and y= must be columns of numbers, and those of {name or 'the input'} hold words")
        groups = np.asarray(table[by]) if by else np.full(len(table[x]), "")
        for group in dict.fromkeys(groups):
            words = f"{by} {group:g}" if isinstance(group, float) else str(group)
            curves[", ".join(filter(None, (name, words)))] = select_rows(table, groups == group)
    names = [*labels, *(column.replace("_", " ").capitalize() for column in [x, *y][len(labels) :])]
    for panel, column, label in zip(canvas.panels(2.9, 1, len(y)), y, names[1:], strict=False):
        for number, (name, table) in enumerate(curves.items()):
            line = ("-", "--", ":")[number // len(CURVE_COLOURS) % 3] + "o" * (len(table[x]) <= MOST_MARKERS)
            colour = CURVE_COLOURS[number % len(CURVE_COLOURS)]
            panel.plot(table[x], table[column], line, color=colour, linewidth=1.1, markersize=3, label=name)
        _choose_scale(panel, np.concatenate([np.zeros(0), *(table[x] for table in curves.values())]))
        if column.startswith("depth"):
            panel.invert_yaxis()
        panel.set(xlabel=names[0], ylabel=label)
        panel.grid()
    canvas.legend(6)


def _choose_scale(panel: Axes, values: Array) -> None:
    """Logarithmic if the values are spaced more evenly so."""
    values = np.unique(values[np.isfinite(values)])
    if len(values) > 3 and values[0] > 0 and values[-1] > 8 * values[0]:
        plain, logarithmic = (np.diff(each).max() / np.ptp(each) for each in (values, np.log(values)))
        if logarithmic < plain:
            panel.set_xscale("log")
            ticks, words = LogLocator(subs=(1, 2, 5)), FuncFormatter(lambda value, _: f"{value:g}")
            panel.xaxis.set(major_locator=ticks, major_formatter=words, minor_formatter=NullFormatter())
