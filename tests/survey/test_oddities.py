"""What is met in real SEG-2 files but has no sample among ours, put into the real line-a."""

import warnings

import numpy as np
import pytest
import velan
from seg2_writer import write_seg2
from velan.survey.checks import _fault_of_positions

SAMPLES = 2400


@pytest.fixture(scope="module")
def line(data):
    traces, time, geometry = velan.shotread(data / "field" / "line-a")
    time = velan.Axis(SAMPLES, 0, time.step)
    return traces, time, geometry, velan.firstbreak(traces[:, :SAMPLES], time, geometry)


def process(folder, line, traces, scale=1.0, **words):
    """The picks, the median depth, and all that was warned of."""
    _, time, geometry, _ = line
    for shot in np.unique(geometry["shot"]):
        rows = geometry["shot"] == shot
        places = geometry["source_distance"][rows][0] * scale, geometry["receiver_distance"][rows] * scale
        write_seg2(folder / f"{shot}.dat", traces[rows, :SAMPLES], *places, time.step, **words)
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always")
        picks = velan.firstbreak(*velan.shotread(folder))
        depths = velan.watertable(velan.plusminus(picks)[0])["depth"]
    return picks, np.nanmedian(depths), "\n".join(str(warning.message) for warning in said)


def share_unmoved(picks, line):
    def times(table):
        places = np.round([table["source_distance"], table["receiver_distance"]], 2)
        return dict(zip(map(tuple, places.T), table["time"], strict=True))

    now = times(picks)
    return np.mean([abs(now.get(place, np.inf) - time) < 0.001 for place, time in times(line[3]).items()])


def far_peak(line):
    return np.median(np.abs(line[0][np.abs(line[2]["offset"]) > 50]).max(axis=1))


def clean_depth(line):
    return pytest.approx(np.nanmedian(velan.watertable(velan.plusminus(line[3])[0])["depth"]), abs=0.4)


@pytest.mark.parametrize("size", [0.3, 5])
@pytest.mark.parametrize("shape", ["ringing", "pulse"])
@pytest.mark.slow
def test_trigger_crosstalk_is_taken_off(tmp_path, line, shape, size):
    times = line[1].step * np.arange(line[0].shape[1])
    wave = np.sin(2 * np.pi * 200 * times) * np.exp(-times / 0.01) if shape == "ringing" else np.exp(-times / 0.006)
    sizes = size * far_peak(line) * np.random.default_rng(0).uniform(0.5, 1.5, len(line[0]))
    picks, depth, said = process(tmp_path, line, line[0] + np.outer(sizes, wave * (times < 0.03)))
    assert "cross-talk" in said
    assert "misplaced" not in said
    assert share_unmoved(picks, line) > 0.9
    assert depth == clean_depth(line)


@pytest.mark.parametrize("speed", [2000, 6000])
def test_arrivals_through_bare_rock_are_not_crosstalk(speed):
    survey = velan.shotsynth(velan.Axis(800, 0, 0.000125), np.arange(1.0, 25), [speed], frequency=80, noise=0.01)
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always")
        velan.firstbreak(*survey)
    assert not [warning for warning in said if "cross-talk" in str(warning.message)]


def test_spare_channels_get_no_picks(tmp_path, line):
    traces, spare = line[0].copy(), line[2]["channel"] > 20
    traces[spare] = 0.02 * far_peak(line) * np.random.default_rng(0).normal(size=traces[spare].shape)
    picks, depth, _ = process(tmp_path, line, traces)
    assert not np.isin(picks["receiver_distance"], line[2]["receiver_distance"][spare]).any()
    assert depth == clean_depth(line)


def test_clipped_traces_keep_their_picks(tmp_path, line):
    picks, depth, said = process(tmp_path, line, np.clip(line[0], -2 * far_peak(line), 2 * far_peak(line)))
    assert share_unmoved(picks, line) > 0.9
    assert depth == clean_depth(line)
    assert "cross-talk" not in said


@pytest.mark.parametrize(("shot", "shift"), [(1, 0.07), (1, -0.07), (3, 0.07), (3, -0.07)])
def test_one_shot_triggered_70_ms_off(tmp_path, line, shot, shift):
    traces, rows = line[0].copy(), line[2]["shot"] == shot
    traces[rows] = np.roll(traces[rows], round(shift / line[1].step), axis=1)
    _, depth, said = process(tmp_path, line, traces)
    source = f"{line[2]['source_distance'][rows][0]:g} m"
    if (shot, shift) == (3, -0.07):  # all the middle shot's first breaks came before its record began
        assert f"the shots at {source} gave few picks or none (the record begins after" in said
    else:
        assert f"corrected: {source}" in said
        assert depth == clean_depth(line)


@pytest.mark.parametrize(("unit", "scale"), [("FEET", 1 / 0.3048), ("CENTIMETERS", 100)])
def test_other_units_and_a_month_first_date(tmp_path, line, unit, scale):
    picks, _, _ = process(tmp_path, line, line[0], scale, common={"UNITS": unit, "ACQUISITION_DATE": "12/31/2019"})
    assert share_unmoved(picks, line) == 1


@pytest.mark.parametrize(("source", "fault"), [(0, ""), (60, "source-misplaced")])
def test_slow_ground_roll_does_not_make_a_source_seem_misplaced(source, fault):
    """The nearest traces ring on with it, so their energy comes late."""
    time, places = velan.Axis(1000, 0, 0.0005), 4.0 * np.arange(1, 25)
    reach = np.abs(places - source)[:, None] + 1
    traces = np.exp(-(((time.values - 0.15 - reach / 900) / 0.02) ** 2)) / reach
    traces += 30 * np.exp(-(((time.values - 0.4) / 0.05) ** 2) - reach / 4)
    traces *= np.sin(2 * np.pi * 50 * time.values)
    assert _fault_of_positions(traces, time, places, places, np.arange(1, 25)) == fault
