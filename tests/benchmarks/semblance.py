"""Whole-process time of sfcohscan on the cube, beside sfvscan and suvelan where they are on PATH.

The cube is 1000 samples × 48 offsets × 200 gathers; the scan has 100 velocities, nb=5 and no stretch mute.
"""

import os
import shutil
import statistics
import subprocess
import sysconfig
import tempfile
import time
from pathlib import Path

import numpy as np
import velan

SAMPLES, OFFSETS, GATHERS = 1000, 48, 200
SCAN = "v0=1400 dv=20 nv=100 nb=5 str=0"
COMMANDS = {
    "sfcohscan": f"sfcohscan {SCAN} < cube.rsf > ours.rsf",
    "sfcohscan, one thread": f"OMP_NUM_THREADS=1 sfcohscan {SCAN} < cube.rsf > ours.rsf",
    "sfcohscan, trim=0.05": f"sfcohscan {SCAN} trim=0.05 < cube.rsf > ours.rsf",
    "suvelan": "suvelan fv=1400 dv=20 nv=100 dtratio=1 nsmooth=11 smute=1000 < cube.su > theirs.su",
    "sfvscan": f"sfvscan semblance=y half=n weight=n {SCAN} < cube.rsf > theirs.rsf",
}
ROUNDS = 5


def write_cube(folder):
    axes = [velan.Axis(SAMPLES, 0, 0.002, "Time", "s"), velan.Axis(OFFSETS, 25, 25, "Offset", "m")]
    events = {"t0": (0.4, 0.9, 1.5), "wavelet": "ricker", "frequency": 30, "noise": 0.5}
    traces = velan.shotsynth(axes[0], axes[1].values, (1600, 2100, 2800), sources=[0] * GATHERS, **events).traces
    velan.write_rsf(folder / "cube.rsf", traces.reshape(GATHERS, OFFSETS, SAMPLES), axes)
    fields = {
        "cdp": ("i4", 20),
        "offset": ("i4", 36),
        "ns": ("u2", 114),
        "dt": ("u2", 116),
        "data": (f"{SAMPLES}f4", 240),
    }
    su = np.zeros(len(traces), np.dtype(fields))
    su["cdp"], su["offset"] = np.repeat(np.arange(GATHERS) + 1, OFFSETS), np.tile(axes[1].values, GATHERS)
    su["ns"], su["dt"], su["data"] = SAMPLES, 2000, traces
    su.tofile(folder / "cube.su")


def seconds(command, folder):
    for old in (*folder.glob("ours*"), *folder.glob("theirs*")):
        old.unlink()
    start = time.perf_counter()
    subprocess.run(command, shell=True, check=True, cwd=folder, stderr=subprocess.DEVNULL)
    return time.perf_counter() - start


def main():
    os.environ["PATH"] = sysconfig.get_path("scripts") + os.pathsep + os.environ["PATH"]
    os.environ["DATAPATH"] = "./"
    commands = {name: command for name, command in COMMANDS.items() if shutil.which(name.split(",")[0])}
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        write_cube(folder)
        for warm in ("sfcohscan", "sfcohscan, trim=0.05"):  # the kernels are compiled once, and cached
            seconds(COMMANDS[warm], folder)
        rounds = [{name: seconds(command, folder) for name, command in commands.items()} for _ in range(ROUNDS)]
    medians = {name: statistics.median(each[name] for each in rounds) for name in commands}
    for name in COMMANDS:
        result = (
            f"{medians[name]:6.2f} s  {medians[name] / medians['sfcohscan']:5.1f}×"
            if name in medians
            else "not on PATH"
        )
        print(f"{name:22} {result}")


if __name__ == "__main__":
    main()
