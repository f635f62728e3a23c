"""Following a reflection across a stacked section."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import ndimage

from velan.arrays import Array, Axis, Table, analytic, finite_traces, join_rows, numbers, row_count, select_rows
from velan.diagnostics import VelanError, counted, note, require_choice, warn
from velan.velocity.peaks import dominant_period

FOLLOWED = ("envelope", "peak", "trough", "lobe")
TRACES_MIXED = 5
# The envelope of a reflection stands this far over that of the section around it.
CLEAR = 2.5
FROM_GUIDE = ("velocity", "velocity_error", "coherency")
COLUMNS = ("distance", "horizon", "time", "time_error", "amplitude")


def horizonpick(
    stack: ArrayLike,
    time: Axis,
    distances: ArrayLike,
    *,
    guide: Table | None = None,
    tmin: float | None = None,
    tmax: float | None = None,
    follow: str = "envelope",
) -> Table:
    """Track reflections on a section (traces × samples), and return the horizon table.

    The time is that of the envelope's peak, which does not depend on the wavelet's phase. Traces on which the
    reflection does not stand out get no row.

    Parameters
    ----------
    guide : distance, time and, for several, horizon: the events of `velfield`, or a few points of your own.
        Without it, the strongest continuous event is followed
    tmin, tmax : look only between these times
    follow : envelope; or peak or trough, for a section whose wavelet is gone; or lobe, for whichever of those
        two comes first, or lies at the guide
    """
    require_choice("follow", follow, FOLLOWED)
    traces, along = finite_traces(stack, time).reshape(-1, time.count), np.atleast_1d(np.asarray(distances, float))
    allowed = (time.values >= (-np.inf if tmin is None else tmin)) & (time.values <= (np.inf if tmax is None else tmax))
    if len(along) != len(traces) or allowed.sum() < 3:
        raise VelanError("tmin= and tmax= miss the section, or the distances do not fit its traces; check them")
    period = dominant_period(traces, time)
    tables = []
    if guide is None:
        everywhere = np.broadcast_to(allowed, traces.shape)
        tables.append(_follow(_followed(traces, follow, everywhere), time, along, everywhere, period))
    for events in _guides(guide, time.values[allowed]):
        expected = np.interp(along, events["distance"], events["time"])
        reach = np.abs(time.values - expected[:, None]) < period / (1 if follow == "envelope" else 2)
        followed = _followed(traces, follow, np.abs(time.values - expected[:, None]) <= time.step)
        tables.append(_tied(_follow(followed, time, along, reach & allowed, period), events, period))
    tables = [table for table in tables if row_count(table) >= min(len(along), 3)]
    if not tables:
        warn("no reflector stands out on the stack, so there is no horizon and no depth")
        return {name: np.zeros(0) for name in COLUMNS}
    for number, table in enumerate(tables, 1):
        table["horizon"][:] = number
        note(f"horizon {number} is picked on {row_count(table)} of {counted(len(along), 'stacked trace')}")
    return {name: values.round(6) if name != "amplitude" else values for name, values in join_rows(tables).items()}


def _guides(guide: Table | None, times: Array) -> list[Table]:
    if guide is None or not row_count(guide):
        return []
    guide = select_rows(guide, np.isfinite(guide["distance"] + guide["time"]))
    guide = select_rows(guide, np.argsort(guide["distance"], kind="stable"))
    names = np.nan_to_num(numbers(guide, "horizon"))
    each = sorted(
        (select_rows(guide, names == name) for name in np.unique(names)), key=lambda table: np.median(table["time"])
    )
    return [table for table in each if times[0] <= np.median(table["time"]) <= times[-1]]


def _followed(traces: Array, follow: str, where: Array) -> Array:
    if follow == "envelope":
        return analytic(traces)
    if follow == "lobe":  # the first strong one, since a ghost or a multiple may be stronger
        mixed = ndimage.uniform_filter1d(traces, TRACES_MIXED, axis=0) * where
        first = np.argmax(np.abs(mixed) >= np.abs(mixed).max(axis=1, keepdims=True) / 2, axis=1)
        follow = "peak" if mixed[np.arange(len(mixed)), first].sum() >= 0 else "trough"
    return traces if follow == "peak" else -traces


def _follow(traces: Array, time: Axis, along: Array, allowed: Array, period: float) -> Table:
    """The envelope of complex traces, or the peaks of real ones."""
    is_signed, samples = not np.iscomplexobj(traces), period / time.step
    envelope = traces if is_signed else np.abs(traces)
    scale = np.sqrt(np.mean(envelope**2, axis=1, keepdims=True))
    path = _best_path(np.where(allowed, envelope / np.maximum(scale, 1e-300), -10), samples)
    path = ndimage.gaussian_filter1d(path.astype(float), TRACES_MIXED / 2, mode="nearest")
    # Neighbours are mixed along the path: a reflection adds up there, and noise does not.
    lags = np.arange(-round(5 * samples), round(5 * samples) + 1)
    flat = np.array(
        [np.interp(at + lags, np.arange(time.count), trace, 0, 0) for at, trace in zip(path, traces, strict=True)]
    )
    unmixed, flat = flat, ndimage.uniform_filter1d(flat, TRACES_MIXED, axis=0, mode="nearest")
    power = np.abs(flat) ** 2
    # Without a wavelet, other events stand close by; what differs from trace to trace is then the noise.
    background = np.abs(unmixed - flat) ** 2 * 3 if is_signed and len(traces) >= TRACES_MIXED else power
    rows = []
    for row in np.flatnonzero(scale[:, 0] > 0):
        near = (np.abs(lags) < samples / 3) & (flat[row] > 0) if is_signed else np.abs(lags) < samples
        if not near.any():
            continue
        peak = int(np.argmax(power[row] * near))
        runs = np.cumsum(power[row] < power[row, peak] / 2)
        lobe = np.maximum(power[row] - power[row, peak] / 2, 0) * (runs == runs[peak])
        around = background[row][(np.abs(lags) > samples) & (background[row] > 1e-12 * power[row, peak])]
        clarity = np.sqrt(
            power[row, peak] / max(np.median(around) if len(around) else 0, 1e-6 * power[row, peak], 1e-300)
        )
        if clarity > CLEAR:
            middle = time.origin + time.step * (path[row] + np.average(lags, weights=lobe))
            error = max(period * np.hypot(0.5 / clarity, 0.05), is_signed * time.step / 2)
            rows.append((along[row], 0, middle, error, np.sqrt(power[row, peak])))
    table = dict(zip(COLUMNS, np.array(rows).reshape(-1, len(COLUMNS)).T, strict=True))
    # The best path through pure noise is clear here and there; a reflection is clear for long stretches.
    clear = np.isin(along, table["distance"])
    lasting = ndimage.binary_opening(clear, np.ones(min(3 * TRACES_MIXED, max(len(along) // 2, 1))))
    return select_rows(table, lasting[clear])


def _best_path(scores: Array, samples: float) -> Array:
    """The sample on each trace, paying for every step, of up to a quarter of a period."""
    reach = max(round(samples / 4), 1)
    steps = np.arange(-reach, reach + 1)
    totals, sources, index = scores[0], np.zeros(scores.shape, int), np.arange(scores.shape[1])
    before = np.clip(index + steps[:, None], 0, len(index) - 1)
    for row in range(1, len(scores)):
        gains = totals[before] - (steps[:, None] / reach) ** 2 - 0.5 * np.abs(steps[:, None]) / reach
        sources[row], totals = before[np.argmax(gains, axis=0), index], gains.max(axis=0) + scores[row]
    path = [int(np.argmax(totals))]
    for row in range(len(scores) - 1, 0, -1):
        path.append(sources[row, path[-1]])
    return np.array(path[::-1])


def _tied(table: Table, events: Table, period: float) -> Table:
    """Give picks the velocities of the events that guided them, and keep them to where those were measured."""
    if not row_count(table) or not np.isfinite(numbers(events, "velocity")).all():
        return table
    margin = np.median(np.diff(events["distance"])) if row_count(events) > 1 else np.inf
    gaps = np.abs(table["distance"][:, None] - events["distance"]).min(axis=1)
    # Time zero is uncertain everywhere. Away from the events, only near or only far offsets may be stacked too.
    table["time_error"] = np.hypot(table["time_error"], period / 6 * np.hypot(1, gaps / margin))
    table["time_error"] = np.hypot(table["time_error"], np.median(np.nan_to_num(numbers(events, "time_error"))))
    table = select_rows(table, gaps <= 3.5 * margin)
    if row_count(table):
        # The stack is made with the velocity that lines up the peaks, so its time is a little off the events'.
        misses = events["time"] - np.interp(events["distance"], table["distance"], table["time"])
        table["time"] = table["time"] + np.average(
            misses, weights=1 / np.fmax(numbers(events, "time_error"), 1e-4) ** 2
        )
    return table | {
        name: np.interp(table["distance"], events["distance"], numbers(events, name)) for name in FROM_GUIDE
    }
