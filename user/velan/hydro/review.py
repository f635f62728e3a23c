"""A reviewer's decisions, applied to the water table."""

import numpy as np

from velan.arrays import Table, numbers, require_columns, row_count, usual_step
from velan.diagnostics import VelanError, counted, listed, note, warn

STATUSES = ("accepted", "rejected", "edited")


def apply_review(table: Table, review: Table, line: str) -> None:
    """Of several decisions on one station, the last row holds."""
    require_columns(review, "review", "line", "distance", "status")
    distances, depths = numbers(review, "distance"), numbers(review, "depth")
    notes = review.get("note", np.full(row_count(review), ""))
    tolerance = max(usual_step(table["distance"]) / 10, 0.01)
    decisions, lost = {}, []
    for row, status in enumerate(str(word).strip().lower() for word in review["status"]):
        if status not in STATUSES or (status == "edited" and not depths[row] >= 0):
            raise VelanError(
                f"row {row + 1} of the review says {status!r}; use accepted, rejected, or edited with a depth"
            )
        station = int(np.argmin(np.abs(table["distance"] - distances[row])))
        if review["line"][row] == line and abs(table["distance"][station] - distances[row]) <= tolerance:
            decisions[station] = row, status
        else:
            lost.append(f"{review['line'][row]} at {distances[row]:g} m")
    for station, (row, status) in decisions.items():
        table["status"][station] = status
        table["evidence"][station] += f"; {status} in review" + (f": {notes[row]}" if notes[row] else "")
        if status != "edited" and abs(depths[row] - table["depth"][station]) > 0.05:
            warn(f"the review's depth at {distances[row]:g} m differs from the survey's; mark it edited to use it")
        if status == "edited":  # the seismic error does not belong to the reviewer's depth
            table["depth"][station], table["depth_error"][station], table["method"][station] = (
                depths[row],
                np.nan,
                "review",
            )
    if decisions:
        note(f"applied the review at {counted(len(decisions), 'station')}")
    if lost:
        warn(f"review decisions that match no station of line {line}, and are not applied: {listed(lost)}; check line=")
