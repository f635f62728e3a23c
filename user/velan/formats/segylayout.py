"""Where the traces of a SEG-Y or SU file lie. What the headers state is held against the file, as any may be junk."""

import math
import os
import re
import struct
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from typing import IO, Any

import numpy as np

from velan.data.arrays import Array
from velan.data.errors import VelanError
from velan.data.limits import MOST_TRACES, require_size
from velan.formats.segysamples import IEEE, SAMPLE_BYTES

TEXT_RECORD, FILE_HEADER, TRACE_HEADER = 3200, 3600, 240
MOST_TEXT_RECORDS = 1000  # that are searched, where their number is not stated
MOST_EXTENSIONS = 1000
HEADERS_TRIED = 512
EXTENSION_NAMES = (b"SEG00001", "SEG00001".encode("cp037"))
STANZA_STARTS = (b"((", "((".encode("cp037"))


@dataclass(frozen=True)
class FileHeader:
    """The text and binary headers. Bytes are numbered from 1, as in the standard. SU has none, so all is 0."""

    content: bytes
    order: str

    def number(self, code: str, byte: int, since: int = 0) -> Any:
        """0 in a revision that leaves those bytes unassigned."""
        if not self.content or self.revision < since:
            return 0
        return struct.unpack_from(self.order + code, self.content, byte - 1)[0]

    @property
    def revision(self) -> int:
        # Revision 1 made this one 16-bit number, which writers store either way round.
        major, minor = self.content[3500:3502] or (0, 0)
        return stated if (stated := major or minor) in (1, 2) else 0

    @property
    def sample_format(self) -> int:
        return int(self.number("H", 3225)) or IEEE

    @property
    def counts(self) -> list[int]:
        """Of samples, the likelier first."""
        return [count for count in (self.number("I", 3269, since=2), self.number("H", 3221)) if count]


@dataclass(frozen=True)
class Layout:
    """The whole traces, which follow one another from `first`."""

    first: int
    heads: Array  # the bytes of each trace's headers
    counts: Array  # of its samples
    rest: int  # bytes left over after the last
    support: float  # bytes in the traces whose own headers bear this layout out
    is_borne_out: bool  # by all of them


def decoded(text: bytes) -> str:
    """A text record may be ASCII or EBCDIC, and nothing says which."""
    return max(
        (text.decode(code) for code in ("latin-1", "cp037")), key=lambda words: len(re.findall(r"[ -?A-z]", words))
    )


def find_layout(stream: IO[bytes], header: FileHeader, name: str) -> Layout:
    """Only headers are read."""
    size, best, best_score = stream.seek(0, os.SEEK_END), None, 0.0
    for layout in _layouts(stream, header, size, name):
        if layout.is_borne_out and not layout.rest:
            return layout
        score = layout.support + (0 if layout.rest else (size - layout.first) / 2)
        if score > best_score:
            best, best_score = layout, score
    if best:
        return best
    if size >= FILE_HEADER + TRACE_HEADER and not header.counts and not _stated(stream, header, FILE_HEADER, 0)[0]:
        raise VelanError(f"{name} states no number of samples; export it again")
    raise VelanError(f"{name} is damaged or cut short, and holds no whole trace; copy or export it again")


def _layouts(stream: IO[bytes], header: FileHeader, size: int, name: str) -> Iterator[Layout]:
    """Every reading of the headers, with the standard's first."""
    # Revision 2.0 gives this number four bytes, and 2.1 the first two of them.
    stated = (header.number("H", 3507, since=2), header.number("I", 3507, since=2))
    extensions = dict.fromkeys([*(count for count in stated if 0 < count <= MOST_EXTENSIONS), 0])
    firsts, ends = dict.fromkeys(_firsts(stream, header)), dict.fromkeys(_ends(stream, header, size))
    for first, extra, end in product(firsts, extensions, ends):
        if first + TRACE_HEADER < end:
            for count in dict.fromkeys([*header.counts, _stated(stream, header, first, extra)[0]]):
                if count and (layout := _of_one_length(stream, header, first, end, extra, count, name)):
                    yield layout
            if layout := _of_own_lengths(stream, header, first, end, extra, name):
                yield layout


