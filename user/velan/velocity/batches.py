"""The scan for measures that are sums over traces. Gathers with the same offsets go side by side in vector lanes."""

from collections.abc import Iterator

import numpy as np

from velan.data.arrays import Array
from velan.numerics.spectra import analytic
from velan.physics.moveout import MOVEOUTS
from velan.velocity import kernels, streaming
from velan.velocity.lanes import LANES
from velan.velocity.settings import PEAK_EXPONENT, Scan, aligned_zeros

CODES = {
    "semblance": kernels.SEMBLANCE,
    "energycc": kernels.ENERGYCC,
    "statcc": kernels.STATCC,
    "complexcc": kernels.STATCC,
    "rawcc": kernels.RAWCC,
    "meanamp": kernels.MEANAMP,
    "absmean": kernels.ABSMEAN,
}
FEWEST_FOR_LANES = 3


def scan_batches(
    scan: Scan, gathers: Array, offsets: Array, peaks: Array, rows: list[int], picked: range, spectra: Array
) -> None:
    """Fill in `spectra` for the gathers `rows`, which have these offsets, and for the velocities `picked`."""
    has_lanes = len(rows) >= FEWEST_FOR_LANES
    size = LANES if has_lanes else 1
    if _is_streamed(scan) and not has_lanes:
        delays = offsets / (scan.velocities[picked, None] * scan.time.step)
        for row in rows:
            spectra[row, picked.start :: picked.step] = _Batch(scan, gathers, peaks, [row], False).streamed(delays)
        return
    batches = [_Batch(scan, gathers, peaks, rows[at : at + size], has_lanes) for at in range(0, len(rows), size)]
    for number, index, fraction in trajectories(scan, offsets, picked):
        for batch in batches:
            kernels.unpack(batch.measure(index, fraction), batch.factors, batch.rows, number, spectra)


def trajectories(scan: Scan, offsets: Array, picked: range) -> Iterator[tuple[int, Array, Array]]:
    """For each velocity, its number and where each trace is read. The arrays are used again."""
    step, padding = scan.time.step, _padded(scan.along.count) - scan.along.count
    starts = np.append(scan.along.values * (step if scan.moveout == "gradient" else 1 / step), [np.nan] * padding)
    curve = MOVEOUTS.index(scan.moveout), scan.time.origin / step, scan.time.count, float(scan.stretch)
    index, fraction = (np.empty((len(offsets), len(starts)), kind) for kind in ("i4", "f4"))
    hyperbola = _hyperbola(scan) if _is_streamed(scan) else None
    for number, delays in zip(picked, offsets / (scan.velocities[picked, None] * step), strict=True):
        if hyperbola:
            streaming.locate(*hyperbola, delays, index, fraction)
        else:
            kernels.locate(*curve, scan.nb if scan.fixed else 0, starts, delays, index, fraction)
        yield number, index, fraction


def _is_streamed(scan: Scan) -> bool:
    is_sum = scan.measure in ("semblance", "energycc", "rawcc") and not scan.trim and not scan.fixed
    is_early = max(scan.time.end, scan.along.end, -scan.time.origin) < streaming.LATEST * scan.time.step
    is_fine = scan.along.count > 1 and 0 < scan.along.step <= scan.time.step
    return scan.moveout == "hyperbolic" and is_sum and is_early and is_fine and scan.stretch < 1


def _hyperbola(scan: Scan) -> tuple[float, int, float, Array, Array]:
    """The first arguments of the kernels in `streaming`."""
    starts, squares = scan.along.values * (1 / scan.time.step), aligned_zeros(1, _padded(scan.along.count))
    squares[0], squares[0, : len(starts)] = max(starts[-1], 0) ** 2, np.maximum(starts, 0) ** 2
    return scan.time.origin / scan.time.step, scan.time.count, float(scan.stretch), starts, squares


