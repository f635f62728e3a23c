"""Fitting the layers again while the window stays live: a first estimate at once, and then the build's own fit."""

import threading
from collections.abc import Callable, Mapping
from contextlib import suppress
from queue import SimpleQueue
from typing import Any, NamedTuple

from velan.data.errors import VelanError
from velan.data.findings import silenced
from velan.data.inputs import Geometry, Picks, Stations
from velan.data.outputs import Refractors
from velan.refraction.tables import Interpretation
from velan.windows.fitter import Fitter


class Answer(NamedTuple):
    fit: Interpretation | None
    is_final: bool
    fault: str = ""


class Refitter:
    """`options` are `layers` and `v1`, as for `refrlayers`."""

    def __init__(self, geometry: Geometry, options: Mapping[str, float]) -> None:
        self._geometry, self._options = geometry, options
        self._idle: Fitter | None = Fitter()
        self._busy: Fitter | None = None
        self._guard, self._threads = threading.Lock(), list[threading.Thread]()
        self._base: tuple[Picks, Refractors, list[Any]] | None = None
        self._estimating = threading.Lock()
        self.answers: SimpleQueue[Answer] = SimpleQueue()

    def start(self, picks: Picks) -> None:
        self.stop()
        self._in_thread(self._fit, picks, self.answers)

    def build_on(self, picks: Picks, refractors: Refractors) -> None:
        """First estimates start from this fit. What they need is made ready now, while the user is still looking."""
        self._base = picks, refractors, []
        self._in_thread(self._estimate, None)

    def _in_thread(self, work: Callable[..., object], *given: object) -> None:
        self._threads.append(threading.Thread(target=work, args=given, daemon=True))
        self._threads[-1].start()

    def _estimate(self, picks: Picks | None) -> Interpretation | None:
        """None where the last layers do not suit the picks. The full fit will have others."""
        from velan.refraction.estimate import moved, uniform_fit

        with self._estimating, silenced(), suppress(VelanError, ValueError):
            if self._base:
                (fitted, last, kept), stations = self._base, Stations.of(self._geometry)
                kept[:] = kept or [uniform_fit(fitted, last, stations)]
                return moved(last, kept[0], uniform_fit(picks, last, stations)) if picks else None
        return None

    def stop(self) -> None:
        """Answers that are still to come go to a queue that nobody reads."""
        with self._guard:
            self.answers = SimpleQueue()
            if self._busy:
                self._busy.kill()
                self._busy = None

    def close(self) -> None:
        self.stop()
        for thread in self._threads:
            thread.join()
        if self._idle:
            self._idle.close()

    def _fit(self, picks: Picks, answers: "SimpleQueue[Answer]") -> None:
        try:
            if estimate := self._estimate(picks):
                answers.put(Answer(estimate, False))
            if fit := self._fit_in_full(picks, answers):
                self._base = picks, fit.refractors, []
                answers.put(Answer(fit, True))
                self._estimate(None)
        except Exception as error:  # nobody else would hear of it
            answers.put(Answer(None, True, str(error)))

    def _fit_in_full(self, picks: Picks, answers: "SimpleQueue[Answer]") -> Interpretation | None:
        """None if it was stopped before it began."""
        with self._guard:
            if answers is not self.answers:
                return None
            fitter = self._idle if self._idle and self._idle.is_alive else Fitter()
            self._busy, self._idle = fitter, None
        try:
            return fitter.fit(picks, self._geometry, self._options)
        finally:
            with self._guard:
                if self._busy is fitter:
                    self._busy, self._idle = None, fitter
                else:
                    fitter.close()
