"""The phase velocities of Rayleigh waves in beds, by disba."""

import tempfile
from contextlib import suppress

import numba
import numpy as np

from velan.data.arrays import Array
from velan.physics.speeds import SLOWEST_SATURATED

try:
    from disba import DispersionError, surf96
except RuntimeError:  # disba insists on a folder for its compiled code, and none of the usual ones can be written to
    _cache = tempfile.TemporaryDirectory()
    numba.config.CACHE_DIR = _cache.name
    from disba import DispersionError, surf96

DRY_DENSITY, DENSE = 1.7, 2.05
# vp is raised where a trial vs would leave the ground less than this vp/vs.
LEAST_RATIO = 1.55
RAYLEIGH_BY_DUNKIN = 2
# Where two modes nearly touch, a coarse search steps over both and fails.
SEARCH_STEPS = (0.02, 0.003)


def phase_velocities(edges: Array, vp: Array, vs: Array, frequencies: Array, mode: int) -> Array:
    """At frequencies in rising order; NaN where the mode does not exist. `edges` are the depths of the beds' tops."""
    density = np.interp(vp, [0.6 * SLOWEST_SATURATED, SLOWEST_SATURATED], [DRY_DENSITY, DENSE])
    # Only ratios matter. With the slowest bed as 1, the search for roots takes steps in proportion to it.
    unit = vs.min()
    beds = np.r_[np.diff(edges), 1.0] / unit, np.maximum(vp, LEAST_RATIO * vs) / unit, vs / unit, density
    for step in SEARCH_STEPS:
        with suppress(DispersionError, ZeroDivisionError):
            found = surf96(1 / frequencies[::-1], *beds, mode, 0, RAYLEIGH_BY_DUNKIN, step, 0.025)[::-1]
            return np.where(found > 0, found * unit, np.nan)
    return np.full(len(frequencies), np.nan)


def compile_now() -> None:
    phase_velocities(np.array([0.0, 5]), np.array([400.0, 1800]), np.array([200.0, 300]), np.array([20.0, 30]), 0)
