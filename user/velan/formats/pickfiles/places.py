"""Between a pick file's points and velan's distances and elevations."""

import numpy as np

from velan.data.arrays import Array
from velan.data.columns import Columns, numbers, require_columns, select_rows
from velan.data.errors import VelanError
from velan.data.findings import note
from velan.data.survey import ENDS
from velan.survey.plan import looks_geographic, path_through, project, to_metres

HIGHEST_GROUND = 9000.0  # m; a larger coordinate is from a map
STRAIGHT = 0.02  # a line that strays less than this share of its length from an axis runs along that axis


def paths_between(points: Array, sources: Array, receivers: Array) -> Columns:
    """The picks' places, from points (x, y on the plan, and height) and each pick's two rows in them."""
    used, index = np.unique(np.r_[sources, receivers], return_inverse=True)
    points, rows = points[used], dict(zip(ENDS, np.split(index, 2), strict=True))
    plan, columns = points[:, :2], {"distance": points[:, 0]}
    is_degrees = looks_geographic(plan)
    metres = to_metres(plan, plan[0]) if is_degrees else plan
    spread = metres[np.unique(rows["receiver"])]
    spread = spread if np.ptp(spread, axis=0).any() else metres
    sizes, main = np.ptp(spread, axis=0), int(np.argmax(np.ptp(spread, axis=0)))
    is_local = not is_degrees and np.abs(plan[:, 1 - main]).max() < HIGHEST_GROUND
    if (is_local and sizes.min() <= STRAIGHT * sizes.max()) or not sizes.any():
        columns["distance"] = plan[:, main]  # which keeps the user's origin
    else:
        columns["distance"] = project(metres, *path_through(spread))[0].round(3) + 0.0
        columns |= dict(zip(("longitude", "latitude") if is_degrees else ("easting", "northing"), plan.T, strict=True))
    if points[:, 2].any():  # all zeros is how these formats say that nobody levelled the line
        columns["elevation"] = points[:, 2]
    table = {f"{end}_{name}": values[rows[end]] for name, values in columns.items() for end in ENDS}
    along = table["receiver_distance"] - table["source_distance"]
    offsets = np.hypot(*(metres[rows["receiver"]] - metres[rows["source"]]).T)
    if np.any(np.abs(offsets - np.abs(along)) > 0.01):  # a bend, or a shot beside the line
        table["offset"] = np.copysign(offsets, along).round(3)
    return table


def with_times(paths: Columns, times: Columns) -> Columns:
    """In the order of velan's own tables."""
    return {f"{end}_distance": paths[f"{end}_distance"] for end in ENDS} | times | paths


def writable(picks: Columns, form: str, *held: str) -> Columns:
    """The rows that a pick file can take. What is left out is noted; `held` is what the format has a place for."""
    if "source_distance" not in picks:
        raise VelanError(f"only picks can be written as {form}; use .csv or .rsf for this table")
    needed = ("source_distance", "receiver_distance", "time")
    require_columns(picks, "picks", *needed)
    is_whole = np.isfinite(np.sum([numbers(picks, name) for name in needed], axis=0))
    if not is_whole.any():
        raise VelanError(f"no pick has a time and both its distances, so the {form} file would be empty; pick some")
    picks = select_rows(picks, is_whole)
    picks = {**picks, **{name: numbers(picks, name) for name in needed}}
    along = np.abs(picks["receiver_distance"] - picks["source_distance"])
    known = {
        "elevations": np.any(np.abs(numbers(picks, "receiver_elevation")) > 0),
        "time errors": np.isfinite(numbers(picks, "time_error")).any(),
        "layers": np.isfinite(numbers(picks, "layer")).any(),
        "offsets from shots beside the line": np.any(np.abs(numbers(picks, "offset")) - along > 0.1),
    }
    lost = [name for name, is_known in known.items() if is_known and name not in held]
    if lost or not is_whole.all():
        note("picks-not-all-written", form=form, columns=lost, rows=np.sum(~is_whole))
    return picks


def heights_at(picks: Columns, distances: Array) -> Array:
    """A shot or geophone with no elevation takes that of the ground between the others, or 0 if none has any."""
    # Receivers come first, since a shot at the same place may be buried.
    along, heights = (
        np.concatenate([numbers(picks, f"{end}_{name}") for end in reversed(ENDS)])
        for name in ("distance", "elevation")
    )
    known = np.isfinite(heights)
    places, first = np.unique(along[known], return_index=True)
    return np.interp(distances, places, heights[known][first]) if known.any() else np.zeros(len(distances))
