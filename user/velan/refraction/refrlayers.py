"""From first breaks to layers whose velocity may rise with depth and change along the line."""

from contextlib import suppress

import numpy as np

from velan.data.arrays import Array
from velan.data.columns import Columns, join_rows, numbers, require_columns, select_rows
from velan.data.errors import VelanError
from velan.data.findings import note, silenced
from velan.data.inputs import Picks, Stations
from velan.data.outputs import Refractors
from velan.data.settings import Changes, changed
from velan.data.survey import shots_of
from velan.data.table import TableLike
from velan.physics.profiles import Profiles, hidden_layer
from velan.physics.speeds import FASTEST_ROCK, SLOWEST_SOIL, SPEED_IN_WATER
from velan.refraction import checks, statuses
from velan.refraction.arrivals import MOST_LAYERS, Arrivals, binned, check_layering, screen
from velan.refraction.layered import THINNEST
from velan.refraction.layout import spacing_of
from velan.refraction.settings import LayerSettings
from velan.refraction.solving import Relief, Solution, solve
from velan.refraction.tables import Interpretation, ground_of, modelled_picks, places_of
from velan.survey.positions import on_one_plan

ENOUGH_PICKS, ENOUGH_SHOTS = 400, 8
COLUMNS = (
    "depth depth_error velocity_above velocity plus_time minus_time velocity_error velocity_base probability "
    "plusminus_depth hidden_depth hidden_thickness"
).split()


def refrlayers(
    picks: TableLike,
    refractors: TableLike | None = None,
    *,
    layers: int | None = None,
    v1: float | None = None,
    stations: TableLike | None = None,
    settings: Changes | None = None,
) -> Interpretation:
    """Fit layers with gradients to first breaks, by ray tracing.

    Parameters
    ----------
    picks : first breaks. If their `layer` column names layers, there are at least so many
    refractors : the result of `plusminus`, from which the fit starts. Its depth is repeated as `plusminus_depth`.
        By default it is made here, from some of the shots if there are many
    layers : how many; by default every number from one to four is weighed
    v1 : the velocity of the top layer, which is then taken to be uniform
    stations : a stations or geometry table, as for `plusminus`
    settings : new values for any of the settings of `refrlayers`, by name

    Returns
    -------
    refractors : the refractor table. `probability` is the chance that the boundary is a step in velocity and not
        a gradient. Where no depth can be given, `depth` is missing and `status` says why
    modelled : the picks with their layer, modelled_time, residual_time, status and their shot's time_zero

    Notes
    -----
    Within a layer, v = v_top · ((z + z0) / (z_top + z0))^power. Ray tracing finds the relief of each boundary and
    reduces the picks to one travel-time curve. Rival descriptions of the ground, with none to three boundaries, are
    weighed by their Bayesian evidence for that curve. Depth, error and probability come from all of them.

    References
    ----------
    Moser (1991) for rays as shortest paths; MacKay (1992) for the evidence; Del Moral and others (2006) for the
    sampling.

    Examples
    --------
    >>> import numpy as np
    >>> import velan
    >>> sources, receivers = np.repeat([-1.0, 47, 95], 48), np.tile(2.0 * np.arange(48), 3)
    >>> offsets = abs(receivers - sources)
    >>> times = np.minimum(offsets / 400, offsets / 1800 + 0.039)
    >>> picks = {"source_distance": sources, "receiver_distance": receivers, "time": times}
    >>> f"{velan.refrlayers(picks).refractors.depth.mean():.0f} m"
    '8 m'
    """
    constants = changed(LayerSettings(), settings)
    picks, stations = Picks.of(picks), Stations.optional(stations)
    picks, stations = on_one_plan(picks, stations)
    line = ground_of(picks, stations)
    arrivals, status = screen(picks, line)
    check_layering(arrivals, layers, v1)
    if (refractors := Refractors.optional(refractors)) is None:
        refractors = _classic(picks, stations, v1)
    else:
        require_columns(refractors, "refractor", "distance", "layer", "depth", "velocity_above", "velocity")
    solution = solve(
        arrivals, line, starting_layers(arrivals, refractors), _layer_counts(arrivals, layers), v1, constants
    )
    inversion, curve = solution.fit.inversion, solution.fit.mean_curve()
    residuals = solution.fit.residuals(curve, solution.lag)
    status[arrivals.rows[inversion.is_outlier]] = f"over {constants.outlier:g} deviations from the fit"
    places = places_of(arrivals, stations, spacing_of(arrivals))
    turning = 1 + np.searchsorted(solution.layers, solution.fit.deepest_layers(), "right")
    blank = {"distance": places, "elevation": line.elevation_at(places).round(3), "layer": np.full(len(places), 2)}
    blank |= {name: np.full(len(places), np.nan) for name in COLUMNS}
    blank |= {name: np.full(len(places), "") for name in ("coverage", "method", "status")}
    if refusal := checks.refusal(inversion, residuals) or checks.inversion_in(curve):
        table = blank | {"coverage": np.full(len(places), "none"), "status": np.full(len(places), refusal)}
    else:
        table = join_rows(_refractors(solution, blank, turning, refractors))
        checks.check_timing(inversion, solution.lag)
        checks.check_layers(table, arrivals, turning, solution.unlikely, v1)
    modelled = modelled_picks(picks, status, arrivals, residuals, turning)
    modelled["time_zero"] = np.full(len(status), np.nan)
    if not refusal:  # a negative lag is a stiff crust, and no fault of timing
        modelled["time_zero"][arrivals.rows] = (inversion.triggers[arrivals.shots] + max(solution.lag, 0)).round(6)
    return Interpretation(Refractors(table), modelled)


