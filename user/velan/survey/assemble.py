"""Many recordings into one survey: one time axis, one geometry table."""

from collections.abc import Sequence

import numpy as np

from velan.arrays import Array, Axis, Table, select_rows
from velan.diagnostics import VelanError, counted, listed, note, warn
from velan.limits import MOST_SAMPLES, MOST_TRACES, require_size
from velan.survey.checks import check_survey, name_traces
from velan.survey.placement import place, spread_rows
from velan.survey.recording import Recording, Survey

ONE_LINE = "give one line at a time"
# A trace whose interval is so many times off the usual, or its delay so many record lengths, has a damaged header.
WILD = 64
SHORTEST_STEP, LONGEST_STEP = 1e-13, 1e4  # radar is kept in SEG-2 too


def geometry_of(recordings: Sequence[Recording], stations: Table | None, spread: Table | None) -> tuple[Table, Array]:
    """The geometry table, and the delay that the spread table gives each trace."""
    first_shots = np.cumsum([1] + [recording.shots.max() + 1 for recording in recordings])
    geometry: Table = {
        "file": np.concatenate([np.full(len(recording.shots), recording.file) for recording in recordings]),
        "shot": np.concatenate([r.shots + first for r, first in zip(recordings, first_shots, strict=False)]),
        "channel": np.concatenate([recording.channels for recording in recordings]),
    }
    layout = spread_rows(spread, geometry)
    lost = np.concatenate([np.full(len(recording.shots), recording.lost_before) for recording in recordings])
    layout["first_receiver"] += lost * layout["spacing"]
    geometry |= place(recordings, geometry, layout, stations)
    geometry["live"] = np.concatenate([recording.live for recording in recordings]).astype(int)
    return geometry, layout["delay"]


def assemble(
    recordings: Sequence[Recording], stations: Table | None, spread: Table | None, delay: float | None, stack: bool
) -> Survey:
    require_size(sum(len(recording.shots) for recording in recordings), "the traces", ONE_LINE, MOST_TRACES)
    geometry, own_delays = geometry_of(recordings, stations, spread)
    stated = np.concatenate([recording.delays for recording in recordings])
    given = np.where(np.isnan(own_delays), np.nan if delay is None else delay, own_delays)
    delays = np.where(np.isnan(given), stated, given)
    samples = [trace for recording in recordings for trace in recording.samples]
    steps = np.concatenate([recording.steps for recording in recordings])
    if np.any(wild := _is_wild(samples, steps, delays)):
        warn(f"an interval or delay wildly unlike the rest, so zeroed and marked dead: {name_traces(geometry, wild)}")
    if np.any(late := np.isnan(given) & (stated > 0) & ~wild):
        warn(
            f"{listed(dict.fromkeys(geometry['file'][late]))}: recording is said to start {stated[late][0]:g} s "
            f"after the shot; if the instrument means time before it, give delay={-stated[late][0]:g}"
        )
    traces, time = _on_one_axis(samples, steps, delays, ~wild)

    broken = np.count_nonzero(~np.isfinite(traces), axis=1) > 0
    traces[broken] = 0
    if broken.any():
        warn(f"samples that are not numbers, so zeroed and marked dead: {name_traces(geometry, broken)}")
    broken |= wild
    varies = np.array([np.any(trace != trace[0]) for trace in samples])
    live = (geometry["live"] > 0) & varies & ~broken
    if np.any(~live & ~broken):
        note(f"dead traces (constant, or so marked in their header): {name_traces(geometry, ~live & ~broken)}")
    geometry["live"] = live.astype(int)

    survey = Survey(traces, time, geometry)
    survey = _stack_blows(survey) if stack else survey
    check_survey(survey)
    note(
        f"read {counted(len(set(survey.geometry['shot'])), 'shot')}, {counted(len(survey.traces), 'trace')}, "
        f"{time.count} samples of {time.step * 1e3:g} ms from {time.origin:g} s"
    )
    return survey


def _is_wild(samples: list[Array], steps: Array, delays: Array) -> Array:
    step, delay = (np.sort(values)[len(values) // 2] for values in (steps, delays))
    length = step * np.median([len(trace) for trace in samples])
    with np.errstate(over="ignore"):
        is_far = np.abs(delays - delay) > max(WILD * length, 1.0)
        return is_far | (steps > WILD * step) | (WILD * steps < step)


def _on_one_axis(samples: list[Array], steps: Array, delays: Array, is_sound: Array) -> tuple[Array, Axis]:
    rows, steps, delays = np.flatnonzero(is_sound), steps[is_sound], delays[is_sound]
    if not len(rows) or not (SHORTEST_STEP < steps.min() <= steps.max() < LONGEST_STEP) or np.abs(delays).max() > 1e9:
        raise VelanError("the records' interval or delay is impossible; export them again, or give delay=")
    counts = np.array([len(samples[row]) for row in rows])
    origin, step = float(delays.min()), float(steps.min())
    span = (np.max(delays + steps * (counts - 1)) - origin) / step
    if not span < max(MOST_SAMPLES, counts.max()):
        raise VelanError("the records' intervals and delays differ too much for one axis; read them separately")
    time = Axis(round(span) + 1, origin, step, "Time", "s")
    if len(set(zip(counts, steps, delays, strict=True))) > 1:
        note("the records differ in length, interval or delay; they were brought to one axis and padded with zeros")
    require_size(len(samples) * time.count, "the samples on one axis", ONE_LINE)
    traces = np.zeros((len(samples), time.count), "f4")
    for number, own_step, delay in zip(rows, steps, delays, strict=True):
        row, trace, start = traces[number], samples[number], (delay - origin) / step
        if own_step == step and abs(start - round(start)) < 1e-3:
            row[round(start) : round(start) + len(trace)] = trace
        else:
            row[:] = np.interp(time.values, delay + own_step * np.arange(len(trace)), trace, 0, 0)
    return traces, time


def _stack_blows(survey: Survey) -> Survey:
    traces, time, geometry = survey
    places = np.column_stack([geometry["source_distance"], geometry["receiver_distance"], geometry["offset"]])
    if np.isnan(places).any():
        raise VelanError("stack=y needs positions to tell which blows belong together; give spread=")
    _, first, group = np.unique(places.round(3), axis=0, return_index=True, return_inverse=True)
    group, live = group.reshape(-1), geometry["live"] > 0
    sums = np.zeros((len(first), time.count), "f4")
    np.add.at(sums, group[live], traces[live])
    fold = np.bincount(group[live], minlength=len(first))
    order = np.argsort(first)
    stacked = select_rows(geometry, first[order]) | {"live": (fold[order] > 0).astype(int)}
    stacked["shot"] = np.unique(stacked["shot"], return_inverse=True)[1] + 1
    note(f"averaged repeated blows: {counted(len(traces), 'trace')} became {len(first)}")
    return Survey((sums / np.maximum(fold, 1)[:, None].astype("f4"))[order], time, stacked)
