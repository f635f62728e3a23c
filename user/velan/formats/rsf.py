"""RSF files and pipes, read and written in blocks."""

import math
import os
import re
import socket
import zlib
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from velan import __version__
from velan.data.arrays import Array, Axis
from velan.data.errors import VelanError
from velan.data.limits import MOST_SAMPLES, require_size
from velan.formats.files import FileName, is_regular, is_temporary, path_of, replacing
from velan.formats.rsfheader import END_OF_HEADER, Header, axis_keys, format_header, read_header

TYPES = {
    "float": "f4",
    "int": "i4",
    "complex": "c8",
    "double": "f8",
    "short": "i2",
    "uchar": "u1",
    "char": "i1",
    "long": "i8",
}
BYTE_ORDERS = {"native": "=", "xdr": ">", "ascii": "="}


class Reader:
    """An RSF input whose values are taken in order, a block at a time."""

    def __init__(self, stream: IO[bytes], name: str, files: ExitStack) -> None:
        self.name = name
        self.header = read_header(stream, name)
        self.size = math.prod(axis.count for axis in self.header.axes)
        keys = self.header.keys
        layout = keys.get("data_format") or ("ascii_float" if keys.get("esize") == "0" else "native_float")
        self.form, _, kind = layout.partition("_")
        if self.form not in BYTE_ORDERS or kind not in TYPES:
            raise VelanError(f"{name} has data_format={layout}, which is unknown; convert it with sfdd")
        self.type = np.dtype(TYPES[kind])
        self._taken = 0
        self._words: list[bytes] = []
        self._data = stream
        if keys["in"] != "stdin":
            self._data = files.enter_context(self._data_path(path_of(stream)).open("rb"))
        if self.form != "ascii" and is_regular(self._data):
            present = (os.fstat(self._data.fileno()).st_size - self._data.tell()) // self.type.itemsize
            if present < self.size:
                raise self._cut_short(present)

    def read(self, *shape: int) -> Array:
        """The next values, in the machine's byte order."""
        count = math.prod(shape)
        require_size(count, f"the values read at once from {self.name}", "check its header, or split it with sfwindow")
        if self.form == "ascii":
            values = self._read_text(count)
        else:
            values = np.empty(count, BYTE_ORDERS[self.form] + self.type.str[1:])
            length = self._data.readinto(values.view("u1"))  # type: ignore[attr-defined]
            if length < values.nbytes:
                raise self._cut_short(self._taken + length // self.type.itemsize)
        self._taken += count
        with np.errstate(over="ignore"):  # text may state more than a float holds, which is then infinite
            return values.astype(self.type, copy=False).reshape(shape)

    def time_axis(self) -> Axis:
        if not self.header.number("d1", 0) > 0:
            raise VelanError(f"{self.name} has no positive d1=; put the sample interval in its header")
        require_size(self.header.axis(1).count, f"the samples in a trace of {self.name}", "check n1=", MOST_SAMPLES)
        return self.header.axis(1)

    def read_all(self) -> Array:
        """Every value, with axis 1 last as numpy has it."""
        return self.read(*(axis.count for axis in reversed(self.header.axes)))

    def _read_text(self, count: int) -> Array:
        parts = 2 if self.type.kind == "c" else 1
        while len(self._words) < count * parts:
            line = self._data.readline()
            if not line:
                raise self._cut_short(self._taken + len(self._words) // parts)
            self._words += line.split()
        words, self._words = self._words[: count * parts], self._words[count * parts :]
        try:
            values = np.array([float(word.removesuffix(b"i") if parts == 2 else word) for word in words])
        except ValueError:
            raise VelanError(f"{self.name} is marked ascii but holds words; check data_format=") from None
        return values.view(complex) if parts == 2 else values

    def _data_path(self, header: Path | None) -> Path:
        stated = Path(self.header.keys["in"])
        # Beside the header first: that survives a change of folder, which Madagascar's own rule does not.
        places = [header.parent / stated, stated, header.parent / stated.name] if header else [stated]
        for place in places:
            if place.exists():
                return place
        raise VelanError(f"{self.name} keeps its data in {stated}, which is missing; restore or rebuild it")

    def _cut_short(self, present: int) -> VelanError:
        return VelanError(f"{self.name} is cut short: it has {present} of {self.size} values; make it again")


class Writer:
    """Takes an output's values in order."""

    def __init__(self, stream: IO[bytes], kind: np.dtype[Any]) -> None:
        self.written = 0
        self.checksum = 0
        self.is_rehearsal = False  # only the header is wanted
        self._stream = stream
        self._type = kind

    def write(self, values: ArrayLike) -> None:
        block = np.ascontiguousarray(values, self._type).reshape(-1)
        self._stream.write(block.data)
        self._stream.flush()  # a full disk must show before any output takes its name
        self.written += block.size
        self.checksum = zlib.crc32(block.data, self.checksum)


@contextmanager
def writing(
    stream: IO[bytes],
    data_path: str | None,
    axes: Sequence[Axis],
    kind: DTypeLike = "f4",
    keys: Mapping[str, object] | None = None,
    parent: Header | None = None,
    program: str = "velan",
) -> Iterator[Writer]:
    """Write the header to `stream`, and the data to `data_path` or, with None, after the header."""
    dtype = np.dtype(kind)
    parent = parent or Header()
    name = next(name for name, code in TYPES.items() if np.dtype(code) == dtype)
    words = axis_keys(axes, parent) | dict(keys or {})
    words |= {"data_format": f"native_{name}", "esize": dtype.itemsize, "in": data_path or "stdin"}
    signature = f"velan-{__version__}\t{program}"
    if data_path and re.search(r'["\n]', data_path):
        raise VelanError(f"RSF cannot name the data file {data_path!r}; set datapath= to a plainer folder")
    with ExitStack() as files:
        if data_path:
            writer = Writer(files.enter_context(files.enter_context(replacing(data_path)).open("wb")), dtype)
        else:
            stream.write(format_header(parent, signature, words) + END_OF_HEADER)
            writer = Writer(stream, dtype)
        yield writer
        if writer.written != math.prod(axis.count for axis in axes) and not writer.is_rehearsal:
            raise RuntimeError("the data written does not fill the header's axes")
        # SCons sees only headers: the checksum makes this one change exactly when the data does.
        header = format_header(parent, f"{signature}\tcrc32 {writer.checksum:08x}", words) if data_path else b""
        if is_temporary(stream):  # earlier data is replaced only once there was room for the new header too
            stream.write(header)
            stream.flush()
            header = b""
    stream.write(header)  # otherwise last, so that it never describes unfinished data
    stream.flush()


def data_path_for(header: FileName, datapath: str | None = None) -> str:
    """Where a header's data belongs, by Madagascar's order of precedence."""
    header = Path(header).absolute()
    prefix = datapath or usual_data_prefix()
    here = header.parent.resolve() == Path.cwd()
    if prefix in (".", "./"):
        return f"./{header.name}@" if here else f"{header}@"
    if os.path.isdir(prefix):
        prefix = os.path.join(prefix, "")
    path = f"{prefix}{header.name}@"
    if not here and os.path.exists(path):  # it may belong to a namesake in another folder
        return f"{prefix}{zlib.crc32(bytes(header.parent)):08x}-{header.name}@"
    return path


def usual_data_prefix() -> str:
    stated = _stated_in(Path(".datapath")) or os.environ.get("DATAPATH")
    return stated or _stated_in(Path.home() / ".datapath") or "./"


def _stated_in(file: Path) -> str | None:
    if not file.is_file():
        return None
    paths = dict(re.findall(r"^(?:(\S+)[ \t]+)?datapath=(\S+)", file.read_text("utf-8", errors="replace"), re.M))
    return paths.get(socket.gethostname()) or paths.get("")


def read_rsf(path: FileName) -> tuple[Array, list[Axis]]:
    """Read a whole RSF file.

    Parameters
    ----------
    path : of its header

    Returns
    -------
    Its values, with axis 1 last; and its axes, with axis 1 first.

    References
    ----------
    Fomel and others (2013) for Madagascar, whose format it is.

    Examples
    --------
    >>> import numpy as np
    >>> import velan
    >>> velan.write_rsf("a.rsf", np.ones((2, 100)), [velan.Axis(100, 0, 0.001, "Time", "s")])
    >>> values, axes = velan.read_rsf("a.rsf")
    >>> values.shape, axes[0].step
    ((2, 100), 0.001)
    """
    with ExitStack() as files:
        reader = Reader(files.enter_context(open(path, "rb")), str(path), files)
        return reader.read_all(), reader.header.axes


def write_rsf(path: FileName, data: ArrayLike, axes: Sequence[Axis] = ()) -> None:
    """Write an array as float, int or complex RSF.

    Parameters
    ----------
    path : of the header. The data goes where Madagascar would put it
    data : the values
    axes : from axis 1, which is the array's last. Any that are left out count from 0

    Returns
    -------
    Nothing.

    Examples
    --------
    >>> import numpy as np
    >>> import velan
    >>> velan.write_rsf("a.rsf", np.ones((2, 100)), [velan.Axis(100, 0, 0.001, "Time", "s")])
    >>> velan.read_rsf("a.rsf")[1][0].label
    'Time'
    """
    values = np.atleast_1d(data)
    counts = values.shape[::-1]
    if tuple(axis.count for axis in axes) != counts[: len(axes)]:
        raise VelanError(f"the axes do not fit an array of shape {values.shape}; axis 1 is its last")
    kind = {"c": "c8", "f": "f4"}.get(values.dtype.kind, "i4")
    every_axis = [*axes, *(Axis(count) for count in counts[len(axes) :])]
    with (
        replacing(path) as temporary,
        temporary.open("wb") as stream,
        writing(stream, data_path_for(path), every_axis, kind) as writer,
    ):
        writer.write(values)
