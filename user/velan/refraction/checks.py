"""What the user must know before trusting a ray-traced result, and when there is none to give."""

from typing import TYPE_CHECKING

import numpy as np

from velan.data.arrays import Array
from velan.data.columns import Columns, select_rows
from velan.data.findings import note, warn
from velan.numerics.robust import robust_deviation
from velan.refraction.arrivals import TIMES_AGREE, Arrivals
from velan.refraction.inversion import Inversion
from velan.refraction.statuses import GRADUAL, INVERSION, ONE_SHOT, TOO_FEW, UNEXPLAINED, UNIFORM
from velan.refraction.tables import report_dip
from velan.refraction.timing import report_timing

if TYPE_CHECKING:
    from velan.refraction.boundaries import Boundary
    from velan.refraction.layered import Curve


def refusal(inversion: Inversion, residuals: Array) -> str:
    """Warn if these picks can give no depth, and return the status that says why."""
    arrivals, settings = inversion.layout.arrivals, inversion.settings
    scatter = robust_deviation(residuals)
    if np.ptp(arrivals.sources) < inversion.layout.spacing:
        warn("one-shot")
        return ONE_SHOT
    if len(residuals) < settings.fewest_picks:
        warn("too-few-picks", count=len(residuals), fewest=settings.fewest_picks)
        return TOO_FEW
    nearest, *_, farthest = map(np.median, np.array_split(arrivals.times[np.argsort(arrivals.offsets)], 4))
    if farthest <= nearest:
        warn("times-do-not-rise")
        return UNEXPLAINED
    if scatter > settings.worst_misfit * np.median(arrivals.times) or inversion.is_outlier.mean() > 1 / 3:
        warn("picks-unexplained", scatter=scatter, outliers=inversion.is_outlier.sum())
        return UNEXPLAINED
    return ""


def check_timing(inversion: Inversion, lag: float) -> None:
    triggers = inversion.triggers - np.median(inversion.triggers)
    report_timing(inversion.layout.arrivals.shot_positions, triggers, lag)


def inversion_in(curve: "Curve") -> str:
    """Warn if the times skip where the waves have already gone deep, and return the status that says so.

    The chord between two points lies under a curve that only ever flattens. A skip at the nearest offsets is only a
    stiff crust, and the slower ground under it is seen beyond.
    """
    rows = np.flatnonzero(curve.offsets >= curve.knee / 2)
    pairs = (
        np.eye(len(curve.offsets))[rows[1:]] + np.eye(len(curve.offsets))[rows[:-1]]
    ) / 2  # one point may be an outlier
    offsets, covariance = pairs @ curve.offsets, curve.covariance + np.diag(curve.errors**2)
    for reach in (2, 4):
        for middle in range(2, len(offsets) - 2):
            before, after = max(middle - reach, 0), min(middle + reach, len(offsets) - 1)
            share = (offsets[middle] - offsets[before]) / (offsets[after] - offsets[before])
            sag = (1 - share) * pairs[before] + share * pairs[after] - pairs[middle]
            least = max(5 * np.sqrt(sag @ covariance @ sag), TIMES_AGREE, 0.04 * pairs[middle] @ curve.times)
            if sag @ curve.times > least:
                warn("velocity-inversion", offset=offsets[middle])
                return INVERSION
    return ""


def check_layers(
    table: Columns, arrivals: Arrivals, turning: Array, unlikely: list["Boundary"], v1: float | None
) -> None:
    for each in unlikely:
        if each.probability >= 0.2:
            note("unlikely-boundary", depth=each.depth, velocity=each.velocity, probability=each.probability)
    for layer in np.unique(table["layer"]):
        rows = select_rows(table, table["layer"] == layer)
        if rows["status"][0] in (GRADUAL, UNIFORM):
            _describe_smooth(rows, arrivals)
        else:
            _describe_boundary(rows, _shows_dip(arrivals, turning >= layer))
    direct = len(np.unique(arrivals.offsets[turning == 1].round(1)))
    if direct < 2 and not v1 and turning.max() > 1:
        warn("top-layer-unsampled", offsets=direct, velocity=np.nanmedian(table["velocity_above"][table["layer"] == 2]))


def _describe_smooth(rows: Columns, arrivals: Arrivals) -> None:
    first, last = rows["velocity_above"][0], rows["velocity_base"][0]
    if rows["status"][0] == UNIFORM:
        warn("no-refractor", velocity=first, reach=arrivals.offsets.max() / 4)
    else:
        note("gradual-ground", layer=rows["layer"][0] - 1, velocities=(first, last))


def _shows_dip(arrivals: Arrivals, rows: Array) -> bool:
    """A reverse shot does. So do shots that run one way but move along the line, by their changing intercepts."""
    if not rows.any():
        return False
    return len(np.unique(arrivals.is_forward[rows])) > 1 or np.ptp(arrivals.sources[rows]) > arrivals.offsets.max() / 4


def _describe_boundary(rows: Columns, shows_dip: bool) -> None:
    layer, given = rows["layer"][0], np.isfinite(rows["depth"])
    if not given.all():
        warn("depth-unresolved", layer=layer, count=np.sum(~given), stations=len(given))
    if not given.any():
        return
    along, depths = rows["distance"][given], rows["depth"][given]
    note(
        "traced-layer",
        layer=layer,
        velocity=np.median(rows["velocity"]),
        depths=(depths.min(), depths.max()),
        probability=rows["probability"][0],
    )
    if not shows_dip:
        warn("one-direction", layer=layer)
    report_dip(
        layer, along, depths - np.nan_to_num(rows["elevation"][given]), max(5 * depths.mean(), np.ptp(along) / 8)
    )
