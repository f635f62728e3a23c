"""The number formats of SEG-Y's samples."""

import numpy as np

from velan.data.arrays import Array

IBM, IEEE, DOUBLE, SIGNED_24, UNSIGNED_24 = 1, 5, 6, 7, 15
FLOATS = (IBM, IEEE, DOUBLE)
TYPES = {
    IBM: "u4",
    2: "i4",
    3: "i2",
    IEEE: "f4",
    DOUBLE: "f8",
    8: "i1",
    9: "i8",
    10: "u4",
    11: "u2",
    12: "u8",
    16: "u1",
}
SAMPLE_BYTES = {code: np.dtype(kind).itemsize for code, kind in TYPES.items()} | {SIGNED_24: 3, UNSIGNED_24: 3}


def decode_samples(content: Array, code: int, order: str) -> Array:
    """From traces × bytes to traces × samples."""
    if code in (SIGNED_24, UNSIGNED_24):
        high, middle, low = np.moveaxis(content.reshape(len(content), -1, 3), 2, 0)[:: 1 if order == ">" else -1]
        high = high.view("i1") if code == SIGNED_24 else high
        return (65536 * high.astype("i4") + 256 * middle.astype("i4") + low).astype("f4")
    values = np.ascontiguousarray(content).view(order + TYPES[code])
    with np.errstate(all="ignore"):  # samples that are not numbers are dealt with later
        if code == IBM:  # a sign, a power of 16 that is 64 too large, and a 24-bit fraction
            sizes = np.ldexp((values & 0xFFFFFF).astype("f4"), 4 * (values >> 24 & 127).astype("i4") - 280)
            return np.where(values >> 31, -sizes, sizes)
        return values.astype("f4")
