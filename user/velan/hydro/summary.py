"""The result in a few sentences, for the terminal and the report."""

import numpy as np

from velan.arrays import Array, Table, numbers, row_count
from velan.diagnostics import counted
from velan.hydro.review import without_review


def is_water_like(table: Table) -> Array:
    """The stations whose depth stands as that of the water table."""
    status = np.asarray(table.get("status", np.full(row_count(table), "")))
    believed = np.isin(table["interpretation"], ("water", "possible")) | (status == "edited")
    return believed & (status != "rejected") & np.isfinite(numbers(table, "depth"))


def summarise(table: Table) -> tuple[str, str]:
    """A headline, and what qualifies it."""
    rows = is_water_like(table)
    if not rows.any():
        evidence = str(table["evidence"][row_count(table) // 2]) if "evidence" in table else "see the table"
        return "No water table was found on this line", f"At the middle of the line: {evidence}."
    depths, errors, speeds = (numbers(table, name)[rows] for name in ("depth", "depth_error", "velocity_below"))
    confirmed = int(np.sum(np.asarray(table["interpretation"])[rows] == "water"))
    error = f" ± {max(np.nanmedian(errors), 0.1):.1f}" if np.isfinite(errors).any() else ""
    headline = (
        f"{'Water table' if confirmed == rows.sum() else 'Possible water table'} at {np.median(depths):.1f}{error} m"
    )
    detail = (
        f"It lies {depths.min():.1f} to {depths.max():.1f} m down, at {rows.sum()} of {counted(len(rows), 'station')}"
    )
    detail += f", on a layer of {np.nanmedian(speeds):.0f} m/s." if np.isfinite(speeds).any() else "."
    if clashes := sum(
        "disagree" in without_review(words) for words in np.asarray(table.get("evidence", [""] * len(rows)))[rows]
    ):
        detail += f" Refraction and reflection disagree at {counted(clashes, 'station')}."
    if confirmed:
        detail += f" A borehole confirms it at {counted(confirmed, 'station')}."
    if np.any(np.asarray(table["interpretation"]) == "unknown") and np.any(
        ~rows & np.isfinite(numbers(table, "depth"))
    ):
        detail += " Other evidence speaks against it on part of the line."
    if confirmed < rows.sum():
        doubt = "it could also be rock or clay: confirm it before relying on it."
        detail += f" Elsewhere {doubt}" if confirmed else f" From the seismic survey alone, {doubt}"
    return headline, detail
