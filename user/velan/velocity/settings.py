"""What a scan is asked to do, and the steps that both of its engines share."""

from dataclasses import dataclass

import numpy as np

from velan.arrays import Array, Axis
from velan.velocity.moveout import MOVEOUTS

# Each gather is scaled by a power of two to peak here, so that float32 holds its squares in any units.
PEAK_EXPONENT = 30


@dataclass(frozen=True)
class Scan:
    time: Axis
    along: Axis
    velocities: Array
    moveout: str
    measure: str
    nb: int
    fixed: bool
    norm: bool
    stretch: float
    trim: float

    def locate(self, offsets: Array, number: int, index: Array, fraction: Array) -> None:
        """Fill in where each trace is read for the velocity of this number."""
        from velan.velocity import kernels

        step = self.time.step
        kernels.locate(
            MOVEOUTS.index(self.moveout),
            self.along.values * (step if self.moveout == "gradient" else 1 / step),
            offsets / (self.velocities[number] * step),
            self.time.origin / step,
            self.time.count,
            float(self.stretch),
            self.nb if self.fixed else 0,
            index,
            fraction,
        )


def scaled_up(gathers: Array, peaks: Array) -> tuple[Array, Array]:
    """The gathers with dead traces zeroed, and the power of two by which each was multiplied."""
    exponents = PEAK_EXPONENT - np.frexp(peaks.max(axis=1))[1]
    scaled = np.ldexp(np.where(peaks[..., None] > 0, gathers, np.float32(0)), exponents[:, None, None])
    scaled[np.abs(scaled) < 2.0**-PEAK_EXPONENT] = 0  # their squares would be denormal, and slow
    return scaled, exponents


def aligned_zeros(*shape: int) -> Array:
    """Starting on a cache line, so that no vector straddles two."""
    size = int(np.prod(shape))
    block = np.zeros(size + 16, "f4")
    start = -block.ctypes.data % 64 // 4
    return block[start : start + size].reshape(shape)
