"""From first breaks to the depth of every refractor under every station."""

from typing import NamedTuple

import numpy as np

from velan.arrays import Array, Table, join_rows, numbers, row_count
from velan.diagnostics import VelanError, counted, listed, note, require_choice, warn
from velan.refraction import allowances, doubts
from velan.refraction.arrivals import MOST_LAYERS, USED, Arrivals, screen
from velan.refraction.choice import choose
from velan.refraction.depths import Section
from velan.refraction.fit import WILD, Fit
from velan.survey.speeds import SLOWEST_SOIL
from velan.survey.stations import Line, line_from

METHODS = ("plusminus", "grm", "timeterm", "intercept")


class Interpretation(NamedTuple):
    """The refractor table, and the picks with their layer, modelled_time, residual_time and status."""

    refractors: Table
    modelled: Table


def plusminus(
    picks: Table,
    *,
    layers: int | None = None,
    method: str = "plusminus",
    v1: float | None = None,
    xy: float | None = None,
    stations: Table | None = None,
) -> Interpretation:
    """Interpret first breaks as two to four layers, and return (refractor table, modelled picks).

    For shots A and B on either side of a receiver, T⁺ = tA + tB − tAB = Σ 2h·√(1/vi² − 1/vn²) over the
    layers above the refractor, and T⁻ = tA − tB has slope 2/vn. All pairs of shots are combined.

    Parameters
    ----------
    picks : where its `layer` column has a value (1 for the direct wave), that decides the pick's branch
    layers : how many; by default as many as the picks vouch for
    method : plusminus; grm, the generalised reciprocal method; timeterm, least-squares delay times; or
        intercept, for plane dipping layers
    v1 : the top layer's velocity, where the direct wave is not picked
    xy : for grm; by default the distance at which both rays leave the refractor at one point
    stations : a stations or geometry table. Its elevations replace those of the picks, and a geometry
        table's receivers get a depth even if they have no pick
    """
    require_choice("method", method, METHODS)
    if layers is not None and layers not in range(2, MOST_LAYERS + 1):
        raise VelanError(f"layers={layers} is out of range; give 2 to {MOST_LAYERS}, or leave it out")
    line = _ground(picks, stations)
    arrivals, status = screen(picks, line)
    nearest = np.argsort(arrivals.offsets)[:3]
    fastest = 2 * np.median(arrivals.offsets[nearest] / arrivals.times[nearest])
    if v1 is not None and not SLOWEST_SOIL / 2 <= v1 <= fastest:
        raise VelanError(f"v1={v1:g} cannot be; give it in m/s, near or under the nearest picks' {fastest / 2:.0f} m/s")
    if xy is not None and not 0 <= xy <= np.ptp(arrivals.receivers) / 2:
        raise VelanError(f"xy={xy:g} does not fit the line; give from 0 to {np.ptp(arrivals.receivers) / 2:g} m")
    choice = choose(arrivals, line, layers, v1)
    fit = choice.fit
    places = _places(arrivals, stations, fit.model.spacing)
    ground = line.elevation_at(places)
    added = allowances.doubt_layering(choice)[:, None] if fit.model.layers > 1 else np.zeros((0, 1))
    doubts.doubt_timing(fit)
    if fit.model.layers == 1:
        warn(
            f"the picks show no refractor, only ground of about {fit.velocities[0]:.0f} m/s; a boundary deeper than "
            f"about {arrivals.offsets.max() / 4:.0f} m needs a longer spread"
        )
        return Interpretation(_without_refractor(fit, places, ground), _modelled(picks, status, fit))
    section = Section(fit, places, method, xy)
    doubts.doubt_structure(section, ground)
    added = np.hypot(added, allowances.smoothing_errors(section))
    if method == "intercept":
        relief, fit = section.depths, Fit(fit.model, fit.flat, v1, is_plane=True)
        section = Section(fit, places, method, xy)
        added = np.hypot(added, np.sqrt(np.mean((relief - section.depths) ** 2, axis=1, keepdims=True)))
    refractors = _refractors(section, ground, added, allowances.rival_velocities(choice), v1)
    return Interpretation(refractors, _modelled(picks, status, fit))


