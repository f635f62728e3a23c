"""How quickly the pick window answers on 96 channels, and refits line-a. Run it under xvfb-run."""

import os
import tempfile
import time
from pathlib import Path

import numpy as np
import velan
from velan.windows.line import PickedLine
from velan.windows.opening import new_root
from velan.windows.window import PickWindow

LINE_A = Path(os.environ.get("VELAN_DATA", "../shared/data"), "field/line-a")
KEYS = "Right Down s Delete Control-z Next g z Z f b t Control-Down n".split()


def opened(survey, folder):
    picks = velan.firstbreak(survey)
    fit, root = velan.refrlayers(picks, stations=survey.geometry), new_root()
    line = PickedLine(survey, picks, Path(folder, "pick-edits.csv"))
    line.take_fit(fit.modelled)
    window = PickWindow(root, line, fit.refractors, {})
    start = time.perf_counter()
    wait(window, lambda: time.perf_counter() > start + 5)
    window.record.focus_force()
    return window


def wait(window, condition):
    while not condition():
        window.root.update()
        time.sleep(0.005)


def press(window, key):
    """Until the screen has it."""
    start = time.perf_counter()
    window.record.event_generate(f"<{key}>")
    window.root.update()
    window.root.winfo_pointerxy()
    return time.perf_counter() - start


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        sources = np.arange(-1, 192, 12)
        survey = velan.shotsynth(
            velan.Axis(4000, 0, 0.000125), np.arange(0, 192, 2), [400, 1800], depth=8, sources=sources, noise=0.1
        )
        window = opened(survey, folder)
        for key in KEYS:
            times = 1e3 * np.array([press(window, key) for _ in range(12)])
            print(f"{key:13} median {np.median(times):3.0f} ms, longest {times.max():3.0f} ms")
        window.root.withdraw()
        window.refitter.close()
    with tempfile.TemporaryDirectory() as folder:
        window = opened(
            velan.shotread(LINE_A, stations=velan.read_table(LINE_A / "topography.txt", "stations")), folder
        )
        for _ in range(3):
            press(window, "Shift-Down")
            start = time.perf_counter()
            press(window, "Return")
            for stage in ("first estimate", "refitted"):
                wait(window, lambda stage=stage: window.stage == stage)
                depth = np.nanmedian(window.refractors.depth)
                print(f"line-a, {stage}: {time.perf_counter() - start:.1f} s, {depth:.2f} m")
