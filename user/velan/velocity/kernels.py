"""The compiled loops of the coherency scan. See `lanes` for how one loop serves one gather or many.

`panel` is traces × samples with two zeros after the last sample. `live` is 1 × traces, `fold` 1 × 1.
`index` and `fraction`, traces × outputs, say where each trace is read for the velocity in hand.
"""

import math

import numpy as np
from numba import njit

from velan.arrays import Array
from velan.velocity.lanes import add_size, load, over_root, ratio, store, zero
from velan.velocity.moveout import EDGE

HYPERBOLIC, LINEAR, GRADIENT = range(3)
SEMBLANCE, ENERGYCC, STATCC, RAWCC, MEANAMP, NORMALISED_MEANAMP, ABSMEAN, NORMALISED_ABSMEAN = range(8)
ONE, HALF = np.float32(1), np.float32(0.5)

compiled = njit(cache=True, nogil=True, error_model="numpy")
inlined = njit(inline="always")


@compiled
def locate(
    moveout: int,
    starts: Array,
    delays: Array,
    origin: float,
    samples: int,
    stretch: float,
    reach: int,
    index: Array,
    fraction: Array,
) -> None:
    """Times are in samples, and `delays` is |x|/v. What is muted or out of reach is sent past the record's end."""
    lowest, highest = -reach - EDGE, samples - 1 + reach + EDGE
    arrivals = np.empty(len(starts))
    for trace in range(len(delays)):
        delay = delays[trace]
        if moveout == HYPERBOLIC:
            for out in range(len(starts)):
                arrival = math.sqrt(starts[out] * starts[out] + delay * delay)
                arrivals[out] = arrival if starts[out] >= stretch * arrival - EDGE else np.inf
        elif moveout == LINEAR:
            for out in range(len(starts)):
                arrivals[out] = starts[out] + delay
        else:
            for out in range(len(starts)):
                k = starts[out]
                arrivals[out] = 2 / k * math.asinh(k * delay / 2) if k else delay
        for out in range(len(starts)):
            position = arrivals[out] - origin
            position = position if (position >= lowest) & (position <= highest) else samples + reach
            whole = np.floor(position + EDGE)
            index[trace, out] = np.int32(whole)
            fraction[trace, out] = position - whole if position - whole > EDGE else 0.0


@inlined
def _read(panel: Array, trace: int, sample: int, fraction: float) -> float:
    before = load(panel, trace, sample)
    return before + (load(panel, trace, sample + 1) - before) * fraction


@inlined
def _classic(measure: int, stacked: float, energy: float, fold: float) -> float:
    """From Σt(Σx f)² and ΣtΣx f²."""
    if measure == SEMBLANCE:
        return ratio(stacked, energy * fold)
    if measure == ENERGYCC:
        return ratio(stacked - energy, energy * (fold - ONE))
    if measure == STATCC:
        return ratio(stacked - energy, fold * (fold - ONE))
    return (stacked - energy) * HALF  # type: ignore[return-value]


@inlined
def _mean(
    measure: int, total: float, size: float, width: int, live: Array, fold: float, index: Array, out: int, samples: int
) -> float:
    """From ΣΣf, or Σt|Σx f| for absmean, and ΣΣ|f|."""
    if measure == MEANAMP:
        return ratio(total, width)
    if measure == ABSMEAN:
        return ratio(total, fold)
    present = zero(live)  # a lone trace always agrees with itself, so weigh by the share that is there
    for trace in range(len(index)):
        if 0 <= index[trace, out] < samples:
            present += load(live, 0, trace)
    return ratio(add_size(zero(live), total), size) * ratio(present, fold)


@compiled
def scan_running(
    measure: int,
    panel: Array,
    live: Array,
    fold: Array,
    index: Array,
    fraction: Array,
    nb: int,
    work: Array,
    result: Array,
) -> None:
    """Measures that need only sums over traces, which the window then sums along the corrected time."""
    traces, outputs = index.shape
    is_mean = measure >= MEANAMP
    for out in range(outputs):
        first, second = zero(panel), zero(panel)
        if is_mean:
            for trace in range(traces):
                value = _read(panel, trace, index[trace, out], fraction[trace, out])
                first += value
                second = add_size(second, value)
            if measure >= ABSMEAN:
                first = add_size(zero(panel), first)
        else:
            for trace in range(traces):
                value = _read(panel, trace, index[trace, out], fraction[trace, out])
                first += value
                second += value * value
            first = first * first
        store(work, 0, out, first)
        store(work, 1, out, second)
    # Each window is summed afresh: a running sum would leave a loud event's rounding in the quiet after it.
    for out in range(outputs):
        first, second = zero(panel), zero(panel)
        for near in range(max(out - nb, 0), min(out + nb + 1, outputs)):
            first += load(work, 0, near)
            second += load(work, 1, near)
        if is_mean:
            value = _mean(measure, first, second, 2 * nb + 1, live, load(fold, 0, 0), index, out, panel.shape[1] - 2)
        else:
            value = _classic(measure, first, second, load(fold, 0, 0))
        store(result, 0, out, value)


