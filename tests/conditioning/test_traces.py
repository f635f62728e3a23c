import numpy as np
import pytest
import velan
from lines import refractor_table

TIME = velan.Axis(600, 0, 0.00025)


def line(**options):
    return velan.shotsynth(
        TIME,
        np.arange(1, 25.0),
        (400, 830, 2040),
        depth=(3, 20),
        sources=range(6),
        roll=True,
        frequency=120,
        noise=0.2,
        groundroll=180,
        **options,
    )


def edits(result):
    return {
        (int(channel), edit)
        for channel, edit in zip(result.geometry["channel"], result.geometry["edit"], strict=True)
        if edit
    }


def test_bad_channels_are_found_and_mended():
    result = velan.traceedit(*line(dead=[5], flipped=[12], noisy=[19]))
    assert edits(result) == {(5, "dead"), (12, "reversed"), (19, "noisy")}
    np.testing.assert_array_equal(result.traces[11::24], line().traces[11::24])
    assert not result.traces[18::24].any()


def test_one_bad_trace_among_many():
    traces, time, geometry = line()
    traces[30] *= -1
    traces[60, 100] = np.nan
    result = velan.traceedit(traces, time, geometry)
    assert {row: edit for row, edit in enumerate(result.geometry["edit"]) if edit} == {30: "reversed", 60: "dead"}


def test_the_users_list():
    assert edits(velan.traceedit(*line(flipped=[12]), kill=[1], flip=[2], auto=False)) == {
        (1, "killed"),
        (2, "reversed"),
    }


def test_sound_field_records_are_left_alone(data):
    assert not edits(velan.traceedit(*velan.shotread(data / "field/line-a")))


def test_statics_flatten_a_reflector_under_hills_and_uneven_soil():
    along = np.arange(0, 100, 10.0)
    ground, soil = 50 + 2 * np.sin(along / 15), 3 + np.cos(along / 20)
    arrivals = 2 * (soil / 400 + (ground - soil - 20) / 800) + 0.004
    traces = np.exp(-(((TIME.values - arrivals[:, None]) / 0.002) ** 2))
    geometry = {
        f"{end}_{name}": values
        for end in ("source", "receiver")
        for name, values in (("distance", along), ("elevation", ground))
    }
    refractors = refractor_table((400, 800, 2000), (3, 30))
    refractors["depth"][:10] = soil
    shifted = velan.refrstatics(traces, TIME, geometry, refractors, datum=46, shift=0.004).traces
    np.testing.assert_allclose(
        shifted, np.tile(np.exp(-(((TIME.values - 2 * 26 / 800) / 0.002) ** 2)), (10, 1)), atol=0.001
    )


def test_an_even_slope_is_its_own_floating_datum():
    traces, time, geometry = line(slope=3)
    np.testing.assert_allclose(
        velan.refrstatics(traces, time, geometry, velocity=800).statics["static_time"], 0, atol=1e-7
    )


def test_statics_need_a_velocity():
    with pytest.raises(velan.VelanError, match="need a velocity"):
        velan.refrstatics(*line())
