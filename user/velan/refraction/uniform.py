"""Uniform layers that stand for a refractor table, for statics and for predicting multiples."""

import numpy as np

from velan.data.arrays import Array
from velan.data.columns import join_rows, numbers, require_columns, select_rows, texts
from velan.data.outputs import Refractors
from velan.refraction import statuses

# The error of a depth that is not measured, as a share of it. Only its delay is.
UNMEASURED = 0.5


def uniform_layers(refractors: Refractors) -> Refractors:
    """The rows that have a depth. Where only a delay is known, as in a gradient, a layer with that delay."""
    require_columns(refractors, "refractor", "distance", "layer", "depth", "velocity_above", "velocity")
    names = "distance", "layer", "depth", "depth_error", "velocity_above", "velocity", "velocity_error"
    tables: list[Refractors] = []
    for layer in np.unique(refractors["layer"]):
        rows = np.flatnonzero(refractors["layer"] == layer)
        given = select_rows(refractors, rows[np.argsort(refractors["distance"][rows], kind="stable")])
        table = Refractors({name: numbers(given, name) for name in names})
        if not np.isfinite(table.depth).any():
            if np.any(texts(given, "status") == statuses.GRADUAL):
                table.velocity = numbers(given, "velocity_base")
                if not tables:  # soil stiffens quickly, so its velocity at the surface says little
                    table.velocity_above = np.sqrt(table.velocity_above * table.velocity)
            table.depth = _depth_from(numbers(given, "plus_time") / 2, table, tables)
            table.depth_error = UNMEASURED * table.depth
        if not np.isfinite(table.depth).any():
            break
        tables.append(select_rows(table, np.isfinite(table.depth)))
    return Refractors(join_rows([{name: np.zeros(0) for name in names}, *tables]))


def _depth_from(delays: Array, table: Refractors, above: list[Refractors]) -> Array:
    def vertical_slowness(speeds: Array) -> Array:
        return np.sqrt(np.where(speeds < table.velocity, speeds**-2.0 - table.velocity**-2.0, np.nan))

    top = np.zeros(len(delays))
    for layer in above:
        bottom, speeds = (
            np.interp(table.distance, layer.distance, each) for each in (layer.depth, layer.velocity_above)
        )
        delays, top = delays - (bottom - top) * vertical_slowness(speeds), bottom
    return top + np.maximum(delays, 0) / vertical_slowness(table.velocity_above)
