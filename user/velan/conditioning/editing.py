"""Finding dead, noisy and reversed traces by how they compare with their neighbours."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import ndimage

from velan.arrays import Array, Axis, Table, as_traces, numbers
from velan.diagnostics import VelanError, listed, note, warn
from velan.survey.checks import name_traces
from velan.survey.sort import offsets_of, require_placed, sides_of
from velan.velocity.peaks import dominant_frequency

# Traces are compared at this many samples a period, over at most this many periods.
PERIOD, MOST_PERIODS = 8, 60
FAINT, LOUD = 1 / 50, 3.0
REVERSED_ALONE, REVERSED_THROUGHOUT, UNLIKE, ALIKE = -0.6, -0.3, 0.2, 0.55


class Edited(NamedTuple):
    """The traces, and their geometry with `live` updated and an `edit` column: dead, noisy, killed or reversed."""

    traces: Array
    geometry: Table


def traceedit(
    traces: ArrayLike,
    time: Axis,
    geometry: Table,
    *,
    kill: Sequence[int] = (),
    flip: Sequence[int] = (),
    auto: bool = True,
) -> Edited:
    """Zero the dead and noisy traces of shot records (traces × samples), and turn over the reversed ones.

    Parameters
    ----------
    kill, flip : channels to zero, and to turn over, in every shot. So are the traces whose `live` is 0
    auto : also search for such traces
    """
    data = as_traces(traces, time).reshape(-1, time.count).astype("f4")
    placed = require_placed(geometry, len(data))
    channels = numbers(geometry, "channel")
    if strangers := sorted({*kill, *flip} - set(channels)):
        raise VelanError(f"there is no channel {listed(strangers)}; check kill= and flip= against the geometry")
    edits = np.full(len(data), "", object)
    edits[np.isin(channels, flip)] = "reversed"
    is_flat = ~np.isfinite(data).all(axis=1) | (data == data[:, :1]).all(axis=1)
    edits[is_flat | (numbers(geometry, "live") == 0)] = "dead"
    edits[np.isin(channels, kill)] = "killed"
    if auto:
        _search(data, time, geometry, placed & (edits == ""), edits)
    live = np.isin(edits, ("", "reversed"))
    if not live.any():
        raise VelanError("every trace is dead or killed; check the records and kill=")
    data[edits == "reversed"] *= -1
    data[~live] = 0
    actions = {"dead": "zeroed", "noisy": "zeroed", "killed": "zeroed", "reversed": "turned over"}
    for edit, action in actions.items():
        if np.any(rows := edits == edit):
            is_asked = edit == "killed" or np.isin(channels[rows], flip).all()
            (note if is_asked else warn)(f"{edit} traces, {action}: {name_traces(geometry, rows)}")
    return Edited(data, geometry | {"live": live.astype(int), "edit": edits.astype(str)})


def _search(data: Array, time: Axis, geometry: Table, usable: Array, edits: Array) -> None:
    if not usable.any():
        return
    frequency = dominant_frequency(data[usable][:: max(usable.sum() // 200, 1)], time.step)
    period = max(1 / max(frequency, 4 / (time.count * time.step)), 3 * time.step)
    times = np.arange(max(time.origin, min(0, time.end - 4 * period)), time.end, period / PERIOD)[
        : PERIOD * MOST_PERIODS
    ]
    coarse = np.zeros((len(data), len(times)))
    coarse[usable] = [np.interp(times, time.values, trace - trace.mean()) for trace in data[usable]]
    likeness, around, loudness = _compare(coarse, geometry, usable)
    is_reversed = (likeness < REVERSED_ALONE) | (_throughout(likeness, geometry, 0.75) < REVERSED_THROUGHOUT)
    if is_reversed.any():  # until they are turned over, they make their neighbours look bad too
        likeness, around, loudness = _compare(np.where(is_reversed[:, None], -coarse, coarse), geometry, usable)
    stands_out = np.where(around > ALIKE, np.abs(likeness), 1)
    is_noisy = ((stands_out < UNLIKE) & (loudness > 2)) | ((np.abs(likeness) < UNLIKE) & (loudness > LOUD))
    is_noisy |= _throughout(np.where(loudness > 2, np.abs(likeness), 1 + 0 * likeness), geometry, 0.5) < UNLIKE
    edits[is_reversed] = "reversed"
    edits[usable & (is_noisy | (_throughout(stands_out + 0 * likeness, geometry, 0.5) < UNLIKE))] = "noisy"
    edits[loudness < FAINT] = "dead"


def _compare(traces: Array, geometry: Table, usable: Array) -> Array:
    """Each trace's likeness to its neighbours, theirs to one another, and its level over theirs."""
    offsets = offsets_of(geometry)
    likeness, around, loudness = result = np.full((3, len(traces)), np.nan)
    for rows in sides_of(geometry, usable):
        if len(rows) < 5:
            continue
        likeness[rows] = _likeness(traces[rows], np.abs(offsets[rows]))
        around[rows] = ndimage.percentile_filter(np.abs(likeness[rows]), 70, 11, mode="mirror")
        # Noise spoils what is predicted for the traces beside it, so only the worst of a group is suspect.
        around[rows] *= np.abs(likeness[rows]) == ndimage.minimum_filter1d(np.abs(likeness[rows]), 5)
        around[rows[[0, -1]]] = 0  # the end traces are predicted from one side, and poorly
        levels = np.log(traces[rows].std(axis=1) + 1e-300)
        loudness[rows] = np.exp(levels - ndimage.median_filter(levels, 5, mode="nearest"))
    return result


def _throughout(scores: Array, geometry: Table, share: float) -> Array:
    """The lower of a quantile over the trace's channel and over its geophone, whose faults show in every shot."""
    result = np.full(len(scores), np.inf)
    for keys in (numbers(geometry, "channel"), numbers(geometry, "receiver_distance")):
        for key in np.unique(keys[np.isfinite(scores + keys)]):
            if np.sum(rows := np.isfinite(scores) & (keys == key)) > 2:
                result[rows] = np.minimum(result[rows], np.quantile(scores[rows], share))
    return result


def _likeness(record: Array, offsets: Array) -> Array:
    """Each trace's correlation with what its four nearest neighbours predict, along the dips that they agree on."""
    window = 2 * PERIOD

    def local(values: Array) -> Array:
        return ndimage.uniform_filter1d(values, window, mode="constant")

    energy = np.maximum(local(record**2), 0)
    record = record / np.sqrt(energy + 1e-6 * energy.max(axis=1, keepdims=True) + 1e-300)
    steps = (offsets - offsets[:, None]) / (np.median(np.diff(offsets)) or 1.0)
    nearest = np.argsort(np.abs(steps) + 1e9 * np.eye(len(steps)), axis=1, kind="stable")[:, :4]
    steps, count = np.take_along_axis(steps, nearest, 1), record.shape[1]
    padded = np.pad(record, ((0, 0), (1, 1)))
    best, agreement = np.zeros((2, *record.shape))
    for dip in np.arange(-PERIOD // 2, 3 * PERIOD // 2 + 0.1, 0.5):
        samples = np.clip(np.arange(count) + np.rint(dip * steps)[..., None].astype(int) + 1, 0, count + 1)
        predicted = padded[nearest[..., None], samples].mean(axis=1)
        coherence = local(predicted**2)
        is_better = coherence > best
        best[is_better], agreement[is_better] = coherence[is_better], local(predicted * record)[is_better]
    weights = np.maximum(best - 0.4, 0) ** 2
    return np.sum(weights * agreement / np.sqrt(np.maximum(best, 0.1)), axis=1) / (weights.sum(axis=1) + 0.05 * window)
