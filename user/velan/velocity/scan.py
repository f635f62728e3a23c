"""Velocity spectra: how well the traces of a gather agree along each trial trajectory."""

import os
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from velan.arrays import Array, Axis, as_traces
from velan.diagnostics import VelanError, require_choice, warn
from velan.velocity.moveout import MOVEOUTS, USUAL_STRETCH, per_trace

MEASURES = ("semblance", "energycc", "statcc", "rawcc", "meanamp")
# Each gather is scaled by a power of two to peak here, so that float32 holds its squares in any units.
PEAK_EXPONENT = 30
FEWEST_FOR_LANES = 3


def cohscan(
    data: ArrayLike,
    time: Axis,
    offsets: ArrayLike,
    velocities: ArrayLike | Axis,
    *,
    moveout: str = "hyperbolic",
    measure: str = "semblance",
    nb: int = 2,
    fixed: bool = False,
    norm: bool = False,
    stretch: float = USUAL_STRETCH,
    mask: ArrayLike | None = None,
    along: Axis | None = None,
) -> Array:
    """Scan gathers for coherency, and return … × velocities × times.

    With f the corrected samples, M the live traces, Σt over the window and Σx over the traces:

    semblance  Σt(Σx f)² / (M ΣtΣx f²)
    energycc   (Σt(Σx f)² − ΣtΣx f²) / ((M − 1) ΣtΣx f²)
    statcc     the mean over pairs of traces of their correlation coefficient
    rawcc      ½ (Σt(Σx f)² − ΣtΣx f²)
    meanamp    Σx of each trace's window mean; with `norm`, |ΣΣf| / ΣΣ|f|

    M is the same at every time. A sample that is muted or outside the record counts as 0, so a few
    remaining traces never look coherent.

    Parameters
    ----------
    data : … × traces × samples
    offsets, mask : one value a trace, for all gathers or for each. A trace of zeros is not live
    moveout : hyperbolic, linear or gradient
    nb : the window is 2·nb + 1 samples
    fixed : take consecutive input samples about each arrival, so that nothing stretches. Always so for gradient
    stretch : mute a running hyperbolic window where t0/t is less than this; 0 for no mute
    along : the zero-offset times to scan, by default `time`; for gradient, the values of k
    """
    require_choice("moveout", moveout, MOVEOUTS)
    require_choice("measure", measure, MEASURES)
    traces = as_traces(data, time)
    speeds = np.atleast_1d(velocities.values if isinstance(velocities, Axis) else np.asarray(velocities, float))
    if speeds.ndim != 1 or not speeds.size or not np.all(speeds > 0):
        raise VelanError("every trial velocity must be more than 0; check v0=, dv= and nv=")
    if not 0 <= nb < time.count:
        raise VelanError(f"nb={nb} does not fit traces of {time.count} samples; the window is 2·nb+1 samples")
    if moveout == "gradient" and along is None:
        raise VelanError("a gradient scan needs the values of k; give them as along=")
    if norm and measure != "meanamp":
        warn(f"norm=y applies to meanamp only, and is ignored for {measure}")
    shape = (-1, traces.shape[-2])
    distances = np.abs(per_trace(offsets, traces.shape[:-1], "offsets")).reshape(shape)
    live = per_trace(1 if mask is None else mask, traces.shape[:-1], "mask").reshape(shape) != 0
    fixed = fixed or moveout == "gradient"
    scan = _Scan(time, along or time, speeds, moveout, measure, nb, fixed, norm, 0.0 if fixed else stretch)
    spectra = scan.run(traces.reshape(*shape, time.count), distances, live)
    return spectra.reshape(*traces.shape[:-2], *spectra.shape[1:])


def thread_count() -> int:
    stated = os.environ.get("OMP_NUM_THREADS", "").split(",")[0].strip()
    if stated.isdecimal() and int(stated):
        return int(stated)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@dataclass(frozen=True)
