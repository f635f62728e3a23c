"""The compiled loops of `rivals`, which tries about a million grounds on each line."""

import math
from typing import NamedTuple

import numpy as np

from velan.data.arrays import Array
from velan.numerics.compiling import compiled, helper
from velan.physics.speeds import FASTEST_ROCK, SLOWEST_SOIL

BUILT_UP = 15  # beyond this exponent, a gain is whole to within the rounding of float32


class Limits(NamedTuple):
    """The numbers that `make_grounds` needs, from the settings and the travel-time curve."""

    z0: float
    z0_spread: float
    time: float  # the usual vertical time to a layer's top
    time_spread: float
    soil_velocity: float
    soil_velocity_spread: float
    soil_depth: float  # at which the top layer's velocity is given, since its rays reach it
    v1: float  # 0 if it is free
    latest_lag: float
    least_contrast: float


@helper
def _looked_up(value: float, table: Array) -> float:
    """As numpy's interp, between the table's first row and its second."""
    low, high = 0, table.shape[1] - 1
    value = min(max(value, table[0, 0]), table[0, high])
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if table[0, middle] <= value else (low, middle)
    slope = (table[1, high] - table[1, low]) / max(table[0, high] - table[0, low], 1e-300)
    return table[1, low] + slope * (value - table[0, low])


@compiled
def make_grounds(
    unknowns: Array,
    steps: Array,
    limits: Limits,
    lag_prior: Array,
    power_priors: Array,
    speed_prior: Array,
    layers: Array,
    scalars: Array,
) -> int:
    """Those that ground can have come first in `layers` and `scalars`, and their number is returned.

    `layers` takes the tops, velocities and powers; `scalars` z0, the lag and the row of `unknowns`. Each prior is
    a table from standard normal values to its own.
    """
    count, times, found = len(steps), 4 + len(steps), 0
    tops, speeds, powers = layers[0], layers[1], layers[2]
    for row in range(len(unknowns)):
        lag, z0 = _looked_up(unknowns[row, 0], lag_prior), limits.z0 * math.exp(limits.z0_spread * unknowns[row, 1])
        for layer in range(count + 1):
            powers[found, layer] = _looked_up(unknowns[row, 3 + layer], power_priors[layer])
        speed = limits.soil_velocity * math.exp(limits.soil_velocity_spread * unknowns[row, 2])
        speed *= (z0 / (z0 + limits.soil_depth)) ** powers[found, 0]
        if limits.v1:
            speed, powers[found, 0] = limits.v1, 0
        tops[found, 0], speeds[found, 0] = 0, speed
        is_ground, above, stepped = speed >= SLOWEST_SOIL and lag <= limits.latest_lag, 0.0, times + count
        for layer in range(count):
            if not is_ground:
                break
            time, power = (
                limits.time * math.exp(limits.time_spread * unknowns[row, times + layer]),
                powers[found, layer],
            )
            load, rest = tops[found, layer] + z0, 1 - power + 1e-9
            spent, above = (time - above) * speed / load, time
            growth = min(max(math.log(max(1 + rest * max(spent, 0), 1e-30)) / rest, 0), 12)
            speed = base = speed * math.exp(power * growth)
            if steps[layer]:
                speed, stepped = math.exp(_looked_up(unknowns[row, stepped], speed_prior)), stepped + 1
                is_ground = speed >= limits.least_contrast * base
            tops[found, layer + 1], speeds[found, layer + 1] = load * math.exp(growth) - z0, speed
            is_ground &= spent > 0
        if is_ground and speed <= FASTEST_ROCK:
            scalars[0, found], scalars[1, found], scalars[2, found] = z0, lag, row
            found += 1
    return found


@compiled
def mark_seen(
    steps: Array,
    speeds: Array,
    turning: Array,
    layers: Array,
    spans: Array,
    steepest: Array,
    fewest: int,
    least_span: float,
    unseen_top: float,
    is_seen: Array,
) -> None:
    """See `Description._is_seen`. `turning` and `layers` say where the ray to each offset turns."""
    for row in range(len(speeds)):
        seen = True
        for layer in range(1, len(steps) + 1):
            count, span, first = 0, 0.0, np.inf
            for place in range(len(spans)):
                if layers[row, place] == layer:
                    count, span, first = count + 1, span + spans[place], min(first, turning[row, place])
            seen &= count >= fewest
            # Over less, it would only be rounding a knee, as errors of picking do.
            seen &= layer == len(steps) or span > least_span
            seen &= not steps[layer - 1] or first < unseen_top * speeds[row, layer]
        for place in range(len(steepest)):
            if seen and turning[row, place + 1] >= steepest[place] * turning[row, place]:
                seen = False
                for layer in range(layers[row, place], layers[row, place + 1]):
                    seen |= steps[layer]
        is_seen[row] = seen


@compiled
def misses_of(times: Array, lags: Array, is_seen: Array, measured: Array, misses: Array) -> int:
    """The times that are seen, `lagged`, less the measured ones. They come first in `misses`; returns their number."""
    count = 0
    for row in range(len(times)):
        if is_seen[row]:
            lag = lags[row]
            for place in range(len(measured)):
                time = times[row, place]
                is_building = lag < 0 and time < -2 * BUILT_UP * lag
                late = -lag * math.expm1(time / (2 * lag - 1e-12)) if is_building else lag
                misses[count, place] = time + late - measured[place]
            count += 1
    return count


@compiled
def sum_surprises(surprises: Array, scales: Array, power: float, fits: Array) -> None:
    """For each row, log Σ exp(scale) Π (1 + surprise²)^−power, with a run of columns for each scale."""
    length = surprises.shape[1] // len(scales)
    for row in range(len(surprises)):
        total = -np.inf
        for part in range(len(scales)):
            misfit, product = 0.0, 1.0
            for place in range(part * length, (part + 1) * length):
                product *= 1 + np.float64(surprises[row, place]) ** 2
                if product > 1e200:  # one logarithm serves many terms, short of overflow
                    misfit, product = misfit + math.log(product), 1.0
            fit = scales[part] - power * (misfit + math.log(product))
            total = max(total, fit) + math.log1p(math.exp(-abs(total - fit)))
        fits[row] = total
