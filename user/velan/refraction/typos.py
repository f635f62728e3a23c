"""Rows of a picks table that were mistyped so badly that a robust fit would not survive them."""

import numpy as np

from velan.data.arrays import Array, usual_step
from velan.data.columns import numbers
from velan.data.inputs import Picks
from velan.data.survey import offsets_of, shots_of

NEIGHBOURS = 5  # picks at like offsets, whose median time a suspect is held against
FEWEST_OTHERS = 8
APART = 5  # geophone spacings, beyond which a geophone is not of the spread
# A position that no other pick has is believed if its time is within either of these of the neighbours'.
SHARE, SECONDS = 0.2, 0.004
TOO_LONG = 3.0  # times the line's long picks; a slipped decimal point gives 10
HEIGHTS_AGREE = 1.0  # m


def mistyped_rows(picks: Picks) -> Array:
    """Whether each row has a position of its own that its time contradicts, or a time far beyond all others."""
    sources, receivers, times = (numbers(picks, name) for name in ("source_distance", "receiver_distance", "time"))
    wrong = np.zeros(len(times), bool)
    rows = np.flatnonzero(np.isfinite(sources + receivers + times) & (times > 0))
    if len(rows) <= FEWEST_OTHERS:
        return wrong
    # A stated offset would hide a mistyped distance.
    offsets = np.fmax(np.abs(offsets_of(picks)), np.abs(receivers - sources))[rows]
    sources, receivers, times, shots = sources[rows], receivers[rows], times[rows], shots_of(picks)[rows]
    is_lone = _is_lone(sources) | _is_lone(receivers) | _is_apart(receivers)
    is_long = times > TOO_LONG * np.quantile(times, 0.9, method="lower")
    is_sound = ~is_lone & ~is_long
    if is_sound.sum() < FEWEST_OTHERS:
        return wrong
    for row in np.flatnonzero(~is_sound):
        own = shots == shots[row]
        if is_long[row] and np.sum(is_long & own) > max(own.sum() / 4, 1):  # a distant shot, or a late trigger
            continue
        others = is_sound & own if np.sum(is_sound & own) >= FEWEST_OTHERS else is_sound
        usual = _time_at(offsets[row], offsets[others], times[others])
        limit = max(SHARE * usual, SECONDS) if is_lone[row] else (TOO_LONG - 1) * usual
        wrong[rows[row]] = abs(times[row] - usual) > limit
    return wrong


def mistyped_heights(picks: Picks, end: str) -> Array:
    """Whether each row's elevation is the odd one out among those at its source or receiver."""
    places, heights = numbers(picks, f"{end}_distance"), numbers(picks, f"{end}_elevation")
    wrong = np.zeros(len(places), bool)
    known = np.flatnonzero(np.isfinite(places + heights))
    known = known[np.argsort(places[known], kind="stable")]
    for rows in np.split(known, np.flatnonzero(np.diff(places[known])) + 1):
        if len(rows) > 2 and np.sum(odd := np.abs(heights[rows] - np.median(heights[rows])) > HEIGHTS_AGREE) == 1:
            wrong[rows] = odd
    return wrong


def _is_lone(positions: Array) -> Array:
    """In one row only, where most positions are in several."""
    _, index, counts = np.unique(positions.round(2), return_inverse=True, return_counts=True)
    return (counts[index] == 1) & (np.median(counts[index]) > 1)


def _is_apart(positions: Array) -> Array:
    """Far from every other row's."""
    order = np.argsort(positions)
    gaps = np.r_[np.inf, np.diff(positions[order]), np.inf]
    return (np.minimum(gaps[:-1], gaps[1:]) > APART * usual_step(positions))[np.argsort(order)]


def _time_at(offset: float, offsets: Array, times: Array) -> float:
    """From the picks at the nearest offsets, along the slope that the curve has on that side."""
    nearest = np.argsort(np.abs(offsets - offset), kind="stable")
    if offset <= offsets.max():
        nearest = nearest[:NEIGHBOURS]
        if offset < offsets.min():
            return float(offset * times[nearest[0]] / max(offsets[nearest[0]], 1e-3))
    else:
        nearest = nearest[: max(NEIGHBOURS, len(nearest) // 3)][:200]
    runs, rises = (np.subtract.outer(values[nearest], values[nearest]) for values in (offsets, times))
    slope = max(np.median(rises[runs > 1e-3] / runs[runs > 1e-3]), 0) if np.any(runs > 1e-3) else 0
    return float(np.median(times[nearest] + slope * (offset - offsets[nearest])))
