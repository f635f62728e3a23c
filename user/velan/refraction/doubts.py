"""What the user must know before trusting an interpretation."""

import numpy as np

from velan.arrays import Array, robust_deviation
from velan.diagnostics import counted, listed, note, warn
from velan.refraction.choice import Choice
from velan.refraction.delays import reciprocal_picks
from velan.refraction.depths import UNSAMPLED_DOUBT, VELOCITY_DOUBT, Section
from velan.refraction.fit import Fit
from velan.refraction.flat import binned, hidden_layer
from velan.velocity.moveout import travel_time

STEEP = np.radians(10)
# The usual rule of thumb for reciprocal times, and for a time zero.
TIMES_AGREE = 0.002
POOR_FIT = 0.08


def velocity_doubts(fit: Fit, v1: float | None) -> Array:
    """The share by which each layer's velocity may be wrong, beyond what the fit knows."""
    doubts = np.full(fit.model.layers, VELOCITY_DOUBT)
    direct = fit.arrivals.offsets[(fit.branches == 0) & ~fit.is_wild]
    if not v1 and len(np.unique(direct.round(1))) < 2:
        doubts[0] = UNSAMPLED_DOUBT
        warn(
            f"the direct wave is picked at {counted(len(np.unique(direct.round(1))), 'offset')}, "
            "so the top layer may be "
            f"much slower than {fit.velocities[0]:.0f} m/s and the depths too great; pick nearer traces or give v1="
        )
    return doubts


def doubt_layering(choice: Choice) -> Array:
    """Warn where other ground would give the same times, and return the error of depth that this adds."""
    fit = choice.fit
    depths = _mean_depths(fit)
    added = np.zeros(len(depths))
    for rival in filter(None, (choice.bent, choice.richer)):
        added = np.maximum(added, np.abs(depths[:, None] - _mean_depths(rival)).min(axis=1, initial=np.inf))
    if choice.richer:
        other = choice.richer
        cause = "velocity rises with depth in the deepest layer, or else " if choice.bent else "the picks hint that "
        warn(
            f"{cause}there are {other.model.layers} layers ({listed(other.velocities.round(-1))} m/s, with boundaries "
            f"near {listed(_mean_depths(other).round(1))} m); the errors allow for it, "
            f"and layers={other.model.layers} shows it"
        )
    elif choice.bent:
        warn(
            "velocity rises with depth in the deepest layer, so its top is slower than stated; the errors allow for it"
        )
    if len(depths) and _is_gradient(fit):
        warn(
            "a steady rise of velocity with depth fits the picks as well as these layers do, so the boundaries "
            "may not be sharp or real; their errors are widened, and a borehole would decide"
        )
        added = np.maximum(added, UNSAMPLED_DOUBT * depths)
    if offset := _skip(fit):
        warn(
            f"the arrivals fall behind beyond {offset:.0f} m of offset, the mark of a velocity inversion or of later "
            "waves picked as first; depths under a slow layer come out too great, so check the picks there"
        )
        added = np.maximum(added, UNSAMPLED_DOUBT * depths)
    return added


def doubt_timing(fit: Fit) -> None:
    positions, parts = fit.arrivals.shot_positions, fit.model.parts(fit.unknowns)
    if np.any(late := fit.mistimed & (np.abs(parts.triggers) > TIMES_AGREE)):
        shots = (
            f"{place:g} m ({1e3 * miss:+.1f} ms)"
            for place, miss in zip(positions[late], parts.triggers[late], strict=True)
        )
        warn(f"shots out of time with the others, and corrected: {listed(shots)}; check their triggers and positions")
    if abs(parts.lag[0]) > TIMES_AGREE:
        warn(
            f"the direct wave misses the origin by {1e3 * parts.lag[0]:+.1f} ms, which was taken off all picks; "
            "check time zero (delay=) and the source positions"
        )
    nearby = reciprocal_picks(fit, np.arange(len(fit.residuals)))
    shape = len(positions), len(positions)
    is_picked = nearby.sum(axis=1).reshape(shape) > 0
    times = (nearby @ (fit.residuals + parts.triggers[fit.arrivals.shots])).reshape(shape)
    first, second = np.nonzero(
        np.triu(is_picked & is_picked.T, 1) & (np.abs(positions - positions[:, None]) > 2 * fit.model.spacing)
    )
    misses = np.abs(times[first, second] - times[second, first])
    jitter = robust_deviation(np.diff(fit.residuals))  # of the difference of two picks, by noise alone
    if np.any(bad := misses > max(TIMES_AGREE, 3.5 * jitter)):
        worst = np.argmax(misses)
        warn(
            f"reciprocal times disagree for {bad.sum()} of {counted(len(bad), 'pair')} of shots, by up to "
            f"{1e3 * misses[worst]:.1f} ms (shots at {positions[first[worst]]:g} and {positions[second[worst]]:g} m); "
            "check their picks and triggers"
        )
    elif len(misses):
        note(f"reciprocal times agree within {1e3 * misses.max():.1f} ms for {counted(len(misses), 'pair')} of shots")
    scatter = robust_deviation(fit.residuals)
    if scatter > POOR_FIT * np.median(fit.arrivals.times) or fit.is_wild.mean() > 0.1:
        warn(f"layers fit these picks poorly (scatter {1e3 * scatter:.1f} ms); check the picks and the geometry")


