"""Stacking the blows at one position. Repeated ones add, and those from opposite sides are subtracted."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from velan.data.arrays import Array
from velan.data.columns import select_rows
from velan.data.errors import VelanError
from velan.data.findings import note, warn
from velan.data.survey import Survey

# In seconds. A trigger that is half a period off looks like an opposite blow, unless such lags are tried.
LONGEST_LAG = 0.03
ALIKE = 0.3  # the least correlation that tells a polarity; unrelated records stay under half of it
LEAST_SHEAR = 0.1  # the share of a trace's energy that must be reversed, where P waves are the stronger
SAME_WAVE, FEWEST_SAMPLES = 0.9, 8  # noise does not correlate so well over so many samples
HUM_BINS, HUM_RATIO = 15, 3.0  # a spectral line is so many times the median of so many frequencies around it


def stack_blows(survey: Survey, blows: Array, sides: Array, is_horizontal: bool) -> Survey:
    """`blows` is how many each trace already averages, and `sides` is what the headers say of their direction."""
    traces, time, geometry = survey
    places = np.column_stack([geometry["source_distance"], geometry["receiver_distance"], geometry["offset"]]).round(3)
    is_placed = np.isfinite(places).all(axis=1)
    if set(geometry["shot"]) - set(geometry["shot"][is_placed]):
        raise VelanError("stack=y needs positions to tell which blows belong together; give spread=")
    keys = np.column_stack([np.nan_to_num(places), np.cumsum(~is_placed) * ~is_placed])  # an unplaced trace stays alone
    _, first, group = np.unique(keys, axis=0, return_index=True, return_inverse=True)
    group, live = group.reshape(-1), geometry["live"] > 0
    weights = np.where(live, blows, 0.0)
    factors = weights / np.maximum(np.bincount(group, weights), 1e-30)[group]
    paired: list[float] = []
    unpaired: list[float] = []
    unlike = np.zeros(len(traces), bool)
    for source in np.unique(places[is_placed & live, 0]):
        rows = np.flatnonzero(is_placed & live & (places[:, 0] == source))
        spots = np.unique(group[rows], return_inverse=True)[1]
        signs, unlike[rows] = _signs(survey, rows, spots, sides[rows], is_horizontal)
        if is_paired := bool(np.any(signs < 0)):
            factors[rows] = _balanced(traces[rows], spots, signs, weights[rows])
        (paired if is_paired else unpaired).append(float(source))
    sums = np.zeros((len(first), time.count), "f4")
    for row in np.flatnonzero(live):
        sums[group[row]] += np.float32(factors[row]) * traces[row]
    order = np.argsort(first)
    stacked = select_rows(geometry, first[order]) | {"live": (np.bincount(group, live)[order] > 0).astype(int)}
    stacked["shot"] = np.unique(stacked["shot"], return_inverse=True)[1] + 1
    note("blows-stacked", before=len(traces), after=len(first))
    if paired:
        note("blows-subtracted", sources=paired)
    if unpaired and (paired or is_horizontal):
        note("blows-unpaired", sources=unpaired)
    if unlike.any():
        warn("blows-unlike", files=list(dict.fromkeys(geometry["file"][unlike])))
    return Survey(sums[order], time, stacked)


def _signs(survey: Survey, rows: Array, spots: Array, sides: Array, is_horizontal: bool) -> tuple[Array, Array]:
    """For one source's traces: -1 where a blow is opposite to the first, and whether it is unlike those before it."""
    # Blows in one file may share a record number. Then each return to a geophone starts another.
    visits: dict[tuple[int, int], int] = {}
    members: dict[tuple[int, int], list[int]] = {}
    for index, key in enumerate(zip(survey.geometry["shot"][rows].tolist(), spots.tolist(), strict=True)):
        visits[key] = visits.get(key, 0) + 1
        members.setdefault((key[0], visits[key]), []).append(index)
    signs, unlike = np.ones(len(rows)), np.zeros(len(rows), bool)
    if len(members) == 1:
        return signs, unlike
    pilot = np.zeros((spots.max() + 1, survey.time.count))
    for own in members.values():
        record = _normalised(survey.traces[rows[own]])
        if np.any(common := pilot[spots[own]].any(axis=1)):
            stated = sides[own[0]] * sides[0]
            pair = _normalised(pilot[spots[own]][common]), record[common]
            signs[own], unlike[own] = _polarity(*pair, survey.time.step, stated, is_horizontal or stated < 0)
        pilot[spots[own]] += signs[own, None] * record
    return signs, unlike


