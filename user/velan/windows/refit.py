"""Fitting the layers again while the window stays live: a first estimate at once, and then the build's own fit."""

import os
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path
from queue import SimpleQueue
from typing import Any, NamedTuple

from velan.data.errors import VelanError
from velan.data.findings import silenced
from velan.data.inputs import Geometry, Picks, Stations
from velan.data.outputs import Refractors
from velan.formats.tables import read_table, write_table
from velan.refraction.tables import Interpretation


class Answer(NamedTuple):
    fit: Interpretation | None
    is_final: bool
    fault: str = ""


class Refitter:
    """`options` are `layers` and `v1`, as for `refrlayers`."""

    def __init__(self, geometry: Geometry, options: Mapping[str, float]) -> None:
        self._geometry, self._options = geometry, options
        self._process: subprocess.Popen[bytes] | None = None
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
        with self._guard:
            self.answers = SimpleQueue()
            if self._process:
                self._process.kill()

    def close(self) -> None:
        self.stop()
        for thread in self._threads:
            thread.join()

    def _fit(self, picks: Picks, answers: "SimpleQueue[Answer]") -> None:
        try:
            if estimate := self._estimate(picks):
                answers.put(Answer(estimate, False))
            with silenced(), tempfile.TemporaryDirectory() as folder:
                self._fit_in_full(picks, Path(folder), answers)
        except Exception as error:  # nobody else would hear of it
            answers.put(Answer(None, True, str(error)))

    def _fit_in_full(self, picks: Picks, folder: Path, answers: "SimpleQueue[Answer]") -> None:
        """In a process of its own, which can be stopped and does not hold up the window."""
        write_table(folder / "picks.csv", picks)
        write_table(folder / "geometry.csv", self._geometry)
        words = ["stations=geometry.csv", "modelled=modelled.csv", "log=log"]
        words += [f"{name}={value:g}" for name, value in self._options.items()]
        with (folder / "picks.csv").open("rb") as given, (folder / "layers.csv").open("wb") as made, self._guard:
            if answers is not self.answers:
                return
            command = [sys.executable, "-m", "velan", "refrlayers", *words]
            process = self._process = subprocess.Popen(
                command,
                cwd=folder,
                env={"OPENBLAS_NUM_THREADS": "1", **os.environ},
                stdin=given,
                stdout=made,
                stderr=subprocess.PIPE,
            )
        said = process.communicate()[1].decode(errors="replace").strip()
        if process.returncode:
            raise VelanError(said.rpartition("sfrefrlayers: ")[2] or "the fit was stopped")
        fit = Interpretation(read_table(folder / "layers.csv", Refractors), read_table(folder / "modelled.csv", Picks))
        self._base = picks, fit.refractors, []
        answers.put(Answer(fit, True))
        self._estimate(None)
