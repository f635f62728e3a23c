"""The results in a survey's folder: one build at a time, and none lost to a build that fails."""

import hashlib
import os
import shutil
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from itertools import count
from pathlib import Path

from velan.data.errors import VelanError
from velan.data.findings import warn
from velan.formats.files import replacing, require_free
from velan.system import locked

RESULTS = (
    "refractor.csv",
    "velocities.csv",
    "dispersion.csv",
    "groundroll.csv",
    "reflector.csv",
    "watertable.csv",
    "findings.csv",
    "survey.gpkg",
    "report.pdf",
)
HELD = ".earlier"  # their place during a build, so it outlasts only one that was killed


@contextmanager
def locking(folder: Path) -> Iterator[int]:
    """Gives the lock's descriptor, for a child that may outlive this process."""
    with ExitStack() as holding:
        try:
            lock = holding.enter_context(locked(folder))
        except BlockingIOError:
            raise VelanError(f"another velan run is building {folder}; wait for it to end") from None
        yield lock


@contextmanager
def keeping_earlier(folder: Path) -> Iterator[None]:
    """If the build fails, the earlier results move to a folder of their own, where they cannot pass for new."""
    for name in (*RESULTS, "picks.csv"):
        require_free(folder / name)
    held = folder / HELD
    if not held.exists():  # if it does, a build was killed, and the results here are a mixture
        _hold(folder, held)
    try:
        yield
    except (VelanError, KeyboardInterrupt) as error:
        for name in RESULTS:
            (folder / name).unlink(missing_ok=True)
        cause = str(error) or "interrupted; give the same command again to finish"
        if kept := _reveal(held):
            cause += f". The earlier results are in {kept}"
        raise type(error)(cause) from None
    shutil.rmtree(held)


def _hold(folder: Path, held: Path) -> None:
    unready = held.with_suffix(".part")
    shutil.rmtree(unready, ignore_errors=True)
    unready.mkdir()
    present = [name for name in RESULTS if (folder / name).is_file()]
    for name in present:
        try:
            os.link(folder / name, unready / name)  # SCons unlinks a target before it writes one
        except OSError:
            shutil.copy2(folder / name, unready)
    if present and (folder / "picks.csv").is_file():
        shutil.copy2(folder / "picks.csv", unready)
    unready.rename(held)


def _reveal(held: Path) -> Path | None:
    files = list(held.iterdir())
    if not files:
        held.rmdir()
        return None
    made = time.strftime("%Y-%m-%d-%H%M", time.localtime(max(file.stat().st_mtime for file in files)))
    names = (held.with_name(f"results-{made}{f'-{number}' * (number > 1)}") for number in count(1))
    return held.rename(next(name for name in names if not name.exists()))


def copy_aside(file: Path) -> Path:
    copies = (file.with_name(f"own{number or ''}-{file.name}") for number in count())
    copy = next(copy for copy in copies if not copy.exists() or copy.read_bytes() == file.read_bytes())
    with replacing(copy) as temporary:
        shutil.copyfile(file, temporary)
    return copy


@contextmanager
def guarding_picks(folder: Path) -> Iterator[None]:
    """Picks edited in place are hours of work, and a rebuild may replace them."""
    picks, record = folder / "picks.csv", folder / ".picks.sha256"

    def digest() -> str:
        return hashlib.sha256(picks.read_bytes()).hexdigest() if picks.is_file() else ""

    before = digest()
    is_changed = bool(before) and picks.stat().st_size > 0 and record.is_file() and record.read_text() != before
    if is_changed:
        warn("picks-copied-aside", picks=picks, copy=copy_aside(picks), was_killed=(folder / HELD).exists())
    try:
        yield
    finally:
        if not is_changed or digest() != before:
            with suppress(OSError), replacing(record) as temporary:  # at worst, picks are copied aside needlessly
                temporary.write_text(digest())
