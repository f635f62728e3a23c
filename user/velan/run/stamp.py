"""Knowing that nothing has changed since the last build, without starting SCons."""

import ast
import hashlib
import os
import re
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from velan import __version__
from velan.data.errors import VelanError
from velan.formats.files import expand, replacing, with_companions
from velan.run.sconstruct import is_edited

STAMP = ".built"
# A file that a person may save twice within a tick of the disk's clock is known by its content.
SMALL = 1 << 16


def state_of(files: Iterable[Path]) -> str:
    digest = hashlib.sha256(__version__.encode())
    for file in files:
        with suppress(OSError):
            status = file.stat()
            content = file.read_bytes() if status.st_size < SMALL else b"%d %d" % (status.st_size, status.st_mtime_ns)
            digest.update(os.fsencode(file.name) + hashlib.sha256(content).digest())
    return digest.hexdigest()


def state_of_sources(folder: Path) -> str:
    """Empty for an edited flow, since only SCons can tell what that depends on."""
    script = (folder / "SConstruct").read_text("utf-8", errors="replace")
    if is_edited(script):
        return ""
    files = [folder / "SConstruct"]
    for literal in re.findall(r"^\w+ = Input\((.*?)(?:, optional=True)?\)$", script, re.M):
        with suppress(VelanError):
            files += with_companions(expand(folder / ast.literal_eval(literal)))
    return state_of(files)


def _state_of_results(folder: Path) -> str:
    return state_of(sorted(file for file in (*folder.glob("*"), *folder.glob("Fig/*")) if file.name[0] != "."))


def is_current(folder: Path, sources: str) -> bool:
    with suppress(OSError):
        return bool(sources) and (folder / STAMP).read_text() == sources + _state_of_results(folder)
    return False


def stamp(folder: Path, sources: str) -> None:
    """`sources` is their state from before the build, since they may have been changed during it."""
    with suppress(OSError), replacing(folder / STAMP) as temporary:
        temporary.write_text(sources + _state_of_results(folder))


def unstamp(folder: Path) -> None:
    (folder / STAMP).unlink(missing_ok=True)
