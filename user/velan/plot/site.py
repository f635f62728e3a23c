"""A whole site on one map: its stations and boreholes, with the contours, the flow and the mis-ties."""

from collections.abc import Mapping

import numpy as np
from matplotlib.figure import Figure
from scipy.spatial import KDTree

from velan.data.arrays import Array
from velan.data.columns import Columns
from velan.data.inputs import Boreholes
from velan.data.outputs import WaterTable
from velan.plot.canvas import WIDTH, Canvas
from velan.plot.ground import plot_map
from velan.plot.style import BACKING, INK, PICK, WATER, styled


def site_figure(layers: Mapping[str, tuple[Columns, list[Array]]], is_geographic: bool) -> Figure:
    """Each layer of the GeoPackage comes with the vertices of its shapes."""

    def placed(name: str) -> Columns:
        table, shapes = layers[name]
        points = np.array([each[0] if len(each) else (np.nan, np.nan) for each in shapes]).reshape(-1, 2)
        table = {key: values for key, values in table.items() if key not in ("easting", "northing")}
        return table | dict(
            zip(("longitude", "latitude") if is_geographic else ("easting", "northing"), points.T, strict=True)
        )

    with styled():
        canvas = Canvas()
        plot_map(canvas, WaterTable(placed("water_table")), Boreholes(placed("boreholes")))
        canvas.figure.set_size_inches(WIDTH, 5.2)
        panel = canvas.figure.axes[0]
        contours, paths = layers["contours"]
        marks = np.vstack([np.zeros((0, 2)), *layers["water_table"][1], *layers["flow"][1]])
        taken = KDTree(marks[np.isfinite(marks).all(axis=1)])
        for level, path in zip(contours["water_elevation"], paths, strict=True):
            panel.plot(*path.T, color=WATER, linewidth=0.7, zorder=1)
            x, y = path[np.argmax(taken.query(path)[0])]  # farthest from the stations and arrows
            panel.text(x, y, f"{level:g}", color=WATER, size="small", ha="center", va="center", bbox=BACKING, zorder=2)
        for start, end in layers["flow"][1]:
            panel.annotate("", end, start, arrowprops={"arrowstyle": "-|>", "color": WATER, "linewidth": 0.8})
        ties, points = layers["ties"]
        for (point,), miss, error in zip(points, ties["mistie"], ties["mistie_error"], strict=True):
            is_bad = abs(miss) > 2 * error
            panel.plot(*point, "o", color=PICK if is_bad else INK, fillstyle="none", ms=10, mew=0.6 + is_bad, zorder=4)
        return canvas.figure