def _places(arrivals: Arrivals, geometry: Table | None, spacing: float) -> Array:
    """The picked receivers, and any between them that a geometry table has."""
    places = np.unique(arrivals.receivers)
    if geometry is None or "receiver_distance" not in geometry:
        return places

    def is_among(these: Array, those: Array) -> Array:
        return np.any(np.abs(these[:, None] - np.unique(those)) <= spacing / 4, axis=1)

    laid = np.unique(numbers(geometry, "receiver_distance"))
    shots = is_among(arrivals.shot_positions, numbers(geometry, "source_distance"))
    if min(shots.mean(), is_among(places, laid).mean()) < 0.7:
        warn("the picks' shots and receivers are not where the records' are; check that they are of the same line")
        return places
    silent = laid[np.isfinite(laid) & ~is_among(laid, places)]
    inside = (silent > places[0]) & (silent < places[-1])
    if not inside.all():
        note(f"no depth at the end stations without any pick: {listed(silent[~inside])} m")
    return np.union1d(places, silent[inside])


def _ground(picks: Table, stations: Table | None) -> Line:
    if not row_count(picks) or "receiver_distance" not in picks:
        raise VelanError("the picks table is empty or lacks receiver_distance; give first breaks")
    if stations is not None and (line := line_from(stations)).is_levelled:
        line.warn_of_reach(numbers(picks, "receiver_distance"))
        return line
    return line_from(picks)


def _refractors(section: Section, ground: Array, added: Array, rivalry: Array, v1: float | None) -> Table:
    fit, count = section.fit, len(section.stations)
    depth_errors, velocity_errors = section.errors(allowances.velocity_doubts(fit, v1))
    depth_errors, velocities, dips = (
        np.hypot(depth_errors, added),
        1 / section.slownesses,
        fit.model.dips(fit.unknowns),
    )
    note(f"layer 1: {np.median(velocities[0]):.0f} m/s")
    tables = []
    for row, (pairs, depths) in enumerate(zip(section.pairs, section.depths, strict=True)):
        spacing = f", XY {section.spacings[row]:.1f} m" if section.method == "grm" else ""
        note(
            f"layer {row + 2}: {np.median(velocities[row + 1]):.0f} m/s, "
            f"from {depths.min():.1f} to {depths.max():.1f} m down, "
            f"overall dip {np.degrees(dips[row]):.2f}°{spacing}"
        )
        tables.append(
            {
                "distance": section.stations,
                "elevation": ground.round(3),
                "layer": np.full(count, row + 2),
                "depth": depths.round(3),
                "depth_error": depth_errors[row].round(3),
                "velocity_above": velocities[row].round(1),
                "velocity": velocities[row + 1].round(1),
                "plus_time": section.plus_times[row].round(6),
                "minus_time": pairs.minus_times().round(6),
                "coverage": pairs.coverage,
                "velocity_error": np.hypot(velocity_errors[row + 1], rivalry[row]).round(1),
                "method": np.where(pairs.is_reversed | (section.method == "intercept"), section.method, "timeterm"),
            }
        )
    return join_rows(tables)


def _without_refractor(fit: Fit, places: Array, ground: Array) -> Table:
    """The stations keep their rows, so that the map can say that nothing was found under them."""
    missing = np.full(len(places), np.nan)
    table = {"distance": places, "elevation": ground.round(3), "layer": np.full(len(places), 2)}
    table |= {
        "depth": missing,
        "depth_error": missing,
        "velocity_above": np.full(len(places), fit.velocities[0].round(1)),
    }
    table |= dict.fromkeys(("velocity", "plus_time", "minus_time"), missing)
    return table | {
        "coverage": np.full(len(places), "none"),
        "velocity_error": missing,
        "method": np.full(len(places), ""),
    }


def _modelled(picks: Table, status: Array, fit: Fit) -> Table:
    rows, status = fit.arrivals.rows, status.copy()
    status[rows[fit.is_wild]] = f"over {WILD:g} deviations from the fit"
    columns = np.full((3, len(status)), np.nan)
    columns[:, rows] = fit.branches + 1, fit.arrivals.times - fit.residuals, fit.residuals
    misfit = np.sqrt(np.mean(fit.residuals[~fit.is_wild] ** 2))
    note(f"used {np.sum(status == USED)} of {counted(len(status), 'pick')}; they fit within {1e3 * misfit:.2f} ms rms")
    sources, receivers = numbers(picks, "source_distance"), numbers(picks, "receiver_distance")
    for reason in sorted(set(status) - {USED}):
        paths = [f"{sources[row]:g}→{receivers[row]:g} m" for row in np.flatnonzero(status == reason)]
        note(f"dropped {counted(len(paths), 'pick')}, {reason}: {listed(paths)}")
    if np.any(lost := status == "no position"):
        warn(f"picks that lack a distance are left out: rows {listed(np.flatnonzero(lost) + 1)}; fill them in")
    names = "layer", "modelled_time", "residual_time"
    return picks | dict(zip(names, columns.round(6), strict=True)) | {"status": status.astype(str)}
