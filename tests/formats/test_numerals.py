"""Text tables as crews type them: angles, thousands, units, and no heading."""

import numpy as np
import pytest
import velan


@pytest.fixture
def read(tmp_path):
    def read(text, kind="stations"):
        (tmp_path / "a").write_text(text, "utf-8")
        return velan.read_table(tmp_path / "a", kind)

    return read


@pytest.mark.parametrize(
    "text",
    [
        "lat;lon\n53°12'30\"N;0°04'30\"W",
        "lat;lon\n53° 12′ 30.0″ N;0º 4’ 30'' w",
        "lat;lon\nN53 12.5;W000 04.500",
        "lat;lon\n53°12,5';-0°4,5'",
        "lat,lon\n53:12:30,−0:04:30",
        "lat,lon\n53d12m30s,0d4m30sW",
        "lat,lon\n53-12-30N,0.075°W",
        "lat,lon\n5312.500N,00004.500W",
        "lat,NS,lon,EW\n53 12.5,N,0.075,W",
        "Latitude (°N),Longitude (°W)\n53.2083333333,0.075",
        "lat_deg,lat_min,lat_sec,lon_deg,lon_min,lon_sec\n53,12,30,-0,4,30",
        "x;y\n0°04.5'W;53°12.5'N",
    ],
)
def test_degrees_and_minutes(read, text):
    stations = read(text)
    assert (stations.latitude[0], stations.longitude[0]) == pytest.approx((53 + 12.5 / 60, -0.075), abs=1e-9)


@pytest.mark.parametrize(
    "text",
    [
        'x,y,z\n"451,200.5","5,206,300","1,061.25"',
        'x,y,z\n"4,51,200.5","52,06,300",1061.25',
        "x;y;z\n451.200,5;5.206.300;1061,25",
        "x;y;z\n451 200,5;5\u202f206\u202f300;1 061,25",
        "x\ty\tz\n451'200.5\t5’206’300\t1061.25",
    ],
)
def test_thousands(read, text):
    assert [values[0] for values in read(text).values()] == [451200.5, 5206300, 1061.25]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("lat,lon\n1°04'W,53°12'N", "not swapped"),
        ("lat,lon\n53°72'N,1°04'W", "no angle"),
        ("lat,lon\n-53°12'N,1°04'W", "no angle"),
        ('x,y\n"451,200","206,300"', "decimals or thousands"),
        ("x;y\n451.200;206300,5", "decimals or thousands"),
        ("x;y\n451,200.5;206300,5", "decimals or thousands"),
        ('x,z\n0,7.25\n1,"7,125"', "decimals or thousands"),
        ("x;y\n1,451,200.5;5.206.300", "decimals or thousands"),
        ("distance,elevation\n", "has no rows"),
        ("451200 206300\n451203 206300", "map coordinates"),
        ("distance,elevation,units\n0,1,m\n1,2,cubits", "cubits"),
    ],
)
def test_what_is_ambiguous_is_refused(read, text, cause):
    with pytest.raises(velan.VelanError, match=cause):
        read(text)


def test_a_ruled_row_is_no_station(read):
    assert list(read("```\nname,distance,z\n,-,-\na,0,1\n=====\n```").station) == ["a"]


def test_id_beside_name(read):
    stations = read("ID,Name,distance,z\n007,a,0,1")
    assert (stations.station[0], stations["id"][0]) == ("a", "007")


def test_map_coordinates_stay_in_their_unit_but_a_profile_does_not(read):
    assert [each[0] for each in read("x (ft),y (ft),z (ft)\n3127546,100,100").values()] == [3127546, 100, 30.48]
    assert [each[0] for each in read("x (ft),z (ft)\n100,100").values()] == [30.48, 30.48]
    assert [each[0] for each in read("distance,z (m),units\n100,100,ft").values()] == [30.48, 100]


def test_a_spread_needs_rows_and_a_result_does_not(read, data):
    with pytest.raises(velan.VelanError, match="has no rows"):
        velan.read_table(data / "awkward/empty-spread/spread.csv", "spread")
    assert not len(read("source_distance,receiver_distance,time\n", "picks").time)
    assert not len(read("line,distance,status\n", "review").line)


def test_a_surveyors_point_file(data):
    folder = data / "awkward/point-n-e-z"
    with pytest.warns(velan.VelanWarning, match="read as station, northing, easting, elevation"):
        stations = velan.read_table(folder / "stations.csv", "stations")
    refractors = velan.plusminus(velan.read_table(folder / "picks.csv", "picks"))[0]
    table = velan.watertable(refractors, stations=stations)
    assert table.water_elevation[table.distance == 30] == pytest.approx([97.0], abs=0.05)


@pytest.mark.parametrize(
    ("text", "columns", "is_assumed"),
    [
        ("0 451200 206300 9\n3 451203 206300 9", "distance easting northing elevation", False),
        ("101,451200,5206300,9,peg\n102,451203,5206300,9,peg", "station easting northing elevation description", True),
        ("G1 206300 451200 9\nG2 206300 451203 9", "station northing easting elevation", True),
        ("GPS\nWGS84\nA,1,17.1307,-91.6355\nA,24,17.1296,-91.6356", "line geophone latitude longitude", False),
        ("A,1,-91.6355,17.1307\nA,24,-91.6356,17.1296", "line geophone longitude latitude", False),
        ("A\t1\t53.2001\t-1.0701\t9\nA\t9\t53.2002\t-1.0711\t9", "line geophone latitude longitude elevation", True),
        ("53.2001 -1.0701\n53.2002 -1.0711", "latitude longitude", True),
    ],
)
def test_no_heading(read, text, columns, is_assumed):
    with velan.collect_findings() as found:
        assert list(read(text)) == columns.split()
    assert ("columns-assumed" in [each.code for each in found]) == is_assumed


def test_the_lake_crews_files(data):
    fixes = velan.read_table(data / "field/lake/SRT_GPS.txt", "stations")
    last = {name: values[-1] for name, values in fixes.items()}
    assert last == {"line": "TZI19-1", "geophone": 24, "latitude": 17.11681511, "longitude": -91.62562012}
    ground = velan.read_table(data / "field/lake/TZI19-1-topo-SRT.txt", "stations")
    np.testing.assert_equal([values[-1] for values in ground.values()], [24, 115, 0.8])
    assert list(ground) == ["geophone", "easting", "elevation"]
