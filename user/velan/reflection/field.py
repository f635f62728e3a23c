"""Velocities along a line, from the reflections that its supergathers share."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from velan.data.arrays import Array, Axis, finite_traces, per_trace
from velan.data.columns import Columns, join_rows, numbers, require_columns, select_rows
from velan.data.errors import VelanError
from velan.data.findings import note, warn
from velan.data.outputs import Horizons, Refractors, Statics
from velan.data.results import brief
from velan.data.settings import Changes, changed
from velan.data.table import TableLike
from velan.numerics.spectra import analytic, dominant_period
from velan.reflection.events import Event, Weathering, measure_event
from velan.reflection.multiples import Overburden
from velan.reflection.settings import EventSettings
from velan.velocity.peaks import cohpick, credible_chain

CANDIDATES = 8
FEWEST_PERIODS = 7
COLUMNS = ("distance", "horizon", *Event._fields)


@brief
class Field(NamedTuple):
    """Midpoints × times: the stacking velocity and its error. `events` has each reflection at each supergather."""

    velocities: Array
    errors: Array
    events: Horizons


def velfield(
    gathers: ArrayLike,
    axes: Sequence[Axis],
    offsets: ArrayLike,
    spectra: ArrayLike,
    spectrum_axes: Sequence[Axis],
    *,
    mask: ArrayLike | None = None,
    statics: TableLike | None = None,
    smooth: float | None = None,
    refractors: TableLike | None = None,
    settings: Changes | None = None,
) -> Field:
    """Make a velocity field from midpoint gathers and the spectra of their supergathers.

    A peak counts as a reflection if it is a hyperbola, recurs along the line, is no multiple, and leaves a real
    interval velocity. In `events`, `velocity` is for depth and `stacking_velocity` for moveout.

    Parameters
    ----------
    gathers, axes : midpoints × traces × samples, and their axes, time first
    spectra, spectrum_axes : supergathers × velocities × times, likewise
    statics : the statics table, so that slanting rays through the weathering layer are allowed for
    smooth : the length over which velocities are averaged; by default the greatest offset
    refractors : the layers from the same records' first breaks, by which multiples are predicted
    offsets, mask : of each trace of the gathers
    settings : new values for any of the settings of `velfield`, by name

    Returns
    -------
    velocities, errors : midpoints × times
    events : `Horizons`, with each reflection at each supergather

    References
    ----------
    Taner and Koehler (1969) for velocities from spectra; Taner and others (1979) for the complex trace.

    Examples
    --------
    >>> import numpy as np
    >>> import velan
    >>> time, offsets = velan.Axis(500, 0, 0.0005), np.arange(1.0, 49)
    >>> gather = velan.shotsynth(time, offsets, 900, t0=0.1, wavelet="ricker", frequency=120, noise=0.05).traces
    >>> speeds = velan.Axis(61, 600, 10)
    >>> spectrum = velan.cohscan(gather, time, offsets, speeds, nb=12)
    >>> events = velan.velfield(gather, [time, velan.Axis(48)], offsets, spectrum, [time, speeds]).events
    >>> f"{events.time[0]:.2f} s, {events.velocity[0].round(-2):.0f} m/s"
    '0.10 s, 900 m/s'
    """
    time, midpoints = axes[0], axes[2] if len(axes) > 2 else Axis(1)
    scanned, speeds, centres = *spectrum_axes[:2], spectrum_axes[2] if len(spectrum_axes) > 2 else midpoints
    data, statics, constants = (
        finite_traces(gathers, time),
        Statics.optional(statics),
        changed(EventSettings(), settings),
    )
    if statics is not None:
        require_columns(statics, "statics", "distance", "velocity")
    if (
        data.size != time.count * axes[1].count * midpoints.count
        or np.size(spectra) != scanned.count * speeds.count * centres.count
    ):
        raise VelanError("the gathers or the spectra do not fit their axes; give one line's midpoints, and its spectra")
    data = data.reshape(midpoints.count, -1, time.count)
    distances = per_trace(offsets, data.shape[:2], "offsets")
    live = (per_trace(1 if mask is None else mask, data.shape[:2], "mask") != 0) & data.any(axis=2)
    if not live.any():
        raise VelanError("every gather is empty (dead or muted); check the mask and the mutes")
    period = dominant_period(data[live][:: max(live.sum() // 500, 1)], time)
    found, cube = [], np.reshape(spectra, (-1, speeds.count, scanned.count))
    for centre, spectrum in zip(centres.values, cube, strict=True):
        rows = live & (np.abs(midpoints.values - centre) <= max(abs(centres.step), abs(midpoints.step)) / 2)[:, None]
        peaks = cohpick(spectrum, scanned, speeds, most=CANDIDATES, threshold=0.15 * spectrum.max())
        found.append(
            []
            if rows.sum() < 2
            else _events(data[rows], time, distances[rows], peaks, period, Weathering.at(statics, centre), constants)
        )
    spread, refractors = float(np.abs(distances[live]).max()), Refractors.optional(refractors)

    def ground_over(track: Columns) -> Overburden | None:
        if refractors is None or statics is None:
            return None
        place = float(np.median(track["distance"]))
        return Overburden.at(refractors, Weathering.at(statics, place), place, spread)

    tracks = [
        track
        for track in _tracks(found, centres.values, period)
        if len(track["time"]) >= min(4, -(-centres.count // 4))
    ]
    tracks = _real_tracks([track for track in tracks if not _is_predicted(track, ground_over(track), constants)])
    tracks = [_smoothed(track, smooth or spread, period, constants) for track in tracks]
    tracks = [track for track in tracks if np.median(track["velocity_error"] / track["velocity"]) < constants.vaguest]
    if tracks and (earlier := _earlier_event(tracks[0], cube, scanned, speeds, centres, period)):
        warn("multiple-left-out", time=np.median(tracks[0]["time"]), earlier=earlier)
        tracks = []
    if tracks and np.median(tracks[0]["time"]) < FEWEST_PERIODS * period:
        arrival, speed = (float(np.median(tracks[0][name])) for name in ("time", "velocity"))
        if (ground := ground_over(tracks[0])) is None:
            warn("may-be-multiple")
        elif not ground.would_show_primary(arrival, speed):
            warn("multiple-left-out", time=arrival, earlier=(arrival - ground.delay) / 2)
            tracks = []
    if tracks and statics is not None:
        tracks[0] = _with_first_breaks(tracks[0], statics, constants.top_error)
    for number, track in enumerate(tracks, 1):
        track["horizon"] = np.full(len(track["time"]), number)
        note(
            "reflection-found",
            number=number,
            time=np.median(track["time"]),
            velocity=np.median(track["velocity"]),
            error=np.median(track["velocity_error"]),
            count=len(track["time"]),
            gathers=centres.count,
        )
    if not tracks:
        warn("no-reflection")
        usual = float(np.median(statics["velocity"])) if statics else speeds.values[speeds.count // 2]
        flat = np.full((midpoints.count, time.count), usual)
        return Field(flat, 0 * flat + np.ptp(speeds.values) / 4, Horizons({name: np.zeros(0) for name in COLUMNS}))
    joined = join_rows(tracks)
    events = Horizons({name: joined[name].round(6 if "time" in name else 3) for name in COLUMNS})
    velocities, errors = (_on_grid(tracks, name, midpoints, time) for name in ("stacking_velocity", "velocity_error"))
    return Field(velocities, errors, events)


def _events(
    traces: Array,
    time: Axis,
    offsets: Array,
    peaks: Columns,
    period: float,
    weathering: Weathering,
    settings: EventSettings,
) -> list[Event]:
    events: list[Event] = []
    complex_traces = analytic(traces) * (traces != 0)
    peaks = select_rows(peaks, np.isfinite(peaks["error"]))  # else it is on the edge of the scan
    for row in np.argsort(-peaks["coherency"]):
        event = measure_event(
            complex_traces, time, offsets, peaks["time"][row], peaks["velocity"][row], period, weathering, settings
        )
        if event and all(abs(event.time - other.time) > period for other in events):
            events.append(event)
    return events


def _tracks(found: list[list[Event]], places: Array, period: float) -> list[Columns]:
    """Events joined from supergather to supergather, outwards from the clearest."""
    left = {(gather, event) for gather, events in enumerate(found) for event in events}
    tracks = []
    while left:
        seed = max(left, key=lambda item: (item[1].coherency, item))
        members = [seed]
        left.remove(seed)
        for way in (-1, 1):
            last = seed
            while near := [
                item
                for item in left
                if 0 < way * (item[0] - last[0]) <= 3
                and abs(item[1].time - last[1].time) < 0.7 * period
                and abs(item[1].velocity / seed[1].velocity - 1) < 0.25
            ]:
                last = min(near, key=lambda item: (abs(item[0] - last[0]), -item[1].coherency))
                members.append(last)
                left.remove(last)
        gathers, events = zip(*sorted(members), strict=True)
        tracks.append({"distance": places[list(gathers)], **dict(zip(Event._fields, np.array(events).T, strict=True))})
    return tracks


def _is_predicted(track: Columns, ground: Overburden | None, settings: EventSettings) -> bool:
    time, speed = (float(np.median(track[name])) for name in ("time", "stacking_velocity"))
    if depth := ground.parent_of(time, speed, settings.slowest_share) if ground else 0:
        note("multiple-predicted", time=time, velocity=speed, depth=depth)
    return bool(depth)


def _real_tracks(tracks: list[Columns]) -> list[Columns]:
    tracks.sort(key=lambda track: np.median(track["time"]))
    times, speeds = (np.array([np.median(track[name]) for track in tracks]) for name in ("time", "velocity"))
    heights = np.array([np.median(track["prominence"]) for track in tracks])
    # Multiples, in the soil or to the surface, follow their primary with no more than its velocity.
    ratios = times[:, None] / times
    is_weaker = heights[:, None] < 1.5 * heights
    repeats = (ratios > 1) & (speeds[:, None] < 1.2 * speeds) & (is_weaker | ((ratios > 1.7) & (ratios < 2.7)))
    primaries = np.flatnonzero(~repeats.any(axis=1))
    strengths = np.array([np.sum(tracks[row]["coherency"] ** 2) for row in primaries])
    return [tracks[row] for row in primaries[credible_chain(times[primaries], speeds[primaries], strengths, True)]]


def _smoothed(track: Columns, length: float, period: float, settings: EventSettings) -> Columns:
    """Errors of statics under a spread pass for changes of velocity, so nothing shorter can be believed."""
    shares = track["velocity_error"] / track["velocity"]
    weights = track["coherency"] / (shares**2 + 0.005**2)
    weights = weights * np.exp(-0.5 * ((track["distance"][:, None] - track["distance"]) / length) ** 2)
    weights /= weights.sum(axis=1, keepdims=True)
    speeds, stacking = weights @ track["velocity"], weights @ track["stacking_velocity"]
    scatter = np.sum(weights * (track["velocity"] - speeds[:, None]) ** 2, axis=1)
    # A time zero that is out by a quarter of a period changes the velocity too.
    shared = np.hypot(settings.velocity_error, period / (8 * track["time"])) * speeds
    errors = np.sqrt(weights**2 @ track["velocity_error"] ** 2 + scatter / 2 + shared**2)
    changed = track | {"velocity": speeds, "stacking_velocity": stacking, "velocity_error": errors}
    return select_rows(changed, shares < 2 * settings.vaguest) if np.any(shares < 2 * settings.vaguest) else changed


def _earlier_event(track: Columns, spectra: Array, time: Axis, speeds: Axis, centres: Axis, period: float) -> float:
    """The time of something nearly as coherent, at the same velocity and about half the time; or 0."""
    rows = np.rint((track["distance"] - centres.origin) / centres.step).astype(int)
    alike = np.abs(speeds.values / np.median(track["stacking_velocity"]) - 1) < 0.1
    peaks, own = np.median(spectra[rows][:, alike].max(axis=1), axis=0), np.median(track["time"])
    before = (time.values > 0.35 * own) & (time.values < min(0.6 * own, own - 3 * period))
    strongest = np.argmax(peaks * before)
    is_rival = before.any() and peaks[strongest] > 0.75 * peaks[np.abs(time.values - own) < period].max()
    return float(time.values[strongest]) if is_rival else 0.0


def _with_first_breaks(track: Columns, statics: Statics, top_error: float) -> Columns:
    """The head wave runs along the top of the layer over the first reflector, so that layer is no slower."""
    speed, error = (np.median(numbers(statics, name)) for name in ("layer_velocity", "layer_velocity_error"))
    errors = np.hypot(np.nan_to_num(error, nan=top_error * speed), top_error * speed), track["velocity_error"]
    # Crossing waves bias the envelope, and a turning phase the peaks. Between the two, the head wave decides.
    moveout = np.median([track["velocity"], track["stacking_velocity"], np.full(len(errors[1]), speed)], axis=0)
    misses = speed - moveout
    if np.median(misses) < 0:  # it grows faster with depth, and then its rms velocity exceeds its mean
        return track | {"velocity": moveout, "velocity_error": np.hypot(errors[1], top_error * moveout)}
    if not np.median(np.abs(misses) / np.hypot(*errors)) < 2:
        return track
    note("head-wave-agrees", refraction=speed, moveout=np.median(moveout))
    share = errors[1] ** 2 / np.hypot(*errors) ** 2
    return track | {"velocity": moveout + share * misses, "velocity_error": errors[1] * np.sqrt(1 - share)}


def _on_grid(tracks: list[Columns], name: str, midpoints: Axis, time: Axis) -> Array:
    times, values = (
        np.array([np.interp(midpoints.values, track["distance"], track[column]) for track in tracks]).T
        for column in ("time", name)
    )
    return np.array(
        [np.interp(time.values, np.maximum.accumulate(at), each) for at, each in zip(times, values, strict=True)]
    )
