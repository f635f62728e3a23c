"""The plain types that pass between formats, science and plots."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from velan.diagnostics import VelanError
from velan.limits import MOST_SAMPLES, require_size

Array = NDArray[Any]

# Columns by name, in seconds, metres and m/s. A missing number is NaN, a missing word "".
Table = dict[str, Array]


@dataclass(frozen=True)
class Axis:
    """Evenly spaced samples: RSF's n, o and d, with their label and unit."""

    count: int
    origin: float = 0.0
    step: float = 1.0
    label: str = ""
    unit: str = ""

    @property
    def values(self) -> Array:
        require_size(self.count, f"the samples along {self.label or 'an axis'}", "check the sizes given", MOST_SAMPLES)
        return self.origin + self.step * np.arange(self.count)

    @property
    def end(self) -> float:
        return self.origin + self.step * (self.count - 1)


def row_count(table: Table) -> int:
    if not isinstance(table, Mapping):
        raise VelanError(f"a table is a dictionary of columns, not a {type(table).__name__}; read one with read_table")
    return len(next(iter(table.values()), ()))


def select_rows(table: Table, rows: Array) -> Table:
    return {name: np.asarray(values)[rows] for name, values in table.items()}


def join_rows(tables: list[Table]) -> Table:
    """Put tables under one another; a column that one lacks is missing in its rows."""
    blanks = {name: "" if is_text(values) else np.nan for table in tables for name, values in table.items()}
    return {
        name: np.concatenate([table.get(name, np.full(row_count(table), blank)) for table in tables])
        for name, blank in blanks.items()
    }


def is_text(values: Array) -> bool:
    return np.asarray(values).dtype.kind in "UO"


def numbers(table: Table, name: str) -> Array:
    """A column as floats; all missing if the table lacks it."""
    return np.asarray(table[name], float) if name in table else np.full(row_count(table), np.nan)


def require_columns(table: Table, kind: str, *names: str) -> None:
    row_count(table)
    missing = [name for name in names if name not in table]
    if missing:
        raise VelanError(f"the {kind} table has no {', '.join(missing)}; it needs {', '.join(names)}")


def as_traces(data: ArrayLike, time: Axis) -> Array:
    """Check that an array is traces on this time axis, with time last."""
    traces = np.asarray(data)
    if not isinstance(time, Axis):
        raise VelanError("the time axis must be velan.Axis(count, origin, step)")
    if traces.ndim < 2 or traces.shape[-1] != time.count or not traces.size:
        raise VelanError(f"the data has shape {traces.shape}; give traces × {time.count} samples, time last")
    if np.iscomplexobj(traces):
        raise VelanError("the data is complex; give real traces")
    if not time.step > 0:
        raise VelanError(f"the sample interval is {time.step:g}; it must be positive")
    return traces


def usual_step(positions: Array) -> float:
    """The median gap between distinct positions; 0 if there is only one."""
    gaps = np.diff(np.unique(np.round(positions, 6)))
    return float(np.median(gaps)) if gaps.size else 0.0


def robust_deviation(values: Array) -> float:
    """The standard deviation about zero, as the bulk of the values shows it."""
    return float(1.4826 * np.median(np.abs(values))) if np.size(values) else 0.0


def analytic(traces: Array) -> Array:
    """The traces plus i times their Hilbert transform. Its modulus is their envelope."""
    count = traces.shape[-1]
    spectrum = np.fft.rfft(traces)
    spectrum[..., 1 : (count + 1) // 2] *= 2
    return np.fft.ifft(spectrum, count)


def finite_traces(data: ArrayLike, time: Axis) -> Array:
    """As `as_traces`, for work that would spread one bad sample over everything."""
    traces = as_traces(np.atleast_2d(data), time)
    if not np.isfinite(traces).all():
        raise VelanError("the data holds samples that are not numbers (NaN); kill those traces with sftraceedit")
    return traces
