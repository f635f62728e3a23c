"""The text half of an RSF file: key=value words, of which the last wins."""

import math
import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import IO

from velan.data.arrays import Axis
from velan.data.errors import VelanError
from velan.data.limits import MOST_HEADER_BYTES

END_OF_HEADER = b"\x0c\x0c\x04"
MOST_AXES = 9
BYTES_AT_ONCE = 1 << 16
WORD = re.compile(r'(?:[^\s"]|"[^"\n]*")+')


def _require_within_limit(size: int, what: str) -> None:
    if size > MOST_HEADER_BYTES:
        raise VelanError(f"{what} is over the limit of {MOST_HEADER_BYTES >> 20} MB; check it, and cut its history")


def parse_words(text: str) -> dict[str, str]:
    _require_within_limit(len(text), "the RSF header")
    pairs = (word.split("=", 1) for word in WORD.findall(text) if "=" in word)
    return {key: value[1:-1] if value[:1] == value[-1:] == '"' else value for key, value in pairs}


@dataclass(frozen=True)
class Header:
    name: str = ""
    history: str = ""
    keys: Mapping[str, str] = field(default_factory=dict)

    def number(self, key: str, default: float) -> float:
        text = self.keys.get(key, "")
        try:
            value = float(text) if text else default
        except ValueError:
            value = math.nan
        if text and not math.isfinite(value):
            raise VelanError(f"{self.name} has {key}={text}, which is not a number; correct its header")
        return value

    def axis(self, index: int) -> Axis:
        count = self.number(f"n{index}", 1)
        if count < 1 or count != int(count):
            raise VelanError(f"{self.name} has n{index}={count:g}; a size must be a whole number from 1 up")
        return Axis(
            int(count),
            self.number(f"o{index}", 0.0),
            self.number(f"d{index}", 1.0),
            self.keys.get(f"label{index}", ""),
            self.keys.get(f"unit{index}", ""),
        )

    @property
    def axes(self) -> list[Axis]:
        """Axis 1 first, up to the last that has more than one sample."""
        axes = [self.axis(index) for index in range(1, MOST_AXES + 1)]
        while len(axes) > 1 and axes[-1].count == 1:
            axes.pop()
        return axes


def read_header(stream: IO[bytes], name: str) -> Header:
    """Read up to the end of the header, leaving the stream at the first byte of any data."""
    text = bytearray()
    while not text.endswith(END_OF_HEADER):
        ahead = _ahead(stream)
        if not (piece := stream.read(ahead.find(END_OF_HEADER[-1:]) + 1 or len(ahead))):
            break
        if b"\0" in piece:
            raise VelanError(f"{name} is not an RSF file; field records go through sfshotread first")
        text += piece
        _require_within_limit(len(text), f"the header of {name}")
    history = text.removesuffix(END_OF_HEADER).decode(errors="surrogateescape")
    if not history.strip():
        raise VelanError(f"{name} is empty; check the step that should have made it")
    keys = parse_words(history)
    if not keys.get("in") or not keys.get("n1"):
        raise VelanError(f"{name} is not a whole RSF header (it needs in= and n1=); give an RSF file")
    return Header(name, history, keys)


def _ahead(stream: IO[bytes]) -> bytes:
    """Some of what comes next, without taking it."""
    if hasattr(stream, "peek"):  # asked first, since a pipe on Windows claims to be seekable
        return bytes(stream.peek(1))
    if not stream.seekable():
        return b"?"
    ahead = stream.read(BYTES_AT_ONCE)
    stream.seek(-len(ahead), os.SEEK_CUR)
    return ahead


def axis_keys(axes: Sequence[Axis], parent: Header) -> dict[str, object]:
    """Keys for these axes, which also cancel whatever the history says of them and of further ones."""
    keys: dict[str, object] = {}
    for index, axis in enumerate(axes, 1):
        keys |= {f"n{index}": axis.count, f"o{index}": axis.origin, f"d{index}": axis.step}
        words = {f"label{index}": axis.label, f"unit{index}": axis.unit}
        keys |= {key: word for key, word in words.items() if word or key in parent.keys}
    further = (f"n{index}" for index in range(len(axes) + 1, MOST_AXES + 1))
    return keys | {key: 1 for key in further if key in parent.keys}


def format_header(parent: Header, signature: str, keys: Mapping[str, object]) -> bytes:
    history = parent.history if parent.history.endswith("\n") or not parent.history else parent.history + "\n"
    lines = "".join(f"\t{key}={_format_value(value)}\n" for key, value in keys.items())
    return f"{history}{signature}\n\n{lines}\n".encode(errors="surrogateescape")


def _format_value(value: object) -> str:
    if isinstance(value, str):
        # RSF has no escapes: a quote or a line end would let text become keys.
        return '"' + re.sub(r"[\x00-\x1f]", " ", value).replace('"', "'") + '"'
    return f"{value:.12g}" if isinstance(value, float) else str(value)
