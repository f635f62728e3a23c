"""A flow's commands, run without starting Python and its libraries again for each.

A worker is a process that runs velan's programs one after another, on the files that the command names. There is
one for each step that runs at once. Any other command is run as usual.
"""

import atexit
import json
import os
import subprocess
import sys
import threading
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from typing import Any

from velan.flow.shell import Command, find_program, parse, run_pipeline
from velan.program.catalogue import program_names
from velan.system import IS_WINDOWS

# Windows need a process of their own.
PROGRAMS = {f"sf{name}" for name in program_names()} - {"sfcohprobe", "sfpickedit"}
# glibc would hand each large array back to the system, and then have the next one's pages cleared one by one.
KEEP_MEMORY = {"MALLOC_TOP_PAD_": str(2**25), "MALLOC_MMAP_THRESHOLD_": str(2**25)}
Spawn = Callable[[str, Any, str, Sequence[str], Mapping[str, str]], int]


class Worker:
    def __init__(self, environment: Mapping[str, str]) -> None:
        self.environment, self.has_run = dict(environment), set[str]()
        # The folder of the flow must not come first on the path, as it would with -m.
        start = "import sys; del sys.path[0]; from velan.program.serving import serve; serve()"
        pipe, environment = subprocess.PIPE, {**KEEP_MEMORY, **environment}
        self.process = subprocess.Popen(
            [sys.executable, "-c", start], stdin=pipe, stdout=pipe, env=environment, text=True
        )

    def run(self, command: Command) -> int:
        assert self.process.stdin and self.process.stdout
        self.has_run.add(command.words[0])
        with suppress(OSError):
            print(json.dumps([*command, os.getcwd()]), file=self.process.stdin, flush=True)
        answer = self.process.stdout.readline()
        if answer.strip() == "0":
            return 0
        status = self.close()  # after a failure it is not trusted again
        return int(answer) if answer else status or 1

    def close(self) -> int:
        self.process.communicate()
        return self.process.returncode


class Workers:
    """Stands in for SCons's SPAWN, which is called from several threads."""

    def __init__(self, usual: Spawn) -> None:
        self._usual, self._idle, self._guard = usual, list[Worker](), threading.Lock()
        atexit.register(lambda: [worker.close() for worker in self._idle])

    def __call__(self, shell: str, escape: Any, name: str, words: Sequence[str], given: Mapping[str, str]) -> int:
        environment = {key: str(value) for key, value in given.items()}
        pipelines = parse(" ".join(words), environment) or []
        commands = [command for pipeline in pipelines for command in pipeline]
        if len(commands) == 1 and commands[0].words[0] in PROGRAMS and environment.get("VELAN_WORKERS") != "n":
            return self._run(commands[0], environment)
        # cmd.exe knows neither "$NAME" nor single quotes, so it gets only what is its own, such as echo.
        if IS_WINDOWS and commands and all(find_program(command, environment) for command in commands):
            return next(filter(None, (run_pipeline(pipeline, environment) for pipeline in pipelines)), 0)
        return self._usual(shell, escape, name, words, given)

    def _run(self, command: Command, environment: dict[str, str]) -> int:
        with self._guard:
            fit = [worker for worker in self._idle if worker.environment == environment]
            if worker := max(fit, key=lambda each: command.words[0] in each.has_run, default=None):
                self._idle.remove(worker)
        worker = worker or Worker(environment)
        if not (status := worker.run(command)):
            with self._guard:
                self._idle.append(worker)
        return status
