"""SEG-Y files for tests, byte by byte. A header is {first byte, counted from 1: (struct code, value or values)}."""

import struct

import numpy as np


def packed(size, words, order, row=0):
    block = bytearray(size)
    for byte, (code, values) in words.items():
        value = values[row] if np.ndim(values) else values
        struct.pack_into(order + code, block, byte - 1, value)
    return bytes(block)


def segy_bytes(traces, binary=None, heads=None, extension=None, order=">", revision=1, kind="f4", text=b""):
    """By default one shot at -1 m, with geophones 2 m apart. A trace may be given as its bytes."""
    rows = np.arange(len(traces))
    counts = [len(trace) // 3 if isinstance(trace, bytes) else len(trace) for trace in traces]
    usual = {3217: ("H", 250), 3221: ("H", counts[0] % 65536), 3225: ("H", 5), 3501: ("B", revision)}
    parts = [packed(3600, usual | (binary or {}), order), text]
    usual = {9: ("i", 1), 13: ("i", rows + 1), 29: ("h", 1), 73: ("i", -1), 81: ("i", 2 * rows)}
    usual |= {115: ("H", np.array(counts) % 65536), 117: ("H", 250)}
    for row, trace in enumerate(traces):
        parts.append(packed(240, usual | (heads or {}), order, row))
        if extension is not None:
            parts.append(packed(232, extension, order, row) + b"SEG00001")
        parts.append(trace if isinstance(trace, bytes) else np.asarray(trace).astype(order + kind).tobytes())
    return b"".join(parts)
