"""The plain types that pass between formats, science and plots."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from velan.diagnostics import VelanError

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
        return self.origin + self.step * np.arange(self.count)

    @property
    def end(self) -> float:
        return self.origin + self.step * (self.count - 1)


def row_count(table: Table) -> int:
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
    missing = [name for name in names if name not in table]
    if missing:
        raise VelanError(f"the {kind} table has no {', '.join(missing)}; it needs {', '.join(names)}")


def as_traces(data: ArrayLike, time: Axis) -> Array:
    """Check that an array is traces on this time axis, with time last."""
    traces = np.asarray(data)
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
