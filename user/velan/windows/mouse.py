"""What the mouse does on the record."""

import tkinter as tk
from collections.abc import Callable

import numpy as np

from velan.windows.actions import Actions
from velan.windows.record import RecordChart

SHIFT, CONTROL = 0x1, 0x4
LEFT, MIDDLE, RIGHT = 1, 2, 3


class Mouse:
    """`run` does an action and draws the window again."""

    def __init__(self, chart: RecordChart, actions: Actions, run: Callable[[Callable[[], object]], None]) -> None:
        self._chart, self._view, self._actions = chart, chart.view, actions
        self.stroke: dict[int, float] = {}
        self._start = self._last = (0.0, 0.0)
        self._tool = ""
        for name, handle in (("Button", self._press), ("Motion", self._move), ("ButtonRelease", self._release)):
            chart.bind(f"<{name}>", lambda event, handle=handle: self._heed(event, handle, run))  # type: ignore[misc]
        chart.bind("<MouseWheel>", lambda event: run(lambda: self._turn(event, event.delta > 0)))

    def _heed(self, event: tk.Event, handle: Callable[[tk.Event], None], run: Callable[..., None]) -> None:
        if self._tool or handle == self._press:
            run(lambda: handle(event))

    def _press(self, event: tk.Event) -> None:
        if event.num in (4, 5):  # the wheel, on Linux
            return self._turn(event, event.num == 4)
        left, top, right, bottom = self._chart.box
        self._chart.focus_set()
        if not (left <= event.x <= right and top <= event.y <= bottom):
            return None
        state, is_mac = int(event.state), self._chart.tk.call("tk", "windowingsystem") == "aqua"
        button = {MIDDLE: RIGHT, RIGHT: MIDDLE}.get(event.num, event.num) if is_mac and tk.TkVersion < 9 else event.num
        with_left = "line" if state & SHIFT else "select" if state & CONTROL else "pick"
        self._tool = {LEFT: with_left, MIDDLE: "pan", RIGHT: "delete"}.get(button, "")
        self._start = self._last = self._chart.place_of(event.x, event.y)
        if self._tool == "select":
            self._view.anchor = self._nearest(self._start[0])
        return self._move(event)

    def _move(self, event: tk.Event) -> None:
        view, here = self._view, self._chart.place_of(event.x, event.y)
        if self._tool == "pan":
            across, down = self._start[0] - here[0], self._start[1] - here[1]
            view.along = view.along[0] + across, view.along[1] + across
            view.times = view.times[0] + down, view.times[1] + down
        elif self._tool == "select":
            view.cursor = self._nearest(here[0])
        elif self._tool:
            if self._tool == "line":
                self.stroke.clear()
            self._sweep(self._start if self._tool == "line" else self._last, here)
        self._last = here

    def _sweep(self, start: tuple[float, float], end: tuple[float, float]) -> None:
        """Pick every trace that is passed, however fast the mouse moves."""
        view, first, last = self._view, self._nearest(start[0]), self._nearest(end[0])
        rows = np.arange(min(first, last), max(first, last) + 1)
        places, points = view.line.receivers[view.traces[rows]], np.array(sorted([start, end]))
        times = np.interp(places, *points.T) if first != last else np.array([end[1]])
        times = times - view.delays[rows]
        if self._tool == "delete":
            times = times * np.nan
        elif view.is_snapping:
            times = self._actions.onsets(rows, times)
        self.stroke |= dict(zip(view.traces[rows].tolist(), times.tolist(), strict=True))
        view.cursor = view.anchor = last

    def _release(self, event: tk.Event) -> None:
        if event.num in (4, 5):
            return
        stroke, self.stroke, self._tool = self.stroke, {}, ""
        if stroke:
            self._view.line.set_times(stroke)

    def _turn(self, event: tk.Event, is_closer: bool) -> None:
        factor = 0.8 if is_closer else 1.25
        across, down = (factor, 1.0) if int(event.state) & CONTROL else (1.0, factor)
        self._view.zoom(across, down, self._chart.place_of(event.x, event.y))

    def _nearest(self, place: float) -> int:
        return int(np.argmin(np.abs(self._view.line.receivers[self._view.traces] - place)))
