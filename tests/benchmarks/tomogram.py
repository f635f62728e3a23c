"""The tomograms that the accuracy benchmark left, against the true velocities of its `weathered` lines.

PYTHONPATH=tests python -m benchmarks.tomogram CACHE SEED...
"""

import sys
from pathlib import Path

import numpy as np
import velan
from benchmarks.published import finish, hold
from scipy.interpolate import RegularGridInterpolator

PUBLISHED = {1: 0.128, 2: 0.039, 3: 0.061, 111: 0.081, 112: 0.072, 113: 0.088}


def misses(line, cells):
    """Under the geophones and down to a sixth of the spread: each cell's error and stated error, as shares."""
    ground, length = np.load(line / "ground.npz"), velan.read_table(line / "truth.csv")["distance"].max()
    true = RegularGridInterpolator((ground["elevation"], ground["x"]), ground["vp"], bounds_error=False)
    vp = true((cells["elevation"], cells["distance"]))
    rows = (cells["depth"] <= length / 6) & (np.abs(cells["distance"] - length / 2) <= length / 2) & np.isfinite(vp)
    return (cells["vp"] / vp - 1)[rows], (cells["vp_error"] / vp)[rows]


if __name__ == "__main__":
    print(f"{'vp':16}{'rms error':>10}{'in 2σ':>8}{'with true picks':>17}")
    for seed in sys.argv[2:]:
        line = Path(sys.argv[1], f"weathered-{seed}")
        errors, stated = misses(line, velan.read_table(line / "by-refraction/velocities.csv"))
        best = misses(line, velan.refrtomo(velan.read_table(line / "times.csv")).velocities)[0]
        rms, least = (np.sqrt(np.mean(each**2)) for each in (errors, best))
        print(f"{line.name:16}{rms:10.1%}{np.mean(np.abs(errors) < 2 * stated):8.0%}{least:17.1%}")
        hold(f"the error of {line.name}", rms, most=PUBLISHED.get(int(seed), np.inf) + 0.01)
    finish()
