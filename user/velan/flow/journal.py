"""What a build has begun, so that the next one can finish the job however this one ends.

SCons saves what it knows only as it exits, and never looks inside a target. After a kill it would take a cut-off
file, or one made from inputs that have since been changed back, as up to date.
"""

import atexit
import json
from contextlib import suppress
from pathlib import Path
from typing import Any

from SCons import SConsign
from SCons.Action import Action
from SCons.Script import GetBuildFailures, GetOption

JOURNAL = Path(".unfinished").absolute()


def recover() -> None:
    """Remove what a killed build had begun."""
    if GetOption("no_exec") or GetOption("question"):
        return
    for line in JOURNAL.read_text().splitlines() if JOURNAL.exists() else ():
        with suppress(ValueError):  # a line cut short: that step never began
            _remove(json.loads(line))
    JOURNAL.unlink(missing_ok=True)
    atexit.register(_close)


def _begin(target: list[Any], **_: object) -> None:
    with JOURNAL.open("a") as journal:
        journal.write(json.dumps([node.get_internal_path() for node in target]) + "\n")


def _close() -> None:
    with suppress(OSError):  # as on a full disk; the journal then stays
        for failure in GetBuildFailures():
            if failure.executor and failure.action:
                _remove([node.get_internal_path() for node in failure.executor.get_all_targets()])
        SConsign.write()
        JOURNAL.unlink()


def _remove(names: list[str]) -> None:
    for name in names:
        if (JOURNAL.parent / name).is_file():
            (JOURNAL.parent / name).unlink()


BEGIN = Action(_begin, None)
