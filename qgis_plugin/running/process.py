"""Another program, started with no shell between, and followed to its end."""

from __future__ import annotations

import os
import re
from typing import Any, Sequence

from qgis.PyQt.QtCore import QProcess, QProcessEnvironment

from ..data.files import Problem

# QGIS sets these for its own Python and libraries. They would make velan load the wrong ones.
QGIS_OWN = ("PYTHONHOME", "PYTHONPATH", "PROJ_LIB", "PROJ_DATA", "GDAL_DATA", "GDAL_DRIVER_PATH")
STEP = re.compile(r"velan \w+: step (\d+) of (\d+): (.*)")
POLL_MILLISECONDS = 100


def prepared(command: Sequence[str]) -> QProcess:
    environment, process = QProcessEnvironment.systemEnvironment(), QProcess()
    for name in QGIS_OWN:
        environment.remove(name)
    environment.insert("PYTHONIOENCODING", "utf-8")
    process.setProcessEnvironment(environment)
    process.setProcessChannelMode(QProcess.ProcessChannelMode.MergedChannels)
    process.setStandardInputFile(QProcess.nullDevice())
    process.setProgram(command[0])
    process.setArguments(list(command[1:]))
    return process


def has_failed(process: QProcess) -> bool:
    return bool(process.exitCode()) or process.exitStatus() != QProcess.ExitStatus.NormalExit


def follow(command: Sequence[str], feedback: Any = None) -> tuple[bool, list[str]]:
    """Whether it succeeded, and the lines that it printed. `feedback` is shown them, and may cancel it."""
    process, said, rest, is_stopping = prepared(command), [], b"", False
    process.start()
    if not process.waitForStarted():
        return False, [f"{command[0]} cannot be started ({process.errorString()})"]
    while True:
        process.waitForFinished(POLL_MILLISECONDS)
        has_ended = process.state() == QProcess.ProcessState.NotRunning
        *lines, rest = (rest + bytes(process.readAll()) + b"\n" * has_ended).split(b"\n")
        for line in filter(None, (each.decode(errors="replace").strip() for each in lines)):
            said.append(line)
            if feedback:
                _show(line, feedback)
        if has_ended:
            break
        if feedback and feedback.isCanceled() and not is_stopping:
            is_stopping = True
            (process.kill if os.name == "nt" else process.terminate)()  # Windows cannot ask a console program to stop
    if is_stopping and has_failed(process):
        kept = re.search(r"The earlier results are in .*", "\n".join(said))
        raise Problem("It was cancelled; start it again to finish" + (f". {kept[0]}" if kept else ""))
    return not has_failed(process), said


def _show(line: str, feedback: Any) -> None:
    step = STEP.fullmatch(line)
    if step:
        feedback.setProgress(100 * (int(step[1]) - 1) / int(step[2]))
        feedback.setProgressText(step[3])
    elif ": warning: " in line:
        feedback.pushWarning(line.partition(": warning: ")[2])
    else:
        feedback.pushInfo(line)
