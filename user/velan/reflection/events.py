"""Reflections in one supergather: checked for being hyperbolas, and timed by their envelopes.

Beyond the critical angle, which is most of a shallow line, a reflection's phase turns with offset. The velocity
that lines up its peaks is then off by several per cent. Its envelope moves much less.
"""

from typing import NamedTuple

import numpy as np

from velan.arrays import Array, Axis, Table, numbers

LAGS = np.linspace(-1.25, 1.25, 41)  # in periods
OFFSET_BINS, FEWEST_BINS = 12, 4
# The least t0/t that is used, and that at which an event is plainly no refraction.
WIDEST, STEEP = 0.5, 0.85
PROMINENT = 1.3
# Offsets must come within this many depths of the source, or t0 is a guess.
NEAREST = 1.2
TURN = np.pi / 4


class Event(NamedTuple):
    time: float
    time_error: float
    velocity: float
    velocity_error: float
    stacking_velocity: float
    coherency: float


class Cover(NamedTuple):
    """The slow ground that statics replaced."""

    depth: float = 0.0
    velocity: float = 1.0
    replacement: float = 1.0

    @classmethod
    def at(cls, statics: Table | None, distance: float) -> "Cover":
        if statics is None or not np.isfinite(numbers(statics, "weathering_depth")).all():
            return cls()
        names = "weathering_depth", "weathering_velocity", "velocity"
        return cls(*(float(np.interp(distance, statics["distance"], numbers(statics, name))) for name in names))

    def extra_time(self, slownesses: Array) -> Array:
        """Statics are for vertical rays. This is what a slanting one still loses at its two ends."""
        slow, fast = (
            np.sqrt(np.maximum(speed**-2.0 - slownesses**2, 0)) - 1 / speed
            for speed in (self.velocity, self.replacement)
        )
        return 2 * self.depth * (slow - fast)


def measure_event(
    traces: Array, time: Axis, offsets: Array, t0: float, velocity: float, period: float, cover: Cover
) -> Event | None:
    """From analytic traces whose muted samples are 0, and a peak of their spectrum. None if it is no reflection."""
    t0, velocity = start, speed = _recentred(traces, time, offsets, t0, velocity, period)
    for _ in range(3):
        along, times, weights, phases = _envelope_times(traces, time, offsets, t0, velocity, start, speed, period)
        if len(along) < FEWEST_BINS:
            return None
        fit = _fit_hyperbola(along, times, weights, period)
        if fit is None or abs(fit[0] - t0) > 1.5 * period or not 0.75 < fit[2] / velocity < 1.33:
            return None
        start, speed = fit[0], fit[2]
    if along[0] > NEAREST * speed * start / 2 or _prominence(traces, time, offsets, t0, velocity, period) < PROMINENT:
        return None
    curved = np.sum(weights * (times - np.hypot(start, along / speed)) ** 2)
    straight = np.sum(weights * (times - np.polyval(np.polyfit(along, times, 1, w=np.sqrt(weights)), along)) ** 2)
    # The ringing behind a refraction stacks like a shallow reflection, but it is straight.
    if straight < curved * (0.5 if start > STEEP * np.median(times) else 3):
        return None
    # Where the phase has turned, the head wave is parting from the reflection and drags its envelope early.
    trust = weights / (1 + (np.angle(np.exp(1j * phases) / np.sum(np.exp(1j * phases[:3]))) / TURN) ** 2)
    fit = _fit_hyperbola(along, times - cover.extra_time(along / (speed**2 * times)), trust, period)
    return Event(*fit, velocity, float(weights.sum() / OFFSET_BINS)) if fit else None


def _prominence(traces: Array, time: Axis, offsets: Array, t0: float, velocity: float, period: float) -> float:
    """The stacked event over the traces' usual level from it onwards. What filters leave is coherent too, but faint."""
    arrivals = np.hypot(t0, offsets / velocity)
    rows = np.flatnonzero((t0 >= WIDEST * arrivals) & (arrivals < time.end))
    values = traces[rows, np.rint((arrivals[rows] - time.origin) / time.step).astype(int).clip(0)]
    around = np.abs(
        traces[rows][(time.values > arrivals[rows, None] - 4 * period) & (time.values < 3 * arrivals[rows, None])]
    )
    if not values.any():
        return 0.0
    return float(np.abs(values[values != 0].mean()) / np.median(around[around > 0]))


