"""Fitting the layers again while the window stays live: a first estimate at once, and then the build's own fit."""

import subprocess
import sys
import tempfile
import threading
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from queue import SimpleQueue
from typing import NamedTuple

from velan.data.errors import VelanError
from velan.data.findings import silenced
from velan.data.inputs import Geometry, Picks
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
        self.answers: SimpleQueue[Answer] = SimpleQueue()

    def start(self, picks: Picks, last: Refractors | None, is_rehearsal: bool = False) -> None:
        """A rehearsal only loads the code, so that the first real fit need not wait for that."""
        self.stop()
        answers = SimpleQueue[Answer]() if is_rehearsal else self.answers
        self._threads.append(threading.Thread(target=self._fit, args=(picks, last, answers), daemon=True))
        self._threads[-1].start()

    def stop(self) -> None:
        with self._guard:
            self.answers = SimpleQueue()
            if self._process:
                self._process.kill()

    def close(self) -> None:
        self.stop()
        for thread in self._threads:
            thread.join()

    def _fit(self, picks: Picks, last: Refractors | None, answers: "SimpleQueue[Answer]") -> None:
        from velan.refraction.refrlayers import first_estimate

        try:
            with silenced():
                # Where the last layers no longer suit the picks, the full fit will have others.
                with suppress(VelanError):
                    if last is not None:
                        answers.put(Answer(first_estimate(picks, last, self._geometry, self._options.get("v1")), False))
                with tempfile.TemporaryDirectory() as folder:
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
                command, cwd=folder, stdin=given, stdout=made, stderr=subprocess.PIPE
            )
        said = process.communicate()[1].decode(errors="replace").strip()
        if process.returncode:
            raise VelanError(said.rpartition("sfrefrlayers: ")[2] or "the fit was stopped")
        fit = Interpretation(read_table(folder / "layers.csv", Refractors), read_table(folder / "modelled.csv", Picks))
        answers.put(Answer(fit, True))
