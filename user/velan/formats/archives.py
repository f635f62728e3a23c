"""Zipped files, and the failures of the libraries that read other programs' formats."""

import io
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager

from velan.data.errors import VelanError
from velan.data.limits import MOST_TABLE_BYTES, require_size


@contextmanager
def unreadable_as(sort: str, name: str) -> Iterator[None]:
    """Each library has errors of its own for a damaged file, and Rust's are not even an `Exception`."""
    try:
        yield
    except (VelanError, KeyboardInterrupt, SystemExit, ImportError, Warning):
        raise
    except BaseException as error:
        cause = "has a password" if "password" in str(error).lower() else "is damaged or cut short"
        raise VelanError(f"{name} {cause}, or is no {sort}; save it again, or as CSV") from error


def archive_of(content: bytes, name: str) -> zipfile.ZipFile | None:
    if not content.startswith(b"PK\x03\x04"):
        return None
    with unreadable_as("workbook or zipped map", name):
        archive = zipfile.ZipFile(io.BytesIO(content))
    size = sum(each.file_size for each in archive.infolist())
    require_size(size, f"the bytes of {name}, unpacked,", "save the table alone", MOST_TABLE_BYTES)
    return archive


def members(archive: zipfile.ZipFile, suffix: str) -> list[str]:
    """Without the shadows that macOS adds."""
    return [each for each in archive.namelist() if each.lower().endswith(suffix) and not each.startswith("__MACOSX")]
