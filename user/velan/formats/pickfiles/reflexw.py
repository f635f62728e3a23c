"""ReflexW's 2-D tomography file (.tom): time, code, and the x and z of source and receiver."""

import numpy as np

from velan.data.columns import Columns
from velan.data.errors import VelanError
from velan.data.findings import note, warn
from velan.formats.pickfiles.rows import Row, lines_of, usual_width, values_of
from velan.physics.speeds import FASTEST_ROCK, SLOWEST_SOIL

UNITS = {"seconds": 1.0, "milliseconds": 1e-3}


def is_tom(rows: list[Row], suffix: str) -> bool:
    """It has no heading, so under another name its times must grow with offset."""
    if usual_width(rows) != 6 or np.isnan(values_of(rows[:1], 6)).any():
        return False
    values = values_of(rows, 6)
    times, codes, sources, _, receivers, _ = values[np.isfinite(values).all(axis=1)].T
    offsets = np.abs(receivers - sources)
    agree = (times > np.median(times)) == (offsets > np.median(offsets))
    return suffix == ".tom" or bool(len(times) > 9 and np.isin(codes, range(10)).all() and agree.mean() > 0.8)


def parse_tom(rows: list[Row], name: str) -> Columns:
    values = values_of(rows, 6)
    if not np.all(is_read := np.isfinite(values).all(axis=1)):
        warn("pick-lines-unreadable", file=name, lines=lines_of(rows)[~is_read], count=np.sum(~is_read))
    times, _, sources, source_depths, receivers, receiver_depths = values[is_read].T
    if np.ptp(receiver_depths) > 2 * np.ptp(receivers):
        raise VelanError(f"{name} has its receivers down a borehole; velan takes only lines on the ground")
    # The file does not say its unit, but only one gives a speed that ground can have.
    offsets = np.abs(receivers - sources)
    moving = (times > 0) & (offsets > 0)
    slowness = np.median(times[moving] / offsets[moving]) if moving.any() else 0.0
    fitting = [unit for unit, size in UNITS.items() if 1 / FASTEST_ROCK < slowness * size < 2 / SLOWEST_SOIL]
    if not fitting:
        raise VelanError(f"the times of {name} are neither seconds nor milliseconds over metres; export it in those")
    note("tom-read", file=name, unit=fitting[0])
    table = {"source_distance": sources, "receiver_distance": receivers, "time": times * UNITS[fitting[0]]}
    if source_depths.any() or receiver_depths.any():
        warn("tom-heights", file=name)
        table |= {"source_elevation": 0 - source_depths, "receiver_elevation": 0 - receiver_depths}
    return table