def pack_scaled(gathers: Array, peaks: Array, rows: list[int], panel: Array) -> Array:
    """Fill traces × samples × gathers, and return the power of two by which each gather was multiplied."""
    exponents = np.minimum(PEAK_EXPONENT - np.frexp(peaks[rows].max(axis=1))[1], 1000)
    kernels.pack(gathers, np.array(rows), peaks[rows] > 0, np.ldexp(1.0, exponents), panel)
    return exponents


def _padded(count: int) -> int:
    return count + -count % LANES


class _Batch:
    """One gather, or up to LANES of them, laid out for the kernels."""

    def __init__(self, scan: Scan, gathers: Array, peaks: Array, rows: list[int], has_lanes: bool) -> None:
        def scratch(*shape: int) -> Array:
            return aligned_zeros(*shape, *[LANES] * has_lanes)

        def by_lane(array: Array) -> Array:
            return array.reshape(*array.shape[:2], -1)

        self.rows, self._scan, outputs = np.array(rows), scan, _padded(scan.along.count)
        traces, samples = gathers.shape[1:]
        is_live = peaks[rows] > 0
        margin = 2 + LANES * (_is_streamed(scan) and not has_lanes)
        self._panels = [scratch(traces, samples + margin) for _ in range(1 + (scan.measure == "complexcc"))]
        real = by_lane(self._panels[0])
        exponents = pack_scaled(gathers, peaks, rows, real)
        for panel in self._panels[1:]:
            by_lane(panel)[:, :samples] = analytic(real[:, :samples].swapaxes(1, 2)).imag.swapaxes(1, 2)
        self._live, self._fold = scratch(1, traces), scratch(1, 1)
        by_lane(self._live)[0, :, : len(rows)] = is_live.T
        by_lane(self._fold)[0, 0, : len(rows)] = is_live.sum(axis=1)
        self._code = CODES[scan.measure] + (scan.norm and CODES[scan.measure] >= kernels.MEANAMP)
        power = {kernels.RAWCC: 2, kernels.MEANAMP: 1, kernels.ABSMEAN: 1}.get(self._code, 0)
        self.factors = np.ldexp(is_live.sum(axis=1) > 1, -power * exponents, dtype=float)
        self._work, self._sums, self._result = scratch(4, 2 * scan.nb + 1), scratch(4, outputs), scratch(1, outputs)
        self._sums_by_lane, self._by_output = self._sums.reshape(4, -1, LANES), self._result.reshape(outputs, -1)
        # A running statcc is a fixed window on the corrected gather, since each trace needs its own energy.
        is_staged = self._code == kernels.STATCC and not scan.fixed
        self._corrected = [scratch(traces, outputs + LANES) for _ in self._panels if is_staged]
        if is_staged:
            self._in_place = np.tile(np.arange(outputs, dtype="i4"), (traces, 1)), np.zeros((traces, outputs), "f4")

    def streamed(self, delays: Array) -> Array:
        """The spectrum of a lone gather."""
        spectrum = np.empty((len(delays), self._scan.along.count), "f4")
        gather = self._panels[0], self._live, self._fold, self.factors[0]
        streaming.scan_gather(*_hyperbola(self._scan), delays, self._code, self._scan.nb, *gather, self._sums, spectrum)
        return spectrum

    def measure(self, index: Array, fraction: Array) -> Array:
        """The coherency along these trajectories, as outputs × lanes."""
        scan, sources, code = self._scan, self._panels, self._code
        if self._corrected:
            for panel, corrected in zip(self._panels, self._corrected, strict=True):
                kernels.correct(panel, index, fraction, corrected.reshape(len(corrected), -1, LANES))
            sources, (index, fraction) = self._corrected, self._in_place
        windows = self._fold, index, fraction, scan.nb, self._work, self._result
        if scan.measure == "complexcc":
            kernels.scan_complex(*sources, *windows)
        elif scan.fixed or self._corrected:
            kernels.scan_fixed(code, sources[0], self._live, *windows)
        else:
            kernels.sum_traces(code, sources[0], index, fraction, self._sums_by_lane)
            kernels.sum_windows(code, scan.time.count, self._live, self._fold, index, scan.nb, self._sums, self._result)
        return self._by_output
