import numpy as np
import pytest
import velan
from hypothesis import given
from hypothesis import strategies as st
from lines import flat_picks, table

STATIONS = {"distance": [0, 10.5], "elevation": [65.25, 66]}


@pytest.mark.parametrize(
    "content",
    [
        b"distance,elevation\n0,65.25\n10.5,66\n",
        b"0 65.25\r\n10.5\t66",
        "Line 1\n\nDistance (m);Z\n0;65,25\n\n10,5;66\n".encode("utf-16"),
        b"\xef\xbb\xbfELEV,distance_km\r65.25,0\r66,0.0105\r",
    ],
)
def test_stations_as_people_save_them(tmp_path, content):
    (tmp_path / "a").write_bytes(content)
    read = velan.read_table(tmp_path / "a", "stations")
    assert {name: pytest.approx(list(values)) for name, values in read.items()} == STATIONS


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "empty"),
        ("a,b\n1,2\n", "lacks the columns"),
        ("distance,elevation\n0,high\n", "line 2"),
        ("distance,elevation\n0,1,2\n", "3 values"),
    ],
)
def test_bad_tables_name_the_cause(tmp_path, content, cause):
    (tmp_path / "a").write_text(content)
    with pytest.raises(velan.VelanError, match=cause):
        velan.read_table(tmp_path / "a", "stations")


@pytest.mark.parametrize("suffix", ["csv", "rsf"])
@given(name=st.text(st.sampled_from("aé#=+-@'\",;$|\\ 1\n"), min_size=1).map(str.strip).filter(bool))
def test_text_and_northings_survive(tmp_path_factory, suffix, name):
    path = tmp_path_factory.getbasetemp() / f"holes.{suffix}"
    velan.write_table(
        path, table(name=[name, "b"], easting=[566247.123, 1], northing=[7632624.456, 2], depth=[np.nan, 0])
    )
    read = velan.read_table(path, "boreholes")
    assert list(read["name"]) == [name, "b"]
    np.testing.assert_allclose([read["northing"], read["depth"]], [[7632624.456, 2], [np.nan, 0]], rtol=0, atol=1e-4)


def test_a_spreadsheet_will_not_run_our_text(tmp_path):
    velan.write_table(tmp_path / "a.csv", table(name=["=1+1"], depth=[np.nan]))
    assert (tmp_path / "a.csv").read_text() == "name,depth\n'=1+1,\n"


def test_sgt_round_trip(tmp_path):
    picks = flat_picks()
    velan.write_table(tmp_path / "a.sgt", picks)
    for name, values in velan.read_table(tmp_path / "a.sgt").items():
        np.testing.assert_allclose(values, picks[name])


def test_seisimager_picks(data):
    """Against the same traces' other picking, which is in another format."""
    tables = [
        velan.read_table(data / "field/line-a" / name, "picks") for name in ("field_example_01.sgt", "pick_comp.vs")
    ]
    first, second = (each["time"][np.lexsort((each["receiver_distance"], each["source_distance"]))] for each in tables)
    assert np.median(np.abs(first - second)) < 0.001
