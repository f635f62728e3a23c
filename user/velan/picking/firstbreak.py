"""Automatic first breaks: followed across each record, timed on each trace, and held against the other shots."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from velan.arrays import Array, Axis, Table, as_traces, numbers, select_rows
from velan.diagnostics import VelanError, counted, listed, note, warn
from velan.picking import tracking
from velan.picking.cleaning import without_crosstalk, without_hum
from velan.picking.picker import STRONG, Picker, is_clear
from velan.survey.checks import name_traces
from velan.survey.sort import require_placed, shots_of

# Chance lets about this share of traces of pure noise through.
BY_CHANCE = 0.1
CARRIED = ("elevation", "easting", "northing", "longitude", "latitude")


def firstbreak(
    traces: ArrayLike,
    time: Axis,
    geometry: Table,
    *,
    frequency: float | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Table:
    """Pick the first breaks of traces × samples, and return the picks table.

    A trace whose onset cannot be told from noise, or that the other shots contradict, gets no row.
    `time_error` is one standard deviation.

    Parameters
    ----------
    geometry : a row for each trace, as from `shotread`
    frequency : of the first arrivals; by default it is measured
    progress : called with the records done and their number
    """
    data = as_traces(traces, time).reshape(-1, time.count)
    usable = require_placed(geometry, len(data)) & (numbers(geometry, "live") != 0)
    usable &= np.isfinite(data).all(axis=1) & (data != data[:, :1]).any(axis=1)
    if not usable.any() or time.count < 2 * tracking.PERIOD or time.end <= 0:
        raise VelanError("there is nothing to pick: the traces are dead, too short or end before the shot; check them")
    if frequency is not None and not 2 / (time.count * time.step) < frequency < 0.5 / time.step:
        raise VelanError(f"frequency={frequency:g} does not fit these traces; give it in Hz, or leave it out")
    cleaned = without_hum(without_crosstalk(data, time, geometry, usable), time, usable)
    picker = Picker(cleaned, time, geometry, usable, progress)
    period = 1 / frequency if frequency else picker.measure_period()
    onsets, contradicted = picker.pick(period)
    clear = usable & is_clear(onsets)
    kept = clear & ~contradicted
    note(f"picked {kept.sum()} of {counted(len(data), 'trace')}; the first arrivals are near {1 / period:.0f} Hz")
    for reason, rows in (
        ("dead or without a position", ~usable),
        ("no onset stands out from the noise", usable & ~clear),
        ("the traces around it contradict the onset", clear & contradicted),
    ):
        if rows.any():
            note(f"no pick on {counted(rows.sum(), 'trace')}, {reason}: {name_traces(geometry, rows)}")
    if np.any(picker.signs < 0):
        note(f"reversed polarity, allowed for: {name_traces(geometry, picker.signs < 0)}")
    if kept.sum() <= BY_CHANCE * usable.sum():
        raise VelanError("no first break stands out from the noise; check the records and their geometry")
    if kept.sum() < 0.7 * usable.sum():
        warn(f"only {kept.sum()} of {usable.sum()} live traces could be picked; look at the records and their geometry")
    else:
        _warn_of_unpicked_shots(geometry, usable, kept)
    if np.mean(onsets.strengths[kept] < STRONG) > 0.3:
        warn("many onsets are faint, and such are picked late, which makes layers seem slow and shallow; check them")
    picks = {name: numbers(geometry, name) for name in ("source_distance", "receiver_distance")}
    picks |= {"time": onsets.times.round(6), "time_error": onsets.errors.round(6), "offset": picker.offsets}
    carried = ["shot", *(f"{end}_{name}" for name in CARRIED for end in ("source", "receiver"))]
    return select_rows(picks | {name: geometry[name] for name in carried if name in geometry}, kept)


def _warn_of_unpicked_shots(geometry: Table, usable: Array, kept: Array) -> None:
    _, first, shots = np.unique(shots_of(geometry), return_index=True, return_inverse=True)
    if np.any(bare := np.bincount(shots, kept) < np.bincount(shots, usable) / 3):
        warn(
            f"the shots at {listed(numbers(geometry, 'source_distance')[first[bare]])} m gave few picks or none; "
            "look at their records, and if a trigger was off, give that file's delay in spread="
        )
