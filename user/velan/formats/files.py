"""Finding input files, and writing output so that a failure leaves nothing that looks whole."""

import glob
import os
import re
import stat
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO

from velan.data.errors import VelanError

FileName = str | os.PathLike[str]


@contextmanager
def replacing(path: FileName) -> Iterator[Path]:
    """Give a temporary path that takes the place of `path` only if the block succeeds."""
    final = Path(os.path.realpath(path))
    if final.is_dir():
        raise VelanError(f"{path} is a folder; name a file to write")
    if final.exists() and not final.is_file():  # a device or a named pipe must not be replaced
        yield final
        return
    if not final.parent.is_dir():
        raise VelanError(f"cannot write {path}: there is no folder {final.parent}; create it first")
    temporary = final.with_name(f".part{os.getpid()}-{final.name}")
    _remove_abandoned(final)
    try:
        yield temporary
        temporary.replace(final)
    finally:
        temporary.unlink(missing_ok=True)


def _remove_abandoned(final: Path) -> None:
    """What a killed process was writing under this name."""
    for file in final.parent.glob(f".part[0-9]*-{glob.escape(final.name)}"):
        with suppress(OSError, ValueError, OverflowError):
            try:
                os.kill(int(file.name.removeprefix(".part").removesuffix(f"-{final.name}")), 0)
            except ProcessLookupError:
                file.unlink()


def is_temporary(stream: IO[bytes]) -> bool:
    """Whether it was opened on a path that `replacing` gave."""
    return Path(str(getattr(stream, "name", ""))).name.startswith(f".part{os.getpid()}-")


def is_regular(stream: IO[bytes]) -> bool:
    try:
        return stat.S_ISREG(os.fstat(stream.fileno()).st_mode)
    except OSError:
        return False


def path_of(stream: IO[bytes]) -> Path | None:
    """The file behind a stream, even one that the shell redirected; None for a pipe or a terminal."""
    if not is_regular(stream):
        return None
    descriptor = stream.fileno()
    if sys.platform == "darwin":
        import fcntl

        name = os.fsdecode(fcntl.fcntl(descriptor, fcntl.F_GETPATH, bytes(1024)).rstrip(b"\0"))
    else:
        name = os.path.realpath(f"/proc/self/fd/{descriptor}")
    return Path(name) if os.path.isfile(name) else None


def expand(pattern: FileName) -> list[Path]:
    """The files meant by a file name, a folder or a glob, in natural order (9.dat before 10.dat)."""
    path = Path(pattern).expanduser()
    if path.is_file():
        return [path]
    found: Iterable[Path] = path.iterdir() if path.is_dir() else map(Path, glob.glob(str(path)))
    files = [file for file in found if file.is_file() and not file.name.startswith(".")]
    if not files:
        cause = "is an empty folder" if path.is_dir() else "matches no file"
        raise VelanError(f"{pattern} {cause}; give a file, a folder or a glob")
    return sorted(files, key=lambda file: re.sub(r"\d+", lambda digits: digits[0].zfill(20), str(file)))


def listed_files(text: FileName) -> list[Path]:
    """The files of a list with commas. A file that has a comma in its own name is not a list."""
    whole = Path(os.path.expanduser(text))
    parts = [Path(os.path.expanduser(each)) for each in str(text).split(",") if each]
    return parts if not os.path.lexists(whole) and any(os.path.isfile(each) for each in parts) else [whole]
