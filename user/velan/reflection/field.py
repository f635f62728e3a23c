"""Velocities along a line, from the reflections that its supergathers share."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from velan.arrays import Array, Axis, Table, analytic, finite_traces, join_rows, numbers, select_rows
from velan.diagnostics import VelanError, counted, note, warn
from velan.reflection.events import Cover, Event, measure_event
from velan.velocity.moveout import per_trace
from velan.velocity.peaks import cohpick, credible_chain, dominant_period

CANDIDATES = 8
FEWEST_PERIODS = 7
# Moveout velocity is sideways and rms, while depth needs the vertical mean. This much is allowed for that.
VELOCITY_DOUBT = 0.02
# A velocity known no better than this gives no depth worth having.
VAGUEST = 0.15
# A head wave runs along the top of a layer, whose mean velocity may differ by this share.
TOP_DOUBT = 0.03
COLUMNS = ("distance", "horizon", *Event._fields)


class Field(NamedTuple):
    """Midpoints × times: the stacking velocity and its error. `events` has each reflection at each supergather."""

    velocities: Array
    errors: Array
    events: Table


def velfield(
    gathers: ArrayLike,
    axes: Sequence[Axis],
    offsets: ArrayLike,
    spectra: ArrayLike,
    spectrum_axes: Sequence[Axis],
    *,
    mask: ArrayLike | None = None,
    statics: Table | None = None,
    smooth: float | None = None,
) -> Field:
    """Make a velocity field from midpoint gathers and the spectra of their supergathers.

    A peak counts as a reflection if it is a hyperbola, recurs along the line, is no multiple, and leaves a real
    interval velocity. In `events`, `velocity` is for depth and `stacking_velocity` for moveout.

    Parameters
    ----------
    gathers, axes : midpoints × traces × samples, and their axes, time first
    spectra, spectrum_axes : supergathers × velocities × times, likewise
    statics : the statics table, so that slanting rays through the slow cover are allowed for
    smooth : the length over which velocities are averaged; by default the greatest offset
    """
    time, midpoints = axes[0], axes[2] if len(axes) > 2 else Axis(1)
    scanned, speeds, centres = *spectrum_axes[:2], spectrum_axes[2] if len(spectrum_axes) > 2 else midpoints
    data = finite_traces(gathers, time)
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
            else _events(data[rows], time, distances[rows], peaks, period, Cover.at(statics, centre))
        )
    tracks = _real_tracks(_tracks(found, centres.values, period), centres.count)
    length = smooth or float(np.abs(distances[live]).max())
    tracks = [_smoothed(track, length, period) for track in tracks]
    tracks = [track for track in tracks if np.median(track["velocity_error"] / track["velocity"]) < VAGUEST]
    if tracks and (earlier := _earlier_event(tracks[0], cube, scanned, speeds, centres, period)):
        warn(
            f"the reflection at {1e3 * np.median(tracks[0]['time']):.0f} ms may be a multiple of an event near "
            f"{1e3 * earlier:.0f} ms that could not be measured, so it is not used; look at them with sfcohprobe"
        )
        tracks = []
    if tracks and np.median(tracks[0]["time"]) < FEWEST_PERIODS * period:
        warn(
            "the first reflection is so few wavelengths down that one at half its depth would be lost in the first "
            "arrivals, so it may be that one's multiple; check it with a refraction line"
        )
    if tracks and statics is not None:
        tracks[0] = _with_first_breaks(tracks[0], statics)
    for number, track in enumerate(tracks, 1):
        track["horizon"] = np.full(len(track["time"]), number)
        note(
            f"reflection {number}: {1e3 * np.median(track['time']):.1f} ms, {np.median(track['velocity']):.0f} ± "
            f"{np.median(track['velocity_error']):.0f} m/s, "
            f"on {len(track['time'])} of {counted(centres.count, 'supergather')}"
        )
    if not tracks:
        warn("no reflection was found, so the stack uses the middle of the scan and shows only noise or refractions")
        usual = float(np.median(statics["velocity"])) if statics else speeds.values[speeds.count // 2]
        flat = np.full((midpoints.count, time.count), usual)
        return Field(flat, 0 * flat + np.ptp(speeds.values) / 4, {name: np.zeros(0) for name in COLUMNS})
    events = join_rows(tracks)
    velocities, errors = (_on_grid(tracks, name, midpoints, time) for name in ("stacking_velocity", "velocity_error"))
    return Field(velocities, errors, {name: events[name].round(6 if "time" in name else 3) for name in COLUMNS})


def _events(traces: Array, time: Axis, offsets: Array, peaks: Table, period: float, cover: Cover) -> list[Event]:
    events: list[Event] = []
    complex_traces = analytic(traces) * (traces != 0)
    peaks = select_rows(peaks, np.isfinite(peaks["error"]))  # else it is on the edge of the scan
    for row in np.argsort(-peaks["coherency"]):
        event = measure_event(complex_traces, time, offsets, peaks["time"][row], peaks["velocity"][row], period, cover)
        if event and all(abs(event.time - other.time) > period for other in events):
            events.append(event)
    return events


def _tracks(found: list[list[Event]], places: Array, period: float) -> list[Table]:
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


def _real_tracks(tracks: list[Table], gathers: int) -> list[Table]:
    tracks = [track for track in tracks if len(track["time"]) >= min(4, -(-gathers // 4))]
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


def _smoothed(track: Table, length: float, period: float) -> Table:
    """Errors of statics under a spread pass for changes of velocity, so nothing shorter can be believed."""
    shares = track["velocity_error"] / track["velocity"]
    weights = track["coherency"] / (shares**2 + 0.005**2)
    weights = weights * np.exp(-0.5 * ((track["distance"][:, None] - track["distance"]) / length) ** 2)
    weights /= weights.sum(axis=1, keepdims=True)
    speeds, stacking = weights @ track["velocity"], weights @ track["stacking_velocity"]
    scatter = np.sum(weights * (track["velocity"] - speeds[:, None]) ** 2, axis=1)
    # A time zero that is out by a quarter of a period changes the velocity too.
    doubt = np.hypot(VELOCITY_DOUBT, period / (8 * track["time"])) * speeds
    errors = np.sqrt(weights**2 @ track["velocity_error"] ** 2 + scatter / 2 + doubt**2)
    changed = track | {"velocity": speeds, "stacking_velocity": stacking, "velocity_error": errors}
    return select_rows(changed, shares < 2 * VAGUEST) if np.any(shares < 2 * VAGUEST) else changed


def _earlier_event(track: Table, spectra: Array, time: Axis, speeds: Axis, centres: Axis, period: float) -> float:
    """The time of something nearly as coherent, at the same velocity and about half the time; or 0."""
    rows = np.rint((track["distance"] - centres.origin) / centres.step).astype(int)
    alike = np.abs(speeds.values / np.median(track["stacking_velocity"]) - 1) < 0.1
    peaks, own = np.median(spectra[rows][:, alike].max(axis=1), axis=0), np.median(track["time"])
    before = (time.values > 0.35 * own) & (time.values < min(0.6 * own, own - 3 * period))
    strongest = np.argmax(peaks * before)
    is_rival = before.any() and peaks[strongest] > 0.75 * peaks[np.abs(time.values - own) < period].max()
    return float(time.values[strongest]) if is_rival else 0.0


def _with_first_breaks(track: Table, statics: Table) -> Table:
    """The head wave measures the layer over the first reflector too. If the two agree, both count."""
    speed, error = (np.median(numbers(statics, name)) for name in ("layer_velocity", "layer_velocity_error"))
    errors = np.hypot(np.nan_to_num(error, nan=TOP_DOUBT * speed), TOP_DOUBT * speed), track["velocity_error"]
    # Crossing waves bias the envelope, and a turning phase the peaks. Between the two, the head wave decides.
    moveout = np.median([track["velocity"], track["stacking_velocity"], np.full(len(errors[1]), speed)], axis=0)
    misses = speed - moveout
    if np.median(misses) < -0.15 * speed:  # there are layers in between, and their rms velocity exceeds their mean
        return track | {"velocity_error": np.hypot(errors[1], TOP_DOUBT * track["velocity"])}
    if not np.median(np.abs(misses) / np.hypot(*errors)) < 2:
        return track
    note(f"the first breaks' {speed:.0f} m/s agrees with the moveout's {np.median(moveout):.0f}, and is weighed in")
    share = errors[1] ** 2 / np.hypot(*errors) ** 2
    return track | {"velocity": moveout + share * misses, "velocity_error": errors[1] * np.sqrt(1 - share)}


def _on_grid(tracks: list[Table], name: str, midpoints: Axis, time: Axis) -> Array:
    times, values = (
        np.array([np.interp(midpoints.values, track["distance"], track[column]) for track in tracks]).T
        for column in ("time", name)
    )
    return np.array(
        [np.interp(time.values, np.maximum.accumulate(at), each) for at, each in zip(times, values, strict=True)]
    )