def _normalised(traces: Array) -> Array:
    swings = traces - traces.mean(axis=1, keepdims=True, dtype=float)
    return swings / np.maximum(np.linalg.norm(swings, axis=1, keepdims=True), 1e-300)


def _polarity(pilot: Array, record: Array, step: float, stated: float, may_be_shear: bool) -> tuple[float, bool]:
    """The traces decide where they can, since a seismograph may have reversed a blow that its header calls opposite."""
    count = pilot.shape[1]
    cross = np.mean(np.fft.rfft(pilot, 2 * count) * np.fft.rfft(record, 2 * count).conj(), axis=0)
    # Hum has any phase from one blow to the next.
    around = np.median(sliding_window_view(np.pad(np.abs(cross), HUM_BINS, "edge"), 2 * HUM_BINS + 1), axis=1)
    hum = np.maximum(np.abs(cross) - HUM_RATIO * around, 0)
    cross *= (1 - hum / np.maximum(np.abs(cross), 1e-300)) / max(1 - np.fft.irfft(hum)[0], 1e-6)
    reach = min(round(LONGEST_LAG / step), count // 4)
    lags = np.arange(-reach, reach + 1)
    correlation = np.fft.irfft(cross)[lags]
    best = np.argmax(np.abs(correlation))
    peak, is_mistimed = correlation[best], correlation[reach] * np.sign(correlation[best]) < abs(correlation[best]) / 2
    if peak < -ALIKE:
        return -1, is_mistimed
    lag = lags[best] if peak > ALIKE else 0
    if may_be_shear and _reversed_share(pilot, np.roll(record, lag, axis=1)) > LEAST_SHEAR:
        return -1, is_mistimed and peak > ALIKE
    return (1, is_mistimed) if peak > ALIKE else (stated or 1, not stated)


def _reversed_share(pilot: Array, record: Array) -> float:
    """P waves come first and keep their sign, so the S waves show in what follows them."""
    products = pilot * record
    pieces = np.column_stack([piece.mean(axis=1) for piece in np.array_split(products, min(8, products.shape[1]), 1)])
    products -= np.minimum(np.median(pieces, axis=1, keepdims=True), 0)  # steady hum
    return float(np.median(-np.cumsum(products[:, ::-1], axis=1).min(axis=1)))


def _balanced(traces: Array, spots: Array, signs: Array, weights: Array) -> Array:
    """Each trace's factor in its stack. P waves cancel only if both sides count alike, whatever their strength."""
    side = (signs < 0).astype(int)
    totals = np.zeros((2, spots.max() + 1))
    np.add.at(totals, (side, spots), weights)
    shares = weights / totals[side, spots]
    means = np.zeros((*totals.shape, traces.shape[1]))
    np.add.at(means, (side, spots), shares[:, None] * traces)
    both = (totals > 0).all(axis=0)
    ratio = _strength_ratio(*means[:, both]) if both.any() else 1.0
    gains = np.array([1, ratio]) * (1 + 1 / ratio) / 2
    return signs * shares * gains[side] / np.count_nonzero(totals, axis=0)[spots]


def _strength_ratio(one: Array, other: Array) -> float:
    """From the P waves that open both records, since those are to cancel; without any, from the whole traces."""
    one, other = (side - np.median(side, axis=1, keepdims=True) for side in (one, other))
    sums = np.cumsum([one**2, other**2, one * other], axis=2)
    # Half way through what the two share, the S waves have seldom begun.
    ends = np.argmax(sums[2] >= sums[2].max(axis=1, keepdims=True) / 2, axis=1)
    opening = sums[:, np.arange(len(ends)), ends]
    is_shared = (opening[2] > SAME_WAVE * np.sqrt(opening[0] * opening[1])) & (ends >= FEWEST_SAMPLES)
    energies = opening[:2, is_shared] if is_shared.mean() >= 0.25 else sums[:2, :, -1]
    energies = energies[:, (energies > 0).all(axis=0)]
    return float(np.sqrt(np.median(energies[0] / energies[1]))) if energies.size else 1.0