@compiled
def correct(panel: Array, index: Array, fraction: Array, corrected: Array) -> None:
    for trace in range(index.shape[0]):
        for out in range(index.shape[1]):
            store(corrected, trace, out, _read(panel, trace, index[trace, out], fraction[trace, out]))


@compiled
def scan_fixed(
    measure: int,
    panel: Array,
    live: Array,
    fold: Array,
    index: Array,
    fraction: Array,
    nb: int,
    work: Array,
    result: Array,
) -> None:
    """Windows of consecutive samples about each trace's arrival."""
    traces, outputs = index.shape
    samples, width = panel.shape[1] - 2, 2 * nb + 1
    for out in range(outputs):
        for place in range(width):
            store(work, 0, place, zero(panel))
        second = zero(panel)
        for trace in range(traces):
            start, between = index[trace, out] - nb, fraction[trace, out]
            low, high = max(0, -start), min(width, samples - start - (1 if between > 0 else 0))
            own = zero(panel)
            if measure == STATCC:
                for place in range(low, high):
                    value = _read(panel, trace, start + place, between)
                    store(work, 1, place, value)
                    own += value * value
                scale = over_root(ONE, own)
                for place in range(low, high):
                    store(work, 0, place, load(work, 0, place) + load(work, 1, place) * scale)
                own = own * scale * scale
            else:
                for place in range(low, high):
                    value = _read(panel, trace, start + place, between)
                    store(work, 0, place, load(work, 0, place) + value)
                    own = add_size(own, value) if measure >= MEANAMP else own + value * value
            second += own
        first = zero(panel)
        for place in range(width):
            value = load(work, 0, place)
            if measure >= ABSMEAN:
                first = add_size(first, value)
            else:
                first += value if measure >= MEANAMP else value * value
        if measure >= MEANAMP:
            value = _mean(measure, first, second, width, live, load(fold, 0, 0), index, out, samples)
        else:
            value = _classic(measure, first, second, load(fold, 0, 0))
        store(result, 0, out, value)


@compiled
def scan_complex(
    real: Array, imaginary: Array, fold: Array, index: Array, fraction: Array, nb: int, work: Array, result: Array
) -> None:
    """As statcc in `scan_fixed`, on analytic traces. `work` has four rows: the stack, and one trace's window."""
    samples, width = real.shape[1] - 2, 2 * nb + 1
    for out in range(index.shape[1]):
        for place in range(width):
            store(work, 0, place, zero(real))
            store(work, 1, place, zero(real))
        present = zero(real)
        for trace in range(len(index)):
            start, between = index[trace, out] - nb, fraction[trace, out]
            low, high = max(0, -start), min(width, samples - start - (1 if between > 0 else 0))
            own = zero(real)
            for place in range(low, high):
                x, y = _read(real, trace, start + place, between), _read(imaginary, trace, start + place, between)
                store(work, 2, place, x)
                store(work, 3, place, y)
                own += x * x + y * y
            scale = over_root(ONE, own)
            for place in range(low, high):
                for part in range(2):
                    store(work, part, place, load(work, part, place) + load(work, part + 2, place) * scale)
            present += own * scale * scale
        stacked = zero(real)
        for place in range(width):
            x, y = load(work, 0, place), load(work, 1, place)
            stacked += x * x + y * y
        store(result, 0, out, _classic(STATCC, stacked, present, load(fold, 0, 0)))


@compiled
def unpack(result: Array, factors: Array, rows: Array, velocity: int, spectra: Array) -> None:
    """From outputs × lanes to each gather's own spectrum."""
    for lane in range(len(rows)):
        spectrum = spectra[rows[lane], velocity]
        for out in range(len(spectrum)):
            spectrum[out] = result[out, lane] * factors[lane]