def doubt_structure(section: Section, ground: Array) -> None:
    fit, stations = section.fit, section.stations
    for row, (depths, pairs) in enumerate(zip(section.depths, section.pairs, strict=True)):
        name = f"layer {row + 2}"
        # Rays average over a stretch some depths long, so dip is measured over one.
        reach = min(max(3 * depths.mean(), 4 * fit.model.spacing), np.ptp(stations))
        starts = np.unique(np.minimum(stations, stations[-1] - reach))
        levels = depths - np.nan_to_num(ground)
        dips = np.arctan(
            np.abs(np.interp(starts + reach, stations, levels) - np.interp(starts, stations, levels)) / reach
        )
        if dips.max() > STEEP:
            start = starts[np.argmax(dips)]
            warn(
                f"{name} dips at {np.degrees(dips.max()):.0f}° between {start:.0f} and {start + reach:.0f} m; "
                "over 10°, "
                "refraction smooths and misplaces a boundary, so trust it less there"
            )
        if len(np.unique(fit.arrivals.is_forward[fit.branches == row + 1])) < 2:
            warn(
                f"{name} is seen from one direction only, so dip and velocity cannot be told apart; add a reverse shot"
            )
        elif not pairs.is_reversed.all():
            note(f"{name} has reversed coverage at {pairs.is_reversed.sum()} of {counted(len(stations), 'station')}")
        slowness = np.sqrt(np.prod(fit.flat.slownesses[row : row + 2]))
        thickness, deeper = hidden_layer(fit.flat, row + 1, slowness)
        note(
            f"a hidden layer of {1 / slowness:.0f} m/s, up to {thickness:.1f} m thick, could lie on {name} unseen, "
            f"and would put that {deeper:.1f} m deeper"
        )


def _mean_depths(fit: Fit) -> Array:
    return fit.model.parts(fit.unknowns).depths.mean(axis=1)


def _as_if_flat(fit: Fit) -> Array:
    """The picks with the line's relief and timing errors taken out."""
    return fit.flat.times(fit.arrivals.offsets) + fit.residuals


def _is_gradient(fit: Fit) -> bool:
    from scipy.optimize import least_squares

    offsets, times = fit.arrivals.offsets[~fit.is_wild], _as_if_flat(fit)[~fit.is_wild]
    start = np.log([fit.velocities[0], 2 * fit.velocities[-1] / offsets.max()])
    curve = least_squares(
        lambda logs: 1e3 * (travel_time("gradient", 0, offsets, *np.exp(logs)) - times),
        start,
        bounds=(start - 8, start + 8),
    )
    return bool(np.std(curve.fun) < 1.1e3 * np.std(fit.residuals[~fit.is_wild]))


def _skip(fit: Fit) -> float:
    """The offset beyond which the times jump or steepen, as no stack of ever faster layers makes them; or 0."""
    offsets, times, counts = binned(fit.arrivals.offsets, _as_if_flat(fit))
    noise = np.median(np.abs(np.diff(fit.residuals))) * np.sqrt(1 + 2 / counts)
    worst, place = 0.0, 0.0
    for row in range(2, len(offsets) - 2):
        # The chord between two pairs of bins lies under a curve that only ever flattens.
        for before, after in ((max(row - reach, 0), min(row + reach, len(offsets) - 2)) for reach in (2, 4, 8)):
            ends = [slice(before, before + 2), slice(after, after + 2)]
            chord = np.interp(offsets[row], [offsets[end].mean() for end in ends], [times[end].mean() for end in ends])
            sag = (chord - times[row]) / max(4 * noise[row], TIMES_AGREE, 0.04 * times[row])
            worst, place = max((worst, place), (sag, offsets[row]))
    return place if worst > 1 else 0.0
