"""The scan for measures that are sums over traces. Gathers with the same offsets go side by side in vector lanes."""

import numpy as np

from velan.arrays import Array, analytic
from velan.velocity import kernels
from velan.velocity.lanes import LANES
from velan.velocity.settings import Scan, aligned_zeros, scaled_up

CODES = {
    "semblance": kernels.SEMBLANCE,
    "energycc": kernels.ENERGYCC,
    "statcc": kernels.STATCC,
    "complexcc": kernels.STATCC,
    "rawcc": kernels.RAWCC,
    "meanamp": kernels.MEANAMP,
    "absmean": kernels.ABSMEAN,
}


def scan_batch(
    scan: Scan, gathers: Array, offsets: Array, peaks: Array, batch: list[int], picked: range, spectra: Array
) -> None:
    """Fill in `spectra` for the gathers of `batch` and the velocities `picked`."""
    rows = np.array(batch)

    def scratch(*shape: int) -> Array:
        return aligned_zeros(*shape, *[LANES] * (len(rows) > 1))

    def by_lane(array: Array) -> Array:
        return array.reshape(*array.shape[:2], -1)[..., : len(rows)]

    traces, samples, outputs = len(offsets), scan.time.count, scan.along.count
    is_live, (scaled, exponents) = peaks[rows] > 0, scaled_up(gathers[rows], peaks[rows])
    parts = [scaled, analytic(scaled).imag] if scan.measure == "complexcc" else [scaled]
    panels, live, fold = [scratch(traces, samples + 2) for _ in parts], scratch(1, traces), scratch(1, 1)
    for panel, part in zip(panels, parts, strict=True):
        by_lane(panel)[:, :samples] = part.transpose(1, 2, 0)
    by_lane(live)[0], by_lane(fold)[0, 0] = is_live.T, is_live.sum(axis=1)
    measure = CODES[scan.measure] + (scan.norm and CODES[scan.measure] >= kernels.MEANAMP)
    power = {kernels.RAWCC: 2, kernels.MEANAMP: 1, kernels.ABSMEAN: 1}.get(measure, 0)
    factors = np.ldexp(is_live.sum(axis=1) > 1, -power * exponents, dtype=float)

    index, fraction = np.empty((traces, outputs), "i4"), np.empty((traces, outputs), "f4")
    work, result = scratch(4, max(outputs, 2 * scan.nb + 1)), scratch(1, outputs)
    # A running statcc is a fixed window on the corrected gather, since each trace needs its own energy.
    is_staged = measure == kernels.STATCC and not scan.fixed
    sources, places = panels, (index, fraction)
    if is_staged:
        sources = [scratch(traces, outputs + 2) for _ in panels]
        places = np.tile(np.arange(outputs, dtype="i4"), (traces, 1)), np.zeros_like(fraction)
    kernel = kernels.scan_fixed if scan.fixed or is_staged else kernels.scan_running
    for number in picked:
        scan.locate(offsets, number, index, fraction)
        for panel, corrected in zip(panels, sources, strict=True) if is_staged else ():
            kernels.correct(panel, index, fraction, corrected)
        if scan.measure == "complexcc":
            kernels.scan_complex(*sources, fold, *places, scan.nb, work, result)
        else:
            kernel(measure, sources[0], live, fold, *places, scan.nb, work, result)
        kernels.unpack(result.reshape(outputs, -1), factors, rows, number, spectra)