def _layer_counts(arrivals: Arrivals, layers: int | None) -> range | None:
    stated = int(arrivals.branches.max()) + 1
    if layers or (stated > 1 and np.all(arrivals.branches >= 0)):
        return range(layers or stated, (layers or stated) + 1)
    if stated > 1:
        note("layers-named", count=stated)
    return range(stated, MOST_LAYERS + 1) if stated > 1 else None


def _classic(picks: Picks, stations: Stations | None, v1: float | None) -> Refractors | None:
    from velan.refraction.classic.plusminus import plusminus

    shots = shots_of(picks)
    every = min(len(shots) // ENOUGH_PICKS, shots.max() // ENOUGH_SHOTS) + 1  # it is only a start
    picks = select_rows(picks, (shots % every == 0) | (shots == shots.max()))
    with silenced(), suppress(VelanError):
        return plusminus(picks, stations=stations, v1=v1).refractors
    return None


def starting_layers(arrivals: Arrivals, refractors: Refractors | None) -> tuple[Profiles, Relief]:
    """Uniform layers from the refractor table, or without one a steady gradient."""
    layers = _layers_of(refractors)
    if not layers:
        offsets, times, _ = binned(arrivals.offsets, arrivals.times)
        speed = np.clip(offsets[:1] / times[:1], SLOWEST_SOIL, FASTEST_ROCK)
        return Profiles(np.zeros(1), speed, np.array([0.4]), np.array(1.0)), []
    tops = np.maximum.accumulate([0, *(max(each["depth"].mean(), THINNEST) for each in layers)])
    speeds = [np.median(layers[0]["velocity_above"]), *(np.median(each["velocity"]) for each in layers)]
    velocities = np.maximum.accumulate(np.clip(speeds, SLOWEST_SOIL, FASTEST_ROCK))
    return Profiles(tops, velocities, 0 * tops, np.array(1.0)), [(each["distance"], each["depth"]) for each in layers]


def _layers_of(refractors: Refractors | None) -> list[Columns]:
    """The rows of each layer that have a depth, in order of distance."""
    if refractors is None:
        return []
    values = [numbers(refractors, name) for name in ("distance", "layer", "depth", "velocity", "velocity_above")]
    order = np.argsort(values[0], kind="stable")
    table = select_rows(refractors, order[np.isfinite(np.sum(values, axis=0)[order])])
    return [select_rows(table, table["layer"] == layer) for layer in np.unique(table["layer"])]


def _refractors(solution: Solution, blank: Columns, turning: Array, classic: Refractors | None) -> list[Columns]:
    fit, places = solution.fit, blank["distance"]
    local, settings, tables = fit.profiles_at(places), fit.settings, []
    over, over_depths = np.zeros(len(places)), np.zeros(len(places))

    for number, (boundary, layer) in enumerate(zip(solution.boundaries, solution.layers, strict=True), 2):
        tops, speeds = local.tops[:, layer], local.velocities[:, layer]
        relief, scale = tops / fit.profile.tops[layer], boundary.depth / fit.profile.tops[layer]
        depths, change = boundary.depth * relief, speeds / fit.profile.velocities[layer]
        errors = np.hypot(
            boundary.depth_error * relief, scale * fit.inversion.field_errors(places, fit.layers + layer - 1)
        )
        rise = np.log(local.velocity_in(layer - 1, tops) / local.velocities[:, [0, *solution.layers][number - 2]])
        errors = np.hypot(errors, settings.shape_error * rise * depths)
        is_resolved = errors <= settings.widest_error * depths
        hidden_depth, hidden_thickness = hidden_layer(fit.profile, layer, SPEED_IN_WATER)
        speed_errors = np.hypot(boundary.velocity_error, speeds * fit.inversion.field_errors(places, layer))
        times = local.delay(tops, np.inf)  # straight down
        columns = {
            "depth": np.where(is_resolved, depths, np.nan).round(3),
            "depth_error": np.where(is_resolved, errors, np.nan).round(3),
            "velocity_above": ((tops - over_depths) / (times - over)).round(1),
            "velocity": np.clip(boundary.velocity * change, SLOWEST_SOIL, FASTEST_ROCK).round(1),
            "plus_time": (2 * local.delay(tops, speeds)).round(6),
            "velocity_error": speed_errors.round(1),
            "velocity_base": local.velocity_in(layer - 1, tops).round(1),
            "probability": round(boundary.probability, 3),
            "hidden_depth": (hidden_depth * scale * relief).round(3),
            "hidden_thickness": (hidden_thickness * scale * relief).round(3),
            "coverage": _coverage(fit.layout.arrivals, turning >= number, places),
            "layer": number,
            "method": "raytracing",
            "status": np.where(is_resolved, "", statuses.UNRESOLVED),
        }
        tables.append(_filled(blank, columns | _counterpart(classic, places, boundary.velocity)))
        over, over_depths = times, tops
    # What lies under the last boundary: a gradient that could be taken for another, or more of the same.
    deepest = max((each.marker for each in solution.boundaries), default=0)
    unlikely = [each for each in solution.unlikely if each.marker > deepest]
    fastest, first = np.median(solution.ensemble.fastest), fit.profile.velocities[max(solution.layers, default=0)]
    reach = fit.layout.offsets.max()
    if (is_gradual := fastest > settings.least_contrast * first) or not tables:
        columns = {
            "layer": len(tables) + 2,
            "velocity_above": round(first, 1),
            "velocity_base": round(fastest, 1),
            "plus_time": (2 * local.delay(np.full(len(places), reach / 2), fastest)).round(6) if is_gradual else np.nan,
            "probability": round(max((each.probability for each in unlikely), default=0), 3),
            "coverage": "none",
            "status": statuses.GRADUAL if is_gradual else statuses.UNIFORM,
        }
        tables.append(_filled(blank, columns))
    return tables


def _filled(blank: Columns, columns: dict) -> Columns:
    return blank | {name: np.full(len(blank["distance"]), values) for name, values in columns.items()}


def _coverage(arrivals: Arrivals, is_refracted: Array, places: Array) -> Array:
    """Whether waves from under a boundary reach each station, or a neighbour of it, from both sides."""
    sides = [np.unique(arrivals.receivers[is_refracted & (arrivals.is_forward == way)]) for way in (False, True)]
    seen = [np.any(np.abs(places[:, None] - side) <= 1.01 * spacing_of(arrivals), axis=1) for side in sides]
    return np.select([seen[0] & seen[1], seen[0] | seen[1]], ["reversed", "timeterm"], "interpolated")


def _counterpart(classic: Refractors | None, places: Array, velocity: float) -> Columns:
    """From the plus-minus layer that is nearest in velocity, if any is near."""
    layers = _layers_of(classic)
    misses = [abs(np.log(np.nanmedian(each["velocity"]) / velocity)) for each in layers]
    if min(misses, default=np.inf) > np.log(1.5):
        return {}
    table = layers[np.argmin(misses)]
    gaps = np.abs(places[:, None] - table["distance"])
    rows, is_there = gaps.argmin(axis=1), gaps.min(axis=1) < 0.01
    names = {"plusminus_depth": "depth", "minus_time": "minus_time"}
    return {ours: np.where(is_there, numbers(table, theirs)[rows], np.nan) for ours, theirs in names.items()}