class _Scan:
    time: Axis
    along: Axis
    velocities: Array
    moveout: str
    measure: str
    nb: int
    fixed: bool
    norm: bool
    stretch: float

    def run(self, gathers: Array, offsets: Array, live: Array) -> Array:
        from velan.velocity.lanes import LANES

        peaks = np.where(live, np.maximum(gathers.max(axis=2), -gathers.min(axis=2).astype(float)), 0)
        if not np.isfinite(peaks).all():
            warn("traces with samples that are not numbers were taken as dead")
        peaks[~np.isfinite(peaks)] = 0
        if gathers.shape[1] < 2:
            raise VelanError("a gather of one trace has no coherency; sort the traces into gathers with sfcmpsort")
        alike: dict[bytes, list[int]] = {}
        for row, distances in enumerate(offsets):
            alike.setdefault(distances.tobytes(), []).append(row)
        batches: list[list[int]] = []
        for rows in alike.values():
            for batch in (rows[start : start + LANES] for start in range(0, len(rows), LANES)):
                batches += [batch] if len(batch) >= FEWEST_FOR_LANES else [[row] for row in batch]
        spectra = np.empty((len(gathers), len(self.velocities), self.along.count), "f4")
        threads = thread_count()
        shares = threads if len(batches) % threads and len(batches) < 4 * threads else 1

        def work(batch: list[int], share: int) -> None:
            lanes = (LANES,) if len(batch) > 1 else ()
            picked = range(share, len(self.velocities), shares)
            self._scan_batch(gathers, offsets[batch[0]], peaks, np.array(batch), lanes, picked, spectra)

        with ThreadPoolExecutor(threads) as pool:
            for task in [pool.submit(work, batch, share) for batch in batches for share in range(shares)]:
                task.result()
        return spectra

    def _scan_batch(
        self,
        gathers: Array,
        offsets: Array,
        peaks: Array,
        rows: Array,
        lanes: tuple[int, ...],
        picked: range,
        spectra: Array,
    ) -> None:
        from velan.velocity import kernels

        def scratch(*shape: int) -> Array:
            return _aligned_zeros((*shape, *lanes))

        def by_lane(array: Array) -> Array:
            return array.reshape(*array.shape[:2], -1)[..., : len(rows)]

        traces, samples, outputs = len(offsets), self.time.count, self.along.count
        exponents = PEAK_EXPONENT - np.frexp(peaks[rows].max(axis=1))[1]
        is_live = peaks[rows] > 0
        panel, live, fold = scratch(traces, samples + 2), scratch(1, traces), scratch(1, 1)
        scaled = np.ldexp(np.where(is_live[..., None], gathers[rows], np.float32(0)), exponents[:, None, None])
        scaled[np.abs(scaled) < 2.0**-PEAK_EXPONENT] = 0  # their squares would be denormal, and slow
        by_lane(panel)[:, :samples] = scaled.transpose(1, 2, 0)
        by_lane(live)[0], by_lane(fold)[0, 0] = is_live.T, is_live.sum(axis=1)
        measure = MEASURES.index(self.measure) + (self.norm and self.measure == "meanamp")
        power = {kernels.RAWCC: 2, kernels.MEANAMP: 1}.get(measure, 0)
        factors = np.ldexp(is_live.sum(axis=1) > 1, -power * exponents, dtype=float)

        step = self.time.step
        starts = self.along.values * (step if self.moveout == "gradient" else 1 / step)
        index, fraction = np.empty((traces, outputs), "i4"), np.empty((traces, outputs), "f4")
        work, result = scratch(2, max(outputs, 2 * self.nb + 1)), scratch(1, outputs)
        # A running statcc is a fixed window on the corrected gather, since each trace needs its own energy.
        is_staged = measure == kernels.STATCC and not self.fixed
        if is_staged:
            corrected = scratch(traces, outputs + 2)
            in_place = np.tile(np.arange(outputs, dtype="i4"), (traces, 1)), np.zeros_like(fraction)
        for number in picked:
            kernels.locate(
                MOVEOUTS.index(self.moveout),
                starts,
                offsets / (self.velocities[number] * step),
                self.time.origin / step,
                samples,
                float(self.stretch),
                self.nb if self.fixed else 0,
                index,
                fraction,
            )
            if is_staged:
                kernels.correct(panel, index, fraction, corrected)
                kernels.scan_fixed(measure, corrected, live, fold, *in_place, self.nb, work, result)
            else:
                kernel = kernels.scan_fixed if self.fixed else kernels.scan_running
                kernel(measure, panel, live, fold, index, fraction, self.nb, work, result)
            kernels.unpack(result.reshape(outputs, -1), factors, rows, number, spectra)


def _aligned_zeros(shape: tuple[int, ...]) -> Array:
    """Starting on a cache line, so that no vector straddles two."""
    size = int(np.prod(shape))
    block = np.zeros(size + 16, "f4")
    start = -block.ctypes.data % 64 // 4
    return block[start : start + size].reshape(shape)
