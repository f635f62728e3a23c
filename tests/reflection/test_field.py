import numpy as np
import pytest
import velan

TIME, OFFSETS, SPEEDS = velan.Axis(700, 0, 0.00025), np.arange(1, 49.0), velan.Axis(60, 600, 15)


def field_of(gather):
    gathers = gather + 0.1 * np.random.default_rng(1).standard_normal((5, *gather.shape))
    spectra = velan.cohscan(gathers, TIME, OFFSETS, SPEEDS, nb=15)
    return velan.velfield(
        gathers, [TIME, velan.Axis(48), velan.Axis(5)], OFFSETS, spectra, [TIME, SPEEDS, velan.Axis(5)]
    )


def wave(arrivals, phase=0.0):
    delays = TIME.values - arrivals[:, None]
    return np.exp(-((delays / 0.004) ** 2)) * np.cos(2 * np.pi * 150 * delays + np.reshape(phase, (-1, 1)))


def test_a_turning_phase_misleads_the_stack_but_not_the_depth():
    field = field_of(wave(np.hypot(0.07, OFFSETS / 840), 2.5 * (OFFSETS / 48) ** 2))
    np.testing.assert_allclose(field.events["velocity"], 840, rtol=0.015)
    assert np.all(field.velocities > 870)
    assert np.all((field.errors > 10) & (field.errors < 40))


def test_a_multiple_is_left_out_and_a_deeper_primary_kept():
    events = field_of(
        sum(wave(np.hypot(t0, OFFSETS / speed)) for t0, speed in ((0.06, 800), (0.09, 1100), (0.12, 800)))
    ).events
    assert sorted(set(events["time"].round(2))) == [0.06, 0.09]


def test_the_ringing_of_a_refraction_is_no_reflection():
    with pytest.warns(velan.VelanWarning, match="no reflection"):
        assert not len(field_of(wave(0.025 + OFFSETS / 1000) + wave(0.04 + OFFSETS / 1000)).events["time"])
