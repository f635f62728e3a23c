"""Running SCons for someone who need not know that it is there."""

import os
import re
import subprocess
import sys
from collections.abc import Callable, Iterable
from contextlib import ExitStack
from dataclasses import dataclass, field
from pathlib import Path

from velan.data.errors import VelanError
from velan.data.findings import announce, warn
from velan.formats.logs import Entry
from velan.numerics.threads import thread_count
from velan.system import tied_to
from velan.wording.running import step_name

# The steps run side by side, and their matrices are too small to gain from threads.
FOR_CHILDREN = {"OPENBLAS_NUM_THREADS": "1", "PYTHONUNBUFFERED": "1"}
# The longest compilation is needed last. On a first run it is begun at once, beside the other steps.
COMPILE_AHEAD = "from velan.surfacewave.modes import compile_now; compile_now()"


def start_python(
    words: list[str], folder: Path | None, lock: int | None, **environment: str
) -> "subprocess.Popen[str]":
    """All that it says comes from its stdout."""
    return subprocess.Popen(
        [sys.executable, *words],
        cwd=folder,
        env={**FOR_CHILDREN, **os.environ, "PYTHONIOENCODING": "utf-8", **environment},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        errors="replace",
        **tied_to(lock),
    )


@dataclass
class Builder:
    lock: int
    show: Callable[[str], None]  # takes a line of progress
    is_whole: bool = True
    _begun: set[str] = field(default_factory=set)

    def build(self, folder: Path) -> list[Entry]:
        """Build the folder's SConstruct, and return the warnings that its programs printed."""
        script = (folder / "SConstruct").read_text("utf-8", errors="replace")
        command = ["-m", "SCons", "-Q", "-k", f"-j{thread_count()}"]
        with start_python(command, folder, self.lock) as scons, ExitStack() as ahead:
            try:
                said = self._follow(scons.stdout or (), script, ahead)
            except KeyboardInterrupt:
                scons.terminate()  # it lets its steps end, and saves what it knows
                scons.communicate()
                raise
        if scons.returncode:
            if not _is_only_the_report(said, script):
                raise VelanError(_cause(said))
            (folder / "report.pdf").unlink(missing_ok=True)
            warn("report-not-made", cause=_cause(said))
            self.is_whole = False
        return [Entry.parse(line.partition(": ")[2]) for line in said if re.match(r"sf\w+: warning: ", line)]

    def _follow(self, lines: Iterable[str], script: str, ahead: ExitStack) -> list[str]:
        """Show the progress, and return all else that was said."""
        said, has_announced, total = [], False, len(re.findall(r"^(Flow|Result|Checksums)\(", script, re.M))
        for line in lines:
            if step := re.fullmatch(r".* > (\S+)( --out=\S+)?\n", line):
                self._begun.add(step[1])
                self.show(f"step {len(self._begun)} of {max(total, len(self._begun))}: {step_name(step[1])}")
            elif Entry.parse(line.rstrip()).code != "compiling":
                said.append(line.rstrip())
            elif not has_announced:
                has_announced = True
                announce("compiling")
                if "shearfit" in script and thread_count() > 1:
                    ahead.callback(ahead.enter_context(start_python(["-c", COMPILE_AHEAD], None, None)).kill)
        return said


def _is_only_the_report(said: list[str], script: str) -> bool:
    """Whether all that failed is the report, or figures that nothing else needs."""
    failures = [re.match(r"scons: \*\*\* (?:\[(.+?)\])?", line) for line in said]
    targets = [(each[1] or "").replace("\\", "/") for each in failures if each]
    is_spare = (
        name == "report.pdf" or (re.fullmatch(r"Fig/.*\.pdf", name) and f"{name[:-3]}png" not in script)
        for name in targets
    )
    return bool(targets) and all(is_spare)


def _cause(said: list[str]) -> str:
    if any("No space left on device" in line or "Disk quota exceeded" in line for line in said):
        return "the disk is full; make room, and give the same command again"
    for line in said:
        if re.match(r"sf\w+: (?!warning: )", line):
            return line
    for line in said:
        if step := re.fullmatch(r"scons: \*\*\* \[(.+?)\] Error (-\d+|1[3-5]\d)", line):
            return f"the step that makes {step[1]} was killed, perhaps as memory ran out; give the same command again"
    plain = [
        line.removeprefix("scons: *** ") for line in said if line.strip() and not line.startswith("scons: building")
    ]
    places = re.findall(r'SConstruct", line (\d+)', "\n".join(said))
    cause = next((line for line in plain if re.match(r"\w*Error|\[", line)), plain[0] if plain else "SCons stopped")
    return f"{cause.rstrip(':')}; check {f'line {places[-1]} of ' if places else ''}the SConstruct"
