"""The result: a depth section and a map."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import BoundaryNorm, LinearSegmentedColormap
from matplotlib.figure import Figure
from matplotlib.patheffects import withStroke
from matplotlib.ticker import MaxNLocator

from velan.arrays import Array, Table, numbers, row_count, select_rows
from velan.hydro.summary import is_water_like
from velan.mapping.styles import DEPTH_COLOURS, depth_classes
from velan.plot.style import GREY, INK, PICK, ROCK, WATER, legend_below, new_figure
from velan.survey.crs import stated_points

FILLS = ("#f6ecd6", "#e6d8b8", "#d0c3a6", "#b5aa94")


def plot_section(refractors: Table, watertable: Table | None) -> Figure:
    figure = new_figure(3.3)
    panel = figure.subplots()
    refractors = select_rows(refractors, np.argsort(refractors["distance"], kind="stable"))
    layers = [select_rows(refractors, refractors["layer"] == layer) for layer in np.unique(refractors["layer"])]
    along, is_levelled = layers[0]["distance"], np.isfinite(numbers(layers[0], "elevation")).all()
    ground = numbers(layers[0], "elevation") if is_levelled else 0 * along
    speeds = [layers[0]["velocity_above"]]
    layers = [layer for layer in layers if np.isfinite(layer["depth"]).any()]
    speeds += [layer["velocity"] for layer in layers]
    tops = [ground, *(ground - np.interp(along, layer["distance"], layer["depth"]) for layer in layers)]
    errors = [2 * np.interp(along, layer["distance"], layer["depth_error"]) for layer in layers]
    lowest = np.nanmin(tops[-1] - np.nan_to_num(errors[-1])) if layers else ground.min() - np.ptp(along) / 5
    if watertable is not None:
        beneath = np.interp(watertable["distance"], along, ground) - watertable["depth"]
        lowest = np.nanmin([lowest, *(beneath - 2 * np.nan_to_num(watertable["depth_error"]))])
    floor = lowest - 0.25 * (ground.max() - lowest)
    # The deepest layer's velocity is that of its top, so its label stays above any reflector within it.
    below = beneath[beneath < tops[-1].min() - 0.2 * (ground.max() - floor)] if watertable is not None else np.zeros(0)
    halo = [withStroke(linewidth=2.5, foreground="white")]
    for index, (top, bottom, speed) in enumerate(
        zip(tops, [*tops[1:], np.full(len(along), floor)], speeds, strict=True)
    ):
        panel.fill_between(along, top, bottom, color=FILLS[index % 4], linewidth=0)
        middle = len(along) * (index + 2) // (len(tops) + 3)  # staggered, since thin layers leave no room
        height = (
            (top[middle] + bottom[middle]) / 2
            if index < len(layers)
            else (top[middle] + np.max(below, initial=floor)) / 2
        )
        panel.text(
            along[middle],
            height,
            f"{np.nanmedian(speed):.0f} m/s",
            ha="center",
            va="center",
            zorder=5,
            path_effects=halo,
        )
    for top, error, layer in zip(tops[1:], errors, layers, strict=True):
        both = (
            np.isin(along, layer["distance"][layer["coverage"] == "reversed"])
            if "coverage" in layer
            else along < np.inf
        )
        panel.fill_between(
            along,
            np.minimum(top + error, ground),
            top - error,
            facecolor="#ffffff30",
            edgecolor=GREY,
            linestyle="--",
            linewidth=0.5,
            label="two deviations",
        )
        panel.plot(along, np.where(both, top, np.nan), color=INK, linewidth=0.9, label="refractor")
        if not both.all():
            panel.plot(along, top, color=INK, linewidth=0.7, linestyle=":", label="not shot from both sides")
    panel.plot(along, ground, color=INK, linewidth=1.2)
    if watertable is not None:
        _mark_water(panel, watertable, np.interp(watertable["distance"], along, ground))
    panel.set(
        xlim=(along[0], along[-1] + 1e-9),
        ylim=(floor, ground.max() + 0.06 * (ground.max() - floor)),
        xlabel="Distance (m)",
    )
    panel.set_ylabel("Elevation (m)" if is_levelled else "Depth (m); the ground is taken as level")
    if not is_levelled:
        panel.yaxis.set_major_formatter(lambda value, _: f"{0 - value:g}")
    legend_below(figure, 5)
    figure.draw_without_rendering()
    stretch = panel.bbox.height / np.ptp(panel.get_ylim()) / (panel.bbox.width / np.ptp(panel.get_xlim()))
    panel.set_title(f"Vertical exaggeration {stretch:.1f}×", loc="right", color=GREY, size="small")
    return figure


def _mark_water(panel: Axes, table: Table, ground: Array) -> None:
    standing, confirmed = is_water_like(table), table["interpretation"] == "water"
    levels, size = ground - table["depth"], np.clip(200 / row_count(table), 2.5, 5)
    if np.any(reflected := np.char.find(np.asarray(table.get("method", table["line"]), str), "reflection") >= 0):
        reach = np.where(reflected, 2 * table["depth_error"], np.nan)
        panel.fill_between(
            table["distance"],
            levels - reach,
            levels + reach,
            color=WATER if standing.any() else GREY,
            alpha=0.2,
            linewidth=0,
            label="with reflection, two deviations",
        )
    edited = table.get("status", table["interpretation"]) == "edited"
    for rows, label, face in (
        (standing & confirmed & ~edited, "water table", WATER),
        (standing & ~confirmed & ~edited, "possible water table", "white"),
        (standing & edited, "edited in review", PICK),
    ):
        if rows.any():
            panel.plot(
                table["distance"][rows],
                levels[rows],
                "v",
                color=WATER,
                markerfacecolor=face,
                markersize=size,
                markeredgewidth=0.8,
                label=label,
            )
    is_rock = table["interpretation"] == "rock"
    for kind, marker, colour, label in (
        (is_rock, "s", ROCK, "rock"),
        (~is_rock, "x", PICK, "rejected or contradicted"),
    ):
        if np.any(rows := kind & ~standing & np.isfinite(levels)):
            panel.plot(table["distance"][rows], levels[rows], marker, color=colour, markersize=size, label=label)


def plot_map(table: Table, boreholes: Table | None) -> Figure:
    points, geographic = stated_points(table)
    is_mapped = np.isfinite(points).all(axis=1).sum() > 1
    points = points if is_mapped else np.c_[table["distance"], 0 * table["distance"]]
    figure = new_figure(3.6 if is_mapped else 1.7)
    panel = figure.subplots()
    size = np.clip(3000 / row_count(table), 12, 45)
    for name in dict.fromkeys(table["line"]):
        rows = np.flatnonzero(table["line"] == name)
        panel.plot(*points[rows].T, color=GREY, linewidth=0.6, zorder=1)
        rises = 1 if points[rows[-1], 1] >= points[rows[0], 1] else -1
        for row, prefix, side in ((rows[0], f"{name}, ", -rises), (rows[-1], "", rises)):
            text = f"{prefix}{table['distance'][row]:g} m"
            panel.annotate(
                text, points[row], (0, 10 * side), textcoords="offset points", size="small", ha="center", va="center"
            ).set_in_layout(False)
    standing = is_water_like(table)
    if standing.any():
        edges = depth_classes(table["depth"][standing])
        colours = LinearSegmentedColormap.from_list("depth", DEPTH_COLOURS)
        dots = panel.scatter(
            points[standing, 0],
            points[standing, 1],
            size,
            table["depth"][standing],
            cmap=colours,
            norm=BoundaryNorm(edges, colours.N),
            linewidths=0,
            zorder=3,
        )
        figure.colorbar(dots, label="Depth (m)", aspect=25 if is_mapped else 8).ax.invert_yaxis()
    kinds, rejected = table["interpretation"], table.get("status", table["interpretation"]) == "rejected"
    if np.any(rows := standing & (kinds == "water")):
        panel.scatter(points[rows, 0], points[rows, 1], 4 * size, "#a9d3ec", linewidths=0, label="confirmed as water")
    for rows, label, marker, face, edge in (
        (~standing & ~rejected & (kinds == "rock"), "rock", "s", ROCK, "white"),
        (~standing & ~rejected & (kinds != "rock"), "unknown", "o", "white", GREY),
        (rejected, "rejected", "X", PICK, "white"),
    ):
        if rows.any():
            panel.scatter(
                points[rows, 0],
                points[rows, 1],
                size,
                marker=marker,
                facecolors=face,
                edgecolors=edge,
                linewidths=0.7,
                label=label,
            )
    if boreholes is not None and is_mapped:
        _mark_boreholes(panel, boreholes, points)
    reach = 0.1 * np.ptp(points[np.isfinite(points).all(axis=1)], axis=0).max()
    panel.update_datalim([np.nanmin(points, axis=0) - reach, np.nanmax(points, axis=0) + reach])
    panel.autoscale_view()
    if is_mapped:
        panel.set_aspect(1 / np.cos(np.radians(np.nanmean(points[:, 1]))) if geographic else 1, adjustable="datalim")
        panel.set(
            xlabel="Longitude (°)" if geographic else "Easting", ylabel="Latitude (°)" if geographic else "Northing"
        )
        panel.xaxis.set_major_locator(MaxNLocator(6))
        panel.grid()
    else:
        panel.set(xlabel="Distance (m); the line has no map coordinates", yticks=[])
    legend_below(figure)
    return figure


def _mark_boreholes(panel: Axes, boreholes: Table, stations: Array) -> None:
    """Only those near the lines: a far one would shrink them to a dot."""
    points = stated_points(boreholes)[0]
    low, high = np.nanmin(stations, axis=0), np.nanmax(stations, axis=0)
    near = np.all(np.abs(points - (low + high) / 2) < 1.5 * (high - low).max(), axis=1)
    if near.any():
        panel.plot(*points[near].T, "D", color=WATER, markersize=6, markeredgecolor="white", zorder=4, label="borehole")
    for point, name, depth in zip(
        points[near], boreholes["name"][near], numbers(boreholes, "depth")[near], strict=True
    ):
        text = f"{name}: {depth:g} m" if np.isfinite(depth) else name
        panel.annotate(text, point, (6, -9), textcoords="offset points", size="small", color=WATER)