def _recentred(
    traces: Array, time: Axis, offsets: Array, t0: float, velocity: float, period: float
) -> tuple[float, float]:
    """Semblance is as high on a wavelet's tails as on its body, so move to the body, keeping the moveout."""
    t0 = max(t0, period / 2)
    arrivals, lags = np.hypot(t0, offsets / velocity), 1.5 * period * LAGS
    rows = np.flatnonzero(t0 >= WIDEST * arrivals)
    stack = np.sum(
        [np.interp(arrivals[row] + lags, time.values, traces[row], 0, 0) for row in rows] or [0 * lags], axis=0
    )
    moved = max(t0 + lags[np.argmax(np.abs(stack))], t0 / 2)
    reach, moveout = np.median(np.abs(offsets)), np.median(arrivals) - t0
    return moved, reach / np.sqrt(moveout * (2 * moved + moveout)) if moveout > 0 else velocity


def _envelope_times(
    traces: Array, time: Axis, offsets: Array, t0: float, velocity: float, start: float, speed: float, period: float
) -> Array:
    """The offset, envelope time, semblance and phase of each bin of offsets in which the event shows.

    Traces are lined up within a bin by the stacking velocity, and the envelope is sought about (`start`, `speed`).
    """
    reach = np.abs(offsets)
    arrivals = np.hypot(t0, reach / velocity)
    usable = np.flatnonzero((t0 >= WIDEST * arrivals) & (arrivals + period < time.end))
    usable = usable[np.argsort(reach[usable], kind="stable")]
    found = []
    for rows in np.array_split(usable, OFFSET_BINS):
        if len(rows) < 2:
            continue
        middle = np.sqrt(np.mean(reach[rows] ** 2))
        centre = np.hypot(start, middle / speed)
        wanted = (arrivals[rows] - np.hypot(t0, middle / velocity) + centre)[:, None] + period * LAGS
        windows = np.array(
            [np.interp(at, time.values, trace, 0, 0) for at, trace in zip(wanted, traces[rows], strict=True)]
        )
        windows = windows[np.all(windows[:, np.abs(LAGS) < 0.6] != 0, axis=1)]
        if len(windows) < max(2, len(rows) / 2):
            continue
        stack = windows.mean(axis=0)
        power = np.abs(stack) ** 2
        peak = int(np.argmax(power * (np.abs(LAGS) < 0.8)))
        runs = np.cumsum(power < power[peak] / 2)
        lobe = np.maximum(power - power[peak] / 2, 0) * (runs == runs[peak])
        semblance = lobe @ power / max(lobe @ np.mean(np.abs(windows) ** 2, axis=0), 1e-300)
        semblance = (len(windows) * semblance - 1) / (len(windows) - 1)  # so that noise gives 0
        if semblance > max(0.2, 2 / len(windows)) and lobe[0] == lobe[-1] == 0:
            lag = np.average(LAGS, weights=lobe)
            found.append((middle, centre + period * lag, semblance, np.angle(np.interp(lag, LAGS, stack))))
    return np.array(found).reshape(-1, 4).T


def _fit_hyperbola(
    offsets: Array, times: Array, weights: Array, period: float
) -> tuple[float, float, float, float] | None:
    """t0, its error, v and its error, by a robust fit of t² against x²."""
    design = np.column_stack([np.ones(len(times)), offsets**2]) / (2 * times[:, None])
    robust = weights = weights**2 / np.mean(weights**2)
    for _ in range(4):
        inverse = np.linalg.pinv(design * np.sqrt(robust)[:, None])
        square, slope = solution = inverse @ (np.sqrt(robust) * times / 2)
        misses = times / 2 - design @ solution
        scatter = max(np.sqrt(np.sum(robust * misses**2) / (len(times) - 2)), period / 50)
        robust = weights / (1 + (misses / (2 * scatter)) ** 2)
    if square <= 0 or slope <= 0:
        return None
    errors = scatter * np.linalg.norm(inverse, axis=1)
    return np.sqrt(square), errors[0] / (2 * np.sqrt(square)), slope**-0.5, errors[1] / (2 * slope**1.5)