def _firsts(stream: IO[bytes], header: FileHeader) -> Iterator[int]:
    if (offset := header.number("Q", 3521, since=2)) >= FILE_HEADER:
        yield offset
    if (records := header.number("h", 3505)) > 0:  # some writers state these and no revision
        yield FILE_HEADER + TEXT_RECORD * records
    if records == -1:
        stream.seek(FILE_HEADER)
        for count in range(1, MOST_TEXT_RECORDS):
            if re.search(r"\(\(\s*SEG\s*:\s*End\s*Text", decoded(stream.read(TEXT_RECORD)), re.I):
                yield FILE_HEADER + TEXT_RECORD * count
                break
    yield len(header.content)


def _ends(stream: IO[bytes], header: FileHeader, size: int) -> Iterator[int]:
    if (records := header.number("i", 3529, since=2)) > 0:
        yield size - TEXT_RECORD * records
    if records < 0:  # their number is not known
        for end in range(size - TEXT_RECORD * min(size // TEXT_RECORD, MOST_TEXT_RECORDS), size, TEXT_RECORD):
            stream.seek(end)
            if stream.read(2) in STANZA_STARTS:
                yield end
                break
    yield size


def _stated(stream: IO[bytes], header: FileHeader, start: int, extra: int) -> tuple[int, int, int]:
    """One trace's own number of samples, interval and number of header extensions."""
    stream.seek(start)
    head = stream.read(2 * TRACE_HEADER if extra else TRACE_HEADER).ljust(2 * TRACE_HEADER, b"\0")
    count, interval = struct.unpack_from(f"{header.order}HH", head, 114)
    if head[-8:] in EXTENSION_NAMES:
        count = struct.unpack_from(f"{header.order}I", head, TRACE_HEADER + 136)[0] or count
        extra = struct.unpack_from(f"{header.order}H", head, TRACE_HEADER + 156)[0] or extra
    return count, interval, extra


def _of_one_length(
    stream: IO[bytes], header: FileHeader, first: int, end: int, extra: int, count: int, name: str
) -> Layout | None:
    head = TRACE_HEADER * (1 + extra)
    length = head + SAMPLE_BYTES[header.sample_format] * count
    traces, rest = divmod(end - first, length)
    tried = range(0, traces, max(math.ceil(traces / HEADERS_TRIED), 1))
    stated = [_stated(stream, header, first + length * trace, extra) for trace in tried]
    # A number too large for its 16 bits may be cut to them.
    agreeing = sum(own in (count, count % 65536 or count) and blocks == extra for own, _, blocks in stated)
    if not traces or (rest and 2 * agreeing <= len(tried)):
        return None
    if traces > MOST_TRACES and not agreeing:
        return None
    require_size(traces, f"the traces of {name}", "split it into lines", MOST_TRACES)
    support = agreeing / len(tried) * traces * length
    return Layout(first, np.full(traces, head), np.full(traces, count), rest, support, agreeing == len(tried))


def _of_own_lengths(
    stream: IO[bytes], header: FileHeader, first: int, end: int, extra: int, name: str
) -> Layout | None:
    width, usual = SAMPLE_BYTES[header.sample_format], [*header.counts, 0][0]
    start, found = first, []
    while start < end:
        count, interval, blocks = _stated(stream, header, start, extra)
        count, head = count or usual, TRACE_HEADER * (1 + blocks)
        if not count or start + head + width * count > end:
            break
        start += head + width * count
        found.append((head, count, interval, start))
        require_size(len(found), f"the traces of {name}", "split it into lines", MOST_TRACES)
    if not found:
        return None
    heads, counts, intervals, stops = np.array(found).T
    if start == end:
        return Layout(first, heads, counts, 0, end - first, True)
    # After a wrong length, samples are taken for headers. The interval shows where that begins.
    is_sound = (intervals == (header.number("H", 3217) or intervals[0])) & (intervals > 0)
    if not (whole := int(np.argmin(np.append(is_sound, False)))):
        return None
    stop = int(stops[whole - 1])
    return Layout(first, heads[:whole], counts[:whole], end - stop, stop - first, False)
