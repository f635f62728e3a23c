import numpy as np
import pytest
import velan
from lines import GRID_STATIONS, refractor_table, table


def reflector(depth, error=0.8, speed=800, distances=(0, 25, 50), **more):
    same = {"depth": depth, "depth_error": error, "velocity_above": speed}
    return table(distance=distances, **{name: [value] * len(distances) for name, value in same.items()}, **more)


def test_agreeing_depths_are_weighted_by_their_errors():
    result = velan.watertable(refractor_table(error=0.4), reflectors=reflector(9))
    assert (result["depth"][0], result["depth_error"][0]) == pytest.approx((8.2, 0.358), abs=0.001)
    assert (result["method"][0], result["method"][-1], result["depth"][-1]) == (
        "refraction+reflection",
        "refraction",
        8,
    )
    assert set(result["interpretation"]) == {"possible"}


def test_disagreement_is_flagged_and_covered():
    with pytest.warns(velan.VelanWarning, match="disagree"):
        result = velan.watertable(refractor_table(), reflectors=reflector(13, speed=450))
    assert (result["depth"][0], result["depth_error"][0]) == (8, 5)
    assert "disagrees" in result["evidence"][0]


@pytest.mark.parametrize(("depth", "verdict"), [(20, "rock"), (12, "possible")])
def test_a_reflector_and_fast_rock(depth, verdict):
    assert (
        velan.watertable(refractor_table((800, 4500), (20,)), reflectors=reflector(depth))["interpretation"][0]
        == verdict
    )


def test_a_reflector_that_disagrees_is_doubted_where_it_stands_alone():
    result = velan.watertable(refractor_table(), reflectors=reflector(18, speed=450, distances=(60, 80, 100, 120)))
    assert (result["method"][-1], result["depth_error"][-1]) == ("reflection", 10)


def test_a_boundary_under_the_water_table_is_no_rival():
    result = velan.watertable(refractor_table(), reflectors=reflector(30, speed=1300))
    assert (result["depth"][0], result["depth_error"][0]) == (8, 0.4)


def test_the_lines_are_matched_on_the_map():
    elsewhere = reflector(9, distances=(0, 10), easting=[463048, 463054], northing=[367564, 367572])
    result = velan.watertable(refractor_table(), reflectors=elsewhere, stations=GRID_STATIONS)
    assert list(result["distance"][result["method"] != "refraction"]) == [70, 80, 90]


def test_a_reflector_alone():
    np.testing.assert_array_equal(velan.watertable(None, reflectors=reflector(9))["depth"], 9)
