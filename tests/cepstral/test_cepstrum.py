import numpy as np
import pytest
import velan
from echoes import RUHR, RUHR_TIME
from hypothesis import given
from hypothesis import strategies as st
from velan import Axis

ONE_LAYER = {"velocity": [500, 1500], "depth": [2.5]}  # c = −0.5, and ten samples to the echo
TIME = Axis(400, 0, 0.001)


def test_the_published_series():
    trace = velan.layerresp(TIME, **ONE_LAYER)
    np.testing.assert_allclose(trace[0, :50:10], [1, -1, 0.5, -0.25, 0.125], atol=1e-6)
    series = [0, -1, 0, -1 / 12, 0, -1 / 80]
    np.testing.assert_allclose(velan.ccepstrum(trace, TIME).values[0, :60:10], series, atol=1e-6)
    np.testing.assert_allclose(velan.cepdemult(trace, TIME, cutoff=0.005).traces[0, :60:10], series, atol=1e-6)


def test_the_series_through_the_programs(shell):
    shell("sflayerresp velocity=500,1500 depth=2.5 nt=400 dt=0.001 delay=0.023 > a.rsf; sfccepstrum < a.rsf > c.rsf")
    shell("sfcepdemult cutoff=0.005 < a.rsf > p.rsf; sfccepstrum inv=y < c.rsf > b.rsf")
    for name in ("c.rsf", "p.rsf"):
        np.testing.assert_allclose(velan.read_rsf(name)[0].ravel()[:60:10], [0, -1, 0, -1 / 12, 0, -1 / 80], atol=1e-6)
    np.testing.assert_allclose(velan.read_rsf("b.rsf")[0], velan.read_rsf("a.rsf")[0], atol=1e-5)


@given(st.integers(1, 700), st.integers(0, 999), st.floats(-12, 12), st.floats(0, 0.05))
def test_forward_then_inverse(count, seed, exponent, decay):
    axis = Axis(count, 0, 0.001)
    traces = np.random.default_rng(seed).standard_normal((3, count)) * 10**exponent * np.exp(-decay * np.arange(count))
    back = velan.ccepstrum(velan.ccepstrum(traces, axis), axis, inv=True)
    np.testing.assert_allclose(back, traces, atol=1e-7 * np.abs(traces).max())


@pytest.mark.parametrize("seed", range(8))
def test_zeros_beside_the_unit_circle_are_counted(seed):
    """The delay is the number of zeros outside the circle, however near they are to it and to one another."""
    random = np.random.default_rng(seed)
    radii = 1 + random.choice([-1, 1], 6) * 10 ** random.uniform(-5, -2, 6)
    zeros = radii * np.exp(1j * (np.repeat([0.7, 1.5, 2.4], 2) + random.uniform(0, 2e-3, 6)))
    trace = np.poly(np.r_[zeros, zeros.conj()]).real
    assert velan.ccepstrum(trace, Axis(13), weight=1).delay == 2 * np.sum(radii > 1)


def test_mixed_phase_against_the_power_series():
    trace, order = -3 * np.r_[np.zeros(7), np.convolve([1, -0.6], [-0.8, 1])], np.arange(1, 9)
    found = velan.ccepstrum(trace, Axis(len(trace)))
    np.testing.assert_allclose(found.values[order], -(0.6**order) / order, atol=1e-9)
    np.testing.assert_allclose(found.values[-order], -(0.8**order) / order, atol=1e-9)
    assert (found.sign, found.delay) == (-1, 8)


def test_a_buried_source_against_waves_stepped_through_equal_layers():
    speeds, steps, count = np.array([400.0, 850, 1670, 3100]), [5, 3, 2], 120
    cells = np.repeat(speeds, [*steps, count])
    shares = -np.diff(cells) / (cells[1:] + cells[:-1])
    down, up, trace = np.eye(1, len(cells), 5)[0], np.eye(1, len(cells), 4)[0], [0.0]
    down, up = -down, up * (1 - shares[4])  # just under the boundary: one pulse each way
    down[5] += -shares[4]
    for _ in range(count - 1):
        trace.append(up[0])
        down, up = (
            np.r_[up[0], (1 + shares) * down[:-1] - shares * up[1:]],
            np.r_[shares * down[:-1] + (1 - shares) * up[1:], 0],
        )
    depths = np.cumsum(speeds[:3] * steps) * 0.001
    found = velan.layerresp(Axis(count, 0, 0.001), speeds, depths, source=depths[0])[0]
    np.testing.assert_allclose(found, np.array(trace) / trace[5], atol=1e-6)


def test_divergence_weakens_each_ray_by_its_path():
    model = {"velocity": [500, 1500], "depth": [5], "source": 2}
    plain, spread = (velan.layerresp(TIME, **model, divergence=each)[0] for each in (False, True))
    events = [4, 16, 24, 36]  # paths of 2, 8, 12 and 18 m
    np.testing.assert_allclose(spread[events], plain[events] * 2 / np.array([2, 8, 12, 18]), rtol=1e-4)


def test_the_ruhr_primaries_without_noise():
    picture = velan.cepdemult(velan.layerresp(RUHR_TIME, **RUHR, wavelet="mixed"), RUHR_TIME, cutoff=0.0045).traces[0]
    first, second = 6 + np.argmax(picture[6:11]), 11 + np.argmax(picture[11:])
    np.testing.assert_allclose(RUHR_TIME.values[[first, second]], [0.0049, 0.0084], atol=0.0006)
