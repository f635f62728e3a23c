"""Synthetic shot records and gathers, with seeded noise."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from velan.arrays import Array, Axis
from velan.diagnostics import VelanError
from velan.modelling.layers import Layers
from velan.modelling.wavelets import wavelet_at
from velan.survey.recording import Survey
from velan.velocity.moveout import per_trace, travel_time

Numbers = Sequence[float] | float


def shotsynth(
    time: Axis,
    receivers: ArrayLike,
    velocity: Numbers,
    *,
    sources: Numbers = 0.0,
    depth: Numbers = (),
    dip: Numbers = 0.0,
    slope: float = 0.0,
    t0: Numbers | None = None,
    moveout: str | Sequence[str] = "hyperbolic",
    k: float = 0.0,
    amplitude: Numbers = 1.0,
    wavelet: str = "impact",
    frequency: float = 60.0,
    duration: float | None = None,
    noise: float = 0.0,
    seed: int = 1,
) -> Survey:
    """Make a record for each source on the same receivers, and return (traces, time axis, geometry table).

    Without `t0`, the records hold the direct, head and reflected waves of plane layers. Their times are
    exact, but for reflections from dipping layers; their amplitudes only fall off plausibly. With `t0`,
    they hold those events instead.

    Parameters
    ----------
    receivers, sources : distances along the line
    velocity : of each layer, or of each event
    depth, dip : of each boundary, at distance 0 and in degrees; a positive dip deepens with distance
    slope : of the ground, in degrees; positive rises with distance
    t0, moveout, amplitude : of each event; `k` is the gradient for that moveout
    wavelet : impact, ricker or sine; `duration` is the length of the sine
    noise : the standard deviation of Gaussian noise, as a share of an event of amplitude 1, or of the
        weakest head wave
    """
    stations, shots, speeds = (np.atleast_1d(np.asarray(values, float)) for values in (receivers, sources, velocity))
    if np.any(speeds <= 0) or not 0 < frequency * time.step < 0.5:
        raise VelanError("velocities must be more than 0 and frequency= under half the sampling rate; correct them")
    distances = np.repeat(shots, len(stations)), np.tile(stations, len(shots))
    ends = [np.column_stack([along, -along * np.tan(np.radians(slope))]) for along in distances]
    offsets = distances[1] - distances[0]
    if t0 is None:
        depths = np.atleast_1d(np.asarray(depth, float))
        events = _waves_in(Layers(speeds, depths, per_trace(dip, depths.shape, "dip")), *ends)
    else:
        events = _listed_events(t0, speeds, moveout, k, amplitude, offsets)
    traces = np.zeros((len(offsets), time.count), "f4")
    random = np.random.default_rng(seed)
    for rows in np.split(np.arange(len(offsets)), len(shots)):
        for arrivals, sizes in events:
            lit = rows[np.isfinite(arrivals[rows])]
            traces[lit] += sizes[lit, None] * wavelet_at(
                time.values - arrivals[lit, None], wavelet, frequency, duration
            )
        if noise:
            traces[rows] += noise * random.standard_normal((len(rows), time.count), "f4")
    geometry = {
        "file": np.full(len(offsets), "synthetic"),
        "shot": np.repeat(np.arange(len(shots)) + 1, len(stations)),
        "channel": np.tile(np.arange(len(stations)) + 1, len(shots)),
        "source_distance": distances[0],
        "receiver_distance": distances[1],
        "offset": offsets,
        "source_elevation": -ends[0][:, 1],
        "receiver_elevation": -ends[1][:, 1],
        "live": np.ones(len(offsets), int),
    }
    return Survey(traces, time, geometry)


def _waves_in(layers: Layers, sources: Array, receivers: Array) -> list[tuple[Array, Array]]:
    layers.thicknesses(np.concatenate([sources, receivers]))
    path = np.hypot(*(receivers - sources).T)
    spreading = 1.05 / (path / max(path.max(), 1e-9) + 0.05)
    waves = [(path / layers.velocities[0], 3 * spreading)]
    for boundary, (upper, lower) in enumerate(zip(layers.velocities, layers.velocities[1:], strict=False)):
        waves.append((layers.head_wave(boundary, sources, receivers), spreading))
        waves.append(
            (layers.reflection(boundary, sources, receivers), 3 * spreading * (lower - upper) / (lower + upper))
        )
    return waves


def _listed_events(
    t0: Numbers, speeds: Array, moveout: str | Sequence[str], k: float, amplitude: Numbers, offsets: Array
) -> list[tuple[Array, Array]]:
    try:
        events = list(zip(*np.broadcast_arrays(np.asarray(moveout), t0, speeds, amplitude), strict=True))
    except ValueError:
        raise VelanError(
            "t0, velocity, moveout and amplitude differ in length; give one value, or one an event"
        ) from None
    return [
        (travel_time(kind, start, offsets, speed, k), np.full(len(offsets), size))
        for kind, start, speed, size in events
    ]
