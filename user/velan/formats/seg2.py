"""SEG-2, the format of engineering seismographs (Pullan 1990)."""

import math
import os
import re
import struct
from collections import Counter
from itertools import pairwise
from typing import IO, NamedTuple

import numpy as np

from velan.data.arrays import Array
from velan.data.errors import VelanError
from velan.data.findings import warn
from velan.survey.recording import AUXILIARY, CROSSLINE, HORIZONTAL, INLINE, PRESSURE, UNLABELLED, VERTICAL, Recording

BYTE_ORDERS = {b"\x55\x3a": "<", b"\x3a\x55": ">"}
TRACE_MARK = 0x4422
FIXED_BLOCK = 32
MOST_STRING_BYTES = 1 << 20
SAMPLE_TYPES = {1: "i2", 2: "i4", 4: "f4", 5: "f8"}
TWENTY_BIT = 3
BEYOND_THE_EARTH = 1e10  # even in centimetres
# In metres, by the word's letters without any plural S.
UNITS = {
    word: metres
    for words, metres in {
        "M METER METRE METRIC": 1.0,
        "FT FEET FOOT INTERNATIONALFEET": 0.3048,
        "USFT FTU USFEET USFOOT SURVEYFEET SURVEYFOOT USSURVEYFEET USSURVEYFOOT": 1200 / 3937,
        "IN INCH INCHE": 0.0254,
        "YD YARD": 0.9144,
        "MM MILLIMETER MILLIMETRE": 0.001,
        "CM CENTIMETER CENTIMETRE": 0.01,
        "DM DECIMETER DECIMETRE": 0.1,
        "KM KILOMETER KILOMETRE": 1000.0,
    }.items()
    for word in words.split()
}
NO_UNIT = ("", "NONE", "UNDEFINED", "UNKNOWN")
AUXILIARY_WORDS = re.compile(r"\b(TEST|UP ?HOLE|TIM(E|ING)|AUX|PILOT|SWEEP|TRIGGER|SIGNATURE|REFERENCE)")
# The standard's words for RECEIVER, and the makers' own. The first that fits counts.
RECEIVERS = {
    CROSSLINE: r"\bSH\b|CROSS ?LINE|\bX ?LINE|TRANSVERSE",
    INLINE: r"\bSV\b|\bIN ?LINE|RADIAL|LONGITUDINAL",
    HORIZONTAL: r"HORIZ",
    VERTICAL: r"VERT",
    PRESSURE: r"HYDROPHONE",
}
NUMBER = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?")
CURE = "copy it from the seismograph again"

Strings = dict[str, str]


class Block(NamedTuple):
    """Where one whole trace lies."""

    start: int
    head: int  # bytes before its samples
    length: int  # bytes of its samples
    samples: int
    code: int


def is_seg2(start: bytes) -> bool:
    return start[:2] in BYTE_ORDERS


def sample_counts(stream: IO[bytes], name: str) -> Array:
    """Of each whole trace, from the headers alone."""
    return np.array([block.samples for block in _index(stream, name)[-1].values()])


def read_seg2(stream: IO[bytes], name: str) -> Recording:
    order, common, stated, found = _index(stream, name)
    if lost := sorted(set(range(1, stated + 1)) - set(found)):
        warn("file-damaged", file=name, traces=stated, lost=lost)
    traces, count = [_trace(stream, block, order) for block in found.values()], len(found)
    strings = [common | own for own, _ in traces]

    def column(key: str, default: float) -> Array:
        return np.array([(_numbers(words.get(key, "")) or [default])[0] for words in strings])

    steps = column("SAMPLE_INTERVAL", math.nan)
    if not np.any(steps > 0):
        raise VelanError(f"{name} states no SAMPLE_INTERVAL; export it from the seismograph again")
    scales, blows = column("DESCALING_FACTOR", 1.0), np.clip(column("STACK", 1.0), 1, 32767)
    polarities = np.array([-1 if re.match(r"-0*1|NEG|REV", w.get("POLARITY", "").upper()) else 1 for w in strings])
    scales = np.where(scales == 0, 1, scales) * polarities / blows
    word = re.sub("[^A-Z]", "", strings[0].get("UNITS", "").upper())
    unit = UNITS.get(word.removesuffix("S"))
    sources, receivers = _locations(strings, "SOURCE_LOCATION"), _locations(strings, "RECEIVER_LOCATION")
    _add_datum(sources, receivers, column("DATUM", 0.0))
    channels = column("CHANNEL_NUMBER", math.nan)
    is_numbered = len(set(channels[(channels >= 1) & (channels < 2**31)].astype(int))) == count
    with np.errstate(all="ignore"):  # samples that are not numbers are dealt with by the caller
        samples = [(trace[1] * scale).astype("f4") for trace, scale in zip(traces, scales, strict=True)]
    return Recording(
        file=name,
        samples=samples,
        steps=np.where(steps > 0, steps, steps[steps > 0][0]),
        delays=_delays(column("DELAY", 0.0), common),
        shots=np.zeros(count, int),
        channels=channels.astype(int) if is_numbered else np.array(list(found)),
        sources=(unit or 1.0) * sources,
        receivers=(unit or 1.0) * receivers,
        offsets=np.full(count, np.nan),
        live=np.array([not words.get("TRACE_TYPE", "").upper().startswith("DEAD") for words in strings]),
        lost_before=min(found) - 1,
        unit=unit,
        unknown_unit="" if unit or word in NO_UNIT else strings[0]["UNITS"][:40],
        kinds=np.array([_kind(words) for words in strings]),
        blows=blows,
        sides=polarities * [_side(words) for words in strings],
    )


