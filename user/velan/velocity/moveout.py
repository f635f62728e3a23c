"""Travel-time curves, and the time corrections that flatten them."""

import numpy as np
from numpy.typing import ArrayLike

from velan.arrays import Array, Axis, as_traces
from velan.diagnostics import VelanError, require_choice

MOVEOUTS = ("hyperbolic", "linear", "gradient")
USUAL_STRETCH = 0.5
# In samples: rounding must not push an arrival on the first or last sample out of the record.
EDGE = 1e-6


def travel_time(moveout: str, start: ArrayLike, offset: ArrayLike, velocity: ArrayLike, k: float = 0.0) -> Array:
    """Arrival time at an offset of the event that has time `start` at zero offset.

    hyperbolic  t² = t0² + x²/v²
    linear      t = ti + |x|/v
    gradient    t = t0 + (2/k)·asinh(k|x|/2v), for velocity v + k·z
    """
    require_choice("moveout", moveout, MOVEOUTS)
    straight = np.abs(offset) / np.asarray(velocity, float)
    if moveout == "hyperbolic":
        return np.hypot(start, straight)
    return np.add(start, 2 / k * np.arcsinh(k * straight / 2) if moveout == "gradient" and k else straight)


def turning_depth(offset: ArrayLike, velocity: float, k: float) -> Array:
    """(v/k)(√(1 + (kx/2v)²) − 1), in a form that holds as k → 0."""
    half = np.abs(offset) / 2
    ratio = k * half / velocity
    return half * ratio / (1 + np.hypot(1, ratio))


def per_trace(values: ArrayLike, shape: tuple[int, ...], name: str) -> Array:
    """One set of values for all gathers, or one for each, as one for each."""
    try:
        result = np.broadcast_to(np.asarray(values, float), shape)
    except ValueError:
        raise VelanError(f"{name} has shape {np.shape(values)}; give one that fits {shape}") from None
    if not np.isfinite(result).all():
        raise VelanError(f"{name} holds values that are not numbers; correct them")
    return result


def timecorr(
    data: ArrayLike,
    time: Axis,
    offsets: ArrayLike,
    velocity: ArrayLike,
    *,
    moveout: str = "hyperbolic",
    k: float = 0.0,
    inverse: bool = False,
    stretch: float = USUAL_STRETCH,
    mask: ArrayLike | None = None,
    along: Axis | None = None,
) -> Array:
    """Apply or undo a time correction, with linear interpolation.

    Parameters
    ----------
    data : … × traces × samples
    offsets, mask : one value a trace, for all gathers or for each
    velocity : a number, or one value for each input sample, for all gathers or for each
    moveout : hyperbolic, linear or gradient
    k : the gradient, in 1/s
    stretch : mute hyperbolic moveout where t0/t is less than this; 0 for no mute
    along : the result's time axis, if it is not `time`
    """
    traces, along = as_traces(data, time), along or time
    distances = per_trace(offsets, traces.shape[:-1], "offsets")
    live = per_trace(1 if mask is None else mask, traces.shape[:-1], "mask") != 0
    speeds = per_trace(velocity, (*traces.shape[:-2], time.count), "velocity")
    if np.any(speeds <= 0):
        raise VelanError("the velocity is zero or negative; give one above 0")
    starts = (time if inverse else along).values
    result = np.zeros((*traces.shape[:-1], along.count), "f4")
    for gather in np.ndindex(traces.shape[:-2]):
        speed = np.interp(starts, time.values, speeds[gather])
        arrivals = travel_time(moveout, starts, distances[gather][:, None], speed, k)
        kept = (starts >= stretch * arrivals - EDGE * time.step) | (moveout != "hyperbolic")
        for row in np.flatnonzero(live[gather]):
            trace = traces[gather][row]
            if inverse:
                result[gather][row] = _spread_out(trace, arrivals[row], kept[row], along)
            else:
                result[gather][row] = kept[row] * _sample(trace, time.values, arrivals[row], time.step)
    return result


def _sample(values: Array, times: Array, wanted: Array, step: float) -> Array:
    inside = (wanted >= times[0] - EDGE * step) & (wanted <= times[-1] + EDGE * step)
    return np.where(inside, np.interp(wanted, times, values), 0.0)


def _spread_out(trace: Array, arrivals: Array, kept: Array, along: Axis) -> Array:
    # Where velocity rises fast the curves cross; the later, less stretched samples win.
    rising = kept & (arrivals < np.append(np.minimum.accumulate(arrivals[::-1])[::-1][1:], np.inf))
    if not rising.any():
        return np.zeros(along.count)
    return _sample(trace[rising], arrivals[rising], along.values, along.step)
