"""Running SCons for someone who need not know that it is there."""

import os
import re
import subprocess
import sys
from pathlib import Path

from velan.diagnostics import VelanError
from velan.threads import thread_count

RESULTS = ("refractor.csv", "reflector.csv", "watertable.csv", "survey.gpkg", "report.pdf")


def build(folder: Path) -> list[str]:
    """Build the folder's SConstruct, and return the warnings that its programs printed."""
    # The steps run side by side, and their matrices are too small to gain from threads.
    environment = {"OPENBLAS_NUM_THREADS": "1", "PYTHONUNBUFFERED": "1", **os.environ}
    command = [sys.executable, "-m", "SCons", "-Q", f"-j{thread_count()}"]
    said = []
    with subprocess.Popen(
        command,
        cwd=folder,
        env=environment,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        errors="replace",
    ) as scons:
        for line in scons.stdout or ():
            if step := re.fullmatch(r".* > (\S+)( --out=\S+)?\n", line):
                if sys.stderr.isatty():
                    print(f"making {step[1]}\x1b[K", end="\r", file=sys.stderr, flush=True)
            else:
                said.append(line.rstrip())
    if scons.returncode:
        _remove_leftovers(folder, said)
        raise VelanError(_cause(said))
    return [line.partition(": warning: ")[2] for line in said if re.match(r"sf\w+: warning: ", line)]


def _cause(said: list[str]) -> str:
    for line in said:
        if re.match(r"sf\w+: (?!warning: )", line):
            return line
    plain = [
        line.removeprefix("scons: *** ") for line in said if line.strip() and not line.startswith("scons: building")
    ]
    places = re.findall(r'SConstruct", line (\d+)', "\n".join(said))
    cause = next((line for line in plain if re.match(r"\w*Error|\[", line)), plain[0] if plain else "SCons stopped")
    return f"{cause.rstrip(':')}; check {f'line {places[-1]} of ' if places else ''}the SConstruct"


def _remove_leftovers(folder: Path, said: list[str]) -> None:
    """Results of an earlier build would pass for this one's."""
    failed = re.findall(r"^scons: \*\*\* \[(.+?)\] ", "\n".join(said), re.M)
    for name in failed:
        if (folder / name).is_file() and not (folder / name).stat().st_size:
            (folder / name).unlink()
    for name in RESULTS:
        (folder / name).unlink(missing_ok=True)
