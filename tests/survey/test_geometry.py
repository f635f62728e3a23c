import warnings

import numpy as np
import pytest
import velan
from lines import table
from pyproj import Geod
from seg2_writer import write_seg2
from velan.survey.stations import line_from

RECEIVERS = 2.0 * np.arange(24)
TIME = velan.Axis(1200, 0, 0.00025)
SHOT = velan.shotsynth(TIME, RECEIVERS, (400, 1700), sources=-2, depth=6, noise=0.02).traces


@pytest.mark.parametrize(
    ("traces", "words", "doubt"),
    [
        (SHOT[::-1], {}, "channels may run backwards"),
        (np.roll(SHOT, 400, axis=1), {}, "time zero"),
        (SHOT, {"DELAY": -0.05}, "before time zero"),
        (SHOT, {"DELAY": 0.01}, "delay=-0.01"),
        (SHOT, {"receivers": np.arange(1, 25), "source": 0}, "station numbers"),
        (SHOT, {"receivers": 0 * RECEIVERS, "source": 0}, "lack positions"),
        (SHOT, {"receivers": 1000 * RECEIVERS}, "too long"),
    ],
)
def test_doubts_are_reported(tmp_path, traces, words, doubt):
    with pytest.warns(velan.VelanWarning, match=doubt):
        velan.shotread(write_seg2(tmp_path / "1.dat", traces, **{"source": -2} | words))


@pytest.mark.parametrize("name", ["field/line-a", "field/line-b", "elastic/water/refraction.sgy"])
def test_good_records_raise_no_doubt(data, name):
    with warnings.catch_warnings(record=True) as raised:
        warnings.simplefilter("always")
        velan.shotread(data / name)
    assert not raised


def test_the_cures_work(tmp_path):
    path = write_seg2(tmp_path / "1.dat", SHOT[::-1], source=-2, DELAY=0.3)
    spread = table(file=["1.dat"], source_distance=[-2], first_receiver=[46], spacing=[-2])
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        _, time, geometry = velan.shotread(path, spread=spread, delay=0)
    assert time.origin == 0
    np.testing.assert_array_equal(geometry["offset"], RECEIVERS[::-1] + 2)


def test_degrees_become_ground_distance(tmp_path):
    east, north, _ = Geod(ellps="WGS84").fwd([11.9] * 25, [55.4] * 25, [30] * 25, [0, *(RECEIVERS + 2)])
    places = [f"{x:.9f} {y:.9f}" for x, y in zip(east, north, strict=True)]
    geometry = velan.shotread(write_seg2(tmp_path / "1.dat", SHOT, places[0], places[1:])).geometry
    np.testing.assert_allclose(geometry["offset"], RECEIVERS + 2, atol=0.01)


def test_distances_that_contradict_coordinates(data):
    with pytest.warns(velan.VelanWarning, match="contradict their coordinates"):
        line_from(velan.read_table(data / "published/newburgh-stations.csv", "stations"))


@pytest.mark.parametrize("by", ["midpoint", "offset", "shot", "receiver"])
@pytest.mark.parametrize("combine", [1, 3])
def test_sorting_puts_each_trace_in_its_bins(by, combine):
    geometry = velan.shotsynth(TIME, RECEIVERS, 400, sources=(-2, 10, 24)).geometry
    sources, receivers = geometry["source_distance"], geometry["receiver_distance"]
    keys = {
        "midpoint": (sources + receivers) / 2,
        "offset": receivers - sources,
        "shot": geometry["shot"],
        "receiver": receivers,
    }[by]
    gathers, offsets, mask, axis = velan.cmpsort(np.arange(72.0)[:, None], geometry, by=by, combine=combine)
    for gather, distances, live, centre in zip(gathers, offsets, mask, axis.values, strict=True):
        rows = gather[live, 0].astype(int)
        assert sorted(rows) == list(np.flatnonzero(np.abs(keys - centre) < combine * axis.step / 2))
        np.testing.assert_array_equal(distances[live], (receivers - sources)[rows])
