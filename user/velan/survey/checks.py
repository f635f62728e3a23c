"""Doubts about geometry and time zero, found by holding the headers against the traces."""

import numpy as np

from velan.arrays import Array, Axis, Table, usual_step
from velan.diagnostics import listed, warn
from velan.survey.crosstalk import crosstalk_in
from velan.survey.recording import Survey
from velan.survey.speeds import FASTEST_ROCK, SLOWEST_SOIL

FEWEST_TO_JUDGE = 8
COUNTING = "the positions count 1, 2, 3 like station numbers; unless the spacing is 1 m, give metres in spread="


def name_traces(geometry: Table, rows: Array) -> str:
    """Such as "channel 17 (11 shots), channel 3 (2004.dat)"."""
    if "channel" not in geometry or "file" not in geometry:
        return f"rows {listed(np.flatnonzero(rows) + 1)}"
    names = []
    for channel in np.unique(geometry["channel"][rows]):
        files = np.asarray(geometry["file"])[rows & (geometry["channel"] == channel)]
        names.append(f"channel {channel:g} ({files[0] if len(files) == 1 else f'{len(files)} shots'})")
    return listed(names)


def check_survey(survey: Survey) -> None:
    traces, time, geometry = survey
    doubts: dict[str, list[str]] = {}
    for shot in np.unique(geometry["shot"]):
        rows = np.flatnonzero((geometry["shot"] == shot) & (geometry["live"] > 0) & np.isfinite(geometry["offset"]))
        if len(rows) < FEWEST_TO_JUDGE:
            continue
        offsets, receivers = geometry["offset"][rows], geometry["receiver_distance"][rows]
        if "receiver_easting" in geometry:
            receivers = geometry["receiver_easting"][rows]
        record, crosstalk = traces[rows], crosstalk_in(traces[rows], time, offsets)
        if crosstalk:
            record[:, crosstalk[0]] -= crosstalk[1]
        doubt = _doubt_positions(record, time, offsets, receivers, geometry["channel"][rows])
        if doubt := doubt or _doubt_time_zero(record, time, offsets):
            file = str(geometry["file"][rows[0]])
            is_alone = len(set(geometry["shot"][geometry["file"] == file])) == 1
            doubts.setdefault(doubt, []).append(file if is_alone else f"{file} shot {shot}")
    if len(doubts.get(COUNTING, ())) < len(np.unique(geometry["shot"])) / 2:  # a rolling spread passes through 1, 2, 3
        doubts.pop(COUNTING, None)
    for doubt, files in doubts.items():
        warn(f"{listed(files)}: {doubt}")


def _doubt_positions(traces: Array, time: Axis, offsets: Array, receivers: Array, channels: Array) -> str:
    reach = np.abs(offsets)
    if time.end <= 0:
        return "the record ends before the shot; give delay= in seconds"
    if np.median(reach) > FASTEST_ROCK * max(time.end, time.step):
        return "the offsets are too long for any wave to arrive in the record; give the true positions in spread="
    nearness = _nearness(traces)
    if np.ptp(reach) > 0 and np.ptp(nearness) > 0 and np.corrcoef(nearness, reach)[0, 1] > 0.6:
        return (
            "the waves run towards the source, so the channels may run backwards or the source be "
            "misplaced; correct it in spread= (a negative spacing reverses the channels)"
        )
    if reach[np.argsort(nearness)[-3:]].min() - reach.min() > max(0.25 * np.ptp(offsets), 4 * usual_step(offsets)):
        return "the waves start far from the stated source; if it is misplaced, correct it in spread="
    if np.array_equal(receivers % 100, channels % 100) and usual_step(offsets) == 1:
        return COUNTING
    return ""


def _nearness(traces: Array) -> Array:
    """Near the source a trace is loud and early. Gain spoils the first and noise the second, so both vote."""
    energy = np.cumsum(np.square(traces - traces.mean(axis=1, keepdims=True), dtype=float), axis=1)
    halfway = np.argmax(energy >= energy[:, -1:] / 2, axis=1)
    return np.argsort(np.argsort(energy[:, -1])) + 2 * np.argsort(np.argsort(-halfway))


def _doubt_time_zero(traces: Array, time: Axis, offsets: Array) -> str:
    nearest = np.argsort(np.abs(offsets))[:3]
    swing = np.abs(traces[nearest] - np.median(traces[nearest], axis=1, keepdims=True))
    onsets = time.values[np.argmax(swing > 0.3 * swing.max(axis=1, keepdims=True), axis=1)]
    cure = "give the time of the first sample in delay=, or for single files in spread="
    if onsets.max() < -0.002:
        return f"the nearest traces break before time zero; {cure}"
    if np.all(onsets > np.abs(offsets[nearest]) / SLOWEST_SOIL + 0.02):
        return f"the nearest traces break later than any soil allows, so time zero or the source is wrong; {cure}"
    return ""
