"""The experiments of a University of Glasgow thesis on velocity analysis (about 1990), in km and s."""

import numpy as np
import pytest
import velan
from velan.velocity.peaks import alias_velocities

TIME, SPEEDS = velan.Axis(1000, 0, 0.005), velan.Axis(121, 2, 0.05)


def gather(offsets, t0, velocity, moveout="linear", duration=0.07, frequency=14, **options):
    return velan.shotsynth(
        TIME,
        offsets,
        velocity,
        t0=t0,
        moveout=moveout,
        wavelet="sine",
        frequency=frequency,
        duration=duration,
        **options,
    ).traces


def summit(spectrum, start=0.0, stop=5.0):
    spectrum = np.abs(spectrum) * ((TIME.values >= start) & (TIME.values < stop))
    row, column = np.unravel_index(spectrum.argmax(), spectrum.shape)
    return TIME.values[column], SPEEDS.values[row], spectrum.max()


def assert_found(spectrum, t0, velocity):
    time, speed, _ = summit(spectrum, t0 - 0.3, t0 + 0.3)
    assert t0 - 0.1 <= time <= t0 + 0.2
    assert speed == pytest.approx(velocity, rel=0.04)


@pytest.mark.parametrize("measure", ["semblance", "energycc", "statcc", "rawcc", "meanamp"])
def test_five_measures(measure):
    offsets = np.arange(1, 11.0)
    data = gather(offsets, (0.5, 2.0), (4, 5), amplitude=(5, 1), noise=0.7)
    spectrum = velan.cohscan(data, TIME, offsets, SPEEDS, moveout="linear", measure=measure, nb=10)
    assert_found(spectrum, 0.5, 4)
    weakness = summit(spectrum, 1.9, 2.2)[2] / summit(spectrum)[2]
    assert weakness < 0.4 if measure in ("rawcc", "meanamp") else weakness > 0.25


def test_energycc_follows_from_semblance():
    # Five like traces and one scaled by a have S = (5 + a)² / (6 (5 + a²)); this a makes it 0.877.
    data = (
        np.ones((6, TIME.count))
        * np.array([1, 1, 1, 1, 1, min(np.roots([1 - 6 * 0.877, 10, 25 - 30 * 0.877]))])[:, None]
    )
    values = [
        velan.cohscan(data, TIME, np.zeros(6), [5], measure=measure)[0, 50] for measure in ("semblance", "energycc")
    ]
    assert values == pytest.approx([0.877, 0.852], abs=5e-4)


def test_noise():
    offsets = np.arange(1, 7.0)

    def hits(measure, noise):
        data = gather(offsets, 0.5, 5, duration=0.145, noise=noise, sources=[0] * 20).reshape(20, 6, -1)
        peaks = [
            summit(spectrum)
            for spectrum in velan.cohscan(data, TIME, offsets, SPEEDS, moveout="linear", measure=measure, nb=14)
        ]
        return sum(0.4 < time < 0.7 and abs(speed - 5) < 0.3 for time, speed, _ in peaks)

    assert hits("semblance", 0.5) == 20
    assert hits("semblance", 1.2) >= 15 > hits("meanamp", 1.2)
    assert hits("semblance", 10) <= 3


def test_polarity():
    offsets = np.arange(1, 11.0)
    data = gather(offsets, 0.5, 5)
    before = velan.cohscan(data, TIME, offsets, [5], moveout="linear", nb=10)[0, 107]
    data[3] *= -1
    assert velan.cohscan(data, TIME, offsets, [5], moveout="linear", nb=10)[0, 107] / before == pytest.approx(
        0.64, abs=0.002
    )


@pytest.mark.parametrize(
    ("moveout", "offsets", "t0", "velocity"),
    [
        ("hyperbolic", np.linspace(8, 11, 16), (1, 2), (3.8, 5.3)),
        ("linear", np.linspace(2.5, 7, 16), (0, 0.335), (3, 4)),
    ],
)
def test_interference(moveout, offsets, t0, velocity):
    spectrum = velan.cohscan(
        gather(offsets, t0, velocity, moveout, noise=0.1), TIME, offsets, SPEEDS, moveout=moveout, nb=7, fixed=True
    )
    peaks = velan.cohpick(spectrum, TIME, SPEEDS, moveout=moveout)
    for start, speed in zip(t0, velocity, strict=True):
        assert np.any((np.abs(peaks["time"] - start - 0.035) < 0.15) & (np.abs(peaks["velocity"] / speed - 1) < 0.03))


def test_gradient():
    offsets, gradients = np.arange(1, 11.0), velan.Axis(21, 0, 0.05)
    data = velan.shotsynth(
        TIME, offsets, 3, t0=0, moveout="gradient", k=0.5, wavelet="ricker", frequency=14, noise=0.1
    ).traces
    spectrum = velan.cohscan(data, TIME, offsets, SPEEDS, moveout="gradient", nb=7, along=gradients)
    peak = velan.cohpick(spectrum, gradients, SPEEDS, moveout="gradient", most=1)
    assert (peak["gradient"][0], peak["velocity"][0]) == pytest.approx((0.5, 3), abs=0.03)


def test_scatter_loses_the_peak():
    offsets = np.linspace(8, 11, 16)
    data = gather(offsets, 2, 5.3, "hyperbolic", noise=0.1)
    scattered = [
        np.roll(trace, shift) for trace, shift in zip(data, np.random.default_rng(1).integers(-8, 9, 16), strict=True)
    ]
    clean, spoilt = (velan.cohscan(each, TIME, offsets, SPEEDS, nb=10).max() for each in (data, scattered))
    assert spoilt < 0.4 < 0.85 < clean


@pytest.mark.parametrize(("frequency", "aliases"), [(28, (4.24, 6.09)), (14, (3.68, 7.78))])
def test_aliases_are_found_and_flagged(frequency, aliases):
    assert alias_velocities(5, frequency, 1) == pytest.approx(aliases, abs=0.005)
    offsets = np.arange(1, 7.0)
    data = gather(offsets, 1, 5, frequency=frequency, duration=6 / frequency, noise=0.2)
    spectrum = velan.cohscan(data, TIME, offsets, SPEEDS, moveout="linear", nb=round(600 / frequency))
    peaks = velan.cohpick(
        spectrum, TIME, SPEEDS, moveout="linear", threshold=0.45, frequency=frequency, spacing=1, reach=(1, 6)
    )
    assert peaks["velocity"][peaks["alias"] == 0] == pytest.approx([5], abs=0.05)
    for alias in aliases:  # those of two periods a trace are flagged too
        assert np.any(np.abs(peaks["velocity"][peaks["alias"] == 1] / alias - 1) < 0.02)