def _index(stream: IO[bytes], name: str) -> tuple[str, Strings, int, dict[int, Block]]:
    """The byte order, the file's own strings, the number of traces it states, and the whole ones by their numbers."""
    size = stream.seek(0, os.SEEK_END)
    start = _bytes(stream, 0, FIXED_BLOCK)
    order = BYTE_ORDERS[start[:2]]
    try:
        pointer_bytes, count = struct.unpack_from(f"{order}HH", start, 4)
        pointers = struct.unpack(f"{order}{count}I", stream.read(4 * count))
    except struct.error:
        raise VelanError(f"{name} is cut short within its header; {CURE}") from None
    if not count:
        raise VelanError(f"{name} holds no traces; {CURE}")
    mark, uses = struct.pack(f"{order}H", TRACE_MARK), Counter(pointers)
    heads = {at: head for at in sorted(uses) if (head := _bytes(stream, at, FIXED_BLOCK)).startswith(mark)}
    ends = dict(pairwise([*heads, size]))  # a trace ends at the next one's mark, so that damage cannot spread
    blocks = {
        number: block
        for number, at in enumerate(pointers, 1)
        if at in heads and uses[at] == 1 and (block := _block(heads[at], at, ends[at], order))
    }
    if not blocks:
        raise VelanError(f"{name} is damaged or cut short, and holds no whole trace; {CURE}")
    first = FIXED_BLOCK + pointer_bytes
    return order, _strings(_bytes(stream, first, min(min(heads) - first, MOST_STRING_BYTES)), order), count, blocks


def _bytes(stream: IO[bytes], start: int, length: int) -> bytes:
    stream.seek(start)
    return stream.read(max(length, 0))


def _block(fixed: bytes, start: int, end: int, order: str) -> Block | None:
    """None if it is damaged."""
    if len(fixed) < FIXED_BLOCK:
        return None
    head, _, count, code = struct.unpack_from(f"{order}HIIB", fixed, 2)
    length = 10 * math.ceil(count / 4) if code == TWENTY_BIT else count * int(SAMPLE_TYPES.get(code, "i0")[1])
    return Block(start, head, length, count, code) if FIXED_BLOCK <= head < head + length <= end - start else None


def _trace(stream: IO[bytes], block: Block, order: str) -> tuple[Strings, Array]:
    strings = _strings(_bytes(stream, block.start + FIXED_BLOCK, block.head - FIXED_BLOCK), order)
    samples = np.frombuffer(stream.read(block.length), order + SAMPLE_TYPES.get(block.code, "i2"))
    return strings, _unpack_twenty_bit(samples)[: block.samples] if block.code == TWENTY_BIT else samples


def _unpack_twenty_bit(words: Array) -> Array:
    """Groups of five words: four 4-bit exponents, then four mantissas in ones' complement."""
    groups = words.reshape(-1, 5).astype(np.int64)
    exponents = (groups[:, :1] >> np.array([0, 4, 8, 12])) & 15
    mantissas = groups[:, 1:] + (groups[:, 1:] < 0)
    return (mantissas * 2.0**exponents).reshape(-1)


def _strings(block: bytes, order: str) -> Strings:
    """Each string starts with its length, so the terminator that a file declares is not needed."""
    strings: Strings = {}
    start = 0
    while start + 2 < len(block) and (length := struct.unpack_from(f"{order}H", block, start)[0]) >= 2:
        text = re.sub(r"[\x00-\x20]+", " ", block[start + 2 : start + length].split(b"\0")[0].decode("latin-1"))
        key, _, value = text.strip().partition(" ")
        strings[key.upper()] = value
        start += length
    return strings


def _numbers(text: str) -> list[float]:
    if re.fullmatch(r"([-+]?\d+,\d+([eE][-+]?\d+)?\s*)+", text):  # written under a decimal-comma locale
        text = text.replace(",", ".")
    return [value for value in map(float, NUMBER.findall(text)) if math.isfinite(value)]


def _locations(strings: list[Strings], key: str) -> Array:
    points = np.array([[*_numbers(words.get(key, "")), *[math.nan] * 3][:3] for words in strings])
    points[np.any(np.abs(points) > BEYOND_THE_EARTH, axis=1)] = np.nan
    return points


def _add_datum(sources: Array, receivers: Array, datums: Array) -> None:
    """Heights count from it. Where only distances are given, it is all that is known of the ground."""
    datums = np.where(np.abs(datums) < BEYOND_THE_EARTH, datums, 0)
    is_level = datums.any() and np.isnan(sources[:, 1]).all() and np.isnan(receivers[:, 1]).all()
    receivers[:, 2] = datums if is_level else receivers[:, 2] + datums
    sources[:, 2] = datums if is_level and not np.ptp(datums) else sources[:, 2] + datums


def _words(strings: Strings, *keys: str) -> str:
    return " ".join(strings.get(key, "") for key in keys).upper().replace("_", " ").replace("-", " ")


def _kind(strings: Strings) -> str:
    if AUXILIARY_WORDS.search(_words(strings, "TRACE_TYPE", "RECEIVER")):
        return AUXILIARY
    receiver = _words(strings, "RECEIVER")
    return next((kind for kind, pattern in RECEIVERS.items() if re.search(pattern, receiver)), UNLABELLED)


def _side(strings: Strings) -> int:
    words = _words(strings, "SOURCE", "NOTE").split()
    return ("LEFT" in words) - ("RIGHT" in words)


def _delays(stated: Array, strings: Strings) -> Array:
    delay = stated.max()
    maker = f"{strings.get('INSTRUMENT', '')} {strings.get('COMPANY', '')}".upper()
    if delay > 0 and re.search(r"SUMMIT|\bDMT\b", maker):
        warn("summit-delay", delay=delay)
        return -np.abs(stated)
    return stated
