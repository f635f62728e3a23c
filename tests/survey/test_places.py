"""Units, station numbers, tapes, GPS lists and coordinate systems."""

import warnings
from pathlib import Path

import numpy as np
import pyproj
import pytest
import velan
from lines import flat_picks, refractor_table, table
from seg2_writer import write_seg2
from velan.survey.checks import check_survey
from velan.survey.crs import ground_metres

TIME = velan.Axis(600, 0, 0.00025)


@pytest.fixture
def awkward(data):
    return data / "awkward"


def quietly(function, *arguments, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("error", velan.VelanWarning)
        return function(*arguments, **options)


def layers_of(survey):
    found = velan.plusminus(velan.firstbreak(survey)).refractors
    return np.median(found.depth), np.median(found.velocity)


def test_station_numbers_are_suspected_and_can_be_given_a_spacing(awkward):
    with pytest.warns(velan.VelanWarning, match="station numbers; give .* spacing="):
        velan.shotread(awkward / "station-numbers/rec")
    survey = quietly(velan.shotread, awkward / "station-numbers/rec", spacing=2)
    assert layers_of(survey) == pytest.approx((6, 3600), rel=0.08)


def record(tmp_path, receivers, source, **words):
    traces = velan.shotsynth(TIME, np.arange(2.0, 50, 2), [500, 1700], depth=5, noise=0.02).traces
    return write_seg2(tmp_path / "1.dat", traces, receivers=receivers, source=source, **words)


def test_stations_that_count_from_101_meet_a_table_of_their_numbers(tmp_path):
    path, levels = record(tmp_path, 101.0 + np.arange(24), 100), table(station=["101", "124"], elevation=[50.0, 52.3])
    geometry = quietly(velan.shotread, path, spacing=2, stations=levels).geometry
    np.testing.assert_allclose(geometry.receiver_distance, 2 * np.arange(24))
    np.testing.assert_allclose(geometry.receiver_elevation, 50 + 0.1 * np.arange(24))


def test_feet_are_stated_once_for_the_headers_and_the_tables(tmp_path):
    path = record(tmp_path, 10.0 * np.arange(24), -10, UNITS="METERS")
    geometry = velan.shotread(path, units="ft", stations=table(distance=[0, 230], elevation=[100, 110])).geometry
    assert (geometry.receiver_distance[-1], geometry.receiver_elevation[-1]) == pytest.approx((70.104, 33.528))


def test_a_heading_that_states_its_unit_is_not_converted_twice(tmp_path):
    (tmp_path / "s.csv").write_text("distance (ft),elevation (m)\n0,100\n230,110\n")
    stations = velan.read_table(tmp_path / "s.csv", "stations")
    geometry = velan.shotread(record(tmp_path, 10.0 * np.arange(24), -10), units="ft", stations=stations).geometry
    assert geometry.receiver_elevation[-1] == pytest.approx(110)


def test_the_air_wave_betrays_feet():
    survey = velan.shotsynth(TIME, np.arange(2.0, 50, 2), [500, 1700], depth=5, air=0.0, noise=0.001)
    geometry = survey.geometry | {"file": np.full(24, "a"), "live": np.ones(24)}
    lags = (TIME.values - geometry["offset"][:, None] / 340).clip(0)
    roll = np.sin(2 * np.pi * 25 * (TIME.values - geometry["offset"][:, None] / 200)) * (TIME.values > 0.02)
    traces = survey.traces + np.abs(survey.traces).max() * (
        0.2 * roll + 0.03 * np.sin(2500 * lags) * np.exp(-200 * lags)
    )
    quietly(check_survey, velan.Survey(traces, TIME, geometry))
    with pytest.warns(velan.VelanWarning, match="units=ft"):
        check_survey(velan.Survey(traces, TIME, geometry | {"offset": geometry["offset"] / 0.3048}))


def test_a_second_coordinate_that_is_a_height(awkward):
    with pytest.warns(velan.VelanWarning, match="looks like a height"):
        geometry = velan.shotread(awkward / "seg2-x-z/rec").geometry
    assert (geometry.receiver_distance.max(), geometry.receiver_elevation.max()) == (69, 106.9)


def test_a_slanting_line_on_a_local_grid_stays_a_map(tmp_path):
    along = 2.0 * np.arange(24)
    path = record(tmp_path, [f"{100 + 0.8 * each:g} {50 + 0.6 * each:g}" for each in along], "98.4 48.8")
    np.testing.assert_allclose(quietly(velan.shotread, path).geometry.receiver_distance, along, atol=0.01)


@pytest.mark.parametrize("stray", ["0 0", "5500000 500000"])
def test_a_trace_without_a_position_costs_only_itself(tmp_path, stray):
    places = [f"{500000 + 2 * each} 5500000" for each in range(24)]
    with pytest.warns(velan.VelanWarning, match="channel 8 .*far from the line"):
        geometry = velan.shotread(record(tmp_path, [*places[:7], stray, *places[8:]], "499998 5500000")).geometry
    np.testing.assert_allclose(geometry.offset, np.where(np.arange(24) == 7, np.nan, 2.0 + 2 * np.arange(24)))


def water_from(folder, **options):
    picks, stations = (
        velan.read_table(folder / "picks.csv", "picks"),
        velan.read_table(folder / "stations.csv", "stations"),
    )
    return velan.watertable(velan.plusminus(picks, stations=stations).refractors, stations=stations, **options)


def test_a_gps_list_that_starts_at_a_shot(awkward):
    water = water_from(awkward / "stations-start-at-shot", crs="EPSG:27700")
    assert (water.easting[0], water.water_elevation[0]) == pytest.approx((451200, 94), abs=0.1)


def test_a_gps_list_that_is_longer_than_the_line_and_fits_nowhere():
    fixes = table(easting=[451185.0, 451233, 451304], northing=[206300.0] * 3)
    with pytest.warns(velan.VelanWarning, match="span 119 m"):
        velan.watertable(refractor_table(), stations=fixes)


def test_coordinates_show_that_a_slope_was_taped(awkward):
    with pytest.warns(velan.VelanWarning, match="taped along the slope"):
        water = water_from(awkward / "taped-slope")
    assert (np.median(water.depth), np.median(water.velocity_below)) == pytest.approx((6.21, 1800), rel=0.01)
    assert water.easting[-1] - 451200 == pytest.approx(water.distance[-1], abs=0.02)


def test_a_taped_slope_can_be_stated(awkward, tmp_path):
    picks, stations = (velan.read_table(awkward / f"taped-slope/{name}.csv") for name in ("picks", "stations"))
    picks, stations = velan.positions(picks, {name: stations[name] for name in ("distance", "elevation")}, taped=True)
    assert np.median(velan.plusminus(picks, stations=stations).refractors.depth) == pytest.approx(6.21, rel=0.01)
    slope = table(distance=[-10, 50], elevation=[0, 36])
    offsets = velan.shotread(record(tmp_path, 2.0 * np.arange(24), -2), stations=slope, taped=True).geometry.offset
    np.testing.assert_allclose(offsets, 1.6 * np.arange(1, 25), atol=0.002)


def test_velans_own_picks_are_not_converted_again():
    picks = flat_picks()
    picks |= {name: np.ones(len(picks["time"])) for name in ("shot", "offset", "time_error")}
    assert np.array_equal(velan.positions(picks, units="ft").picks.receiver_distance, picks["receiver_distance"])


@pytest.mark.parametrize("crs", ["EPSG:2277", None])
def test_a_map_in_feet_keeps_its_feet_and_the_line_its_metres(awkward, crs):
    survey = quietly(velan.shotread, awkward / "records/stateplane-feet.sgy", crs=crs)
    layers = velan.plusminus(velan.firstbreak(survey)).refractors
    water = quietly(velan.watertable, layers, stations=survey.geometry, crs="EPSG:2277")
    assert water.easting[0] == pytest.approx(3127546, abs=1)
    assert (water.distance[-1], np.median(water.depth)) == pytest.approx((46, 5), abs=0.4)


def test_stations_in_feet_without_distances():
    fixes = table(easting=[3127546.0, 3127546 + 90 / 0.3048006], northing=[10082681.0] * 2, elevation=[50.0, 59])
    water = quietly(
        velan.watertable, refractor_table() | {"elevation": np.full(10, np.nan)}, stations=fixes, crs="EPSG:2277"
    )
    np.testing.assert_allclose(water.elevation, 50 + np.arange(10), atol=0.01)


def test_web_mercator_is_not_metres(awkward):
    stations = velan.read_table(awkward / "records/stations-webmercator.csv", "stations")
    geometry = quietly(velan.shotread, awkward / "records/seg2-plain", stations=stations, crs="EPSG:3857").geometry
    assert geometry.receiver_elevation.max() == pytest.approx(109.2, abs=0.03)
    assert geometry.receiver_easting.max() == pytest.approx(stations.easting[-1], abs=0.3)


@pytest.mark.parametrize(("crs", "point"), [(3857, (10, 55)), (2277, (-97.7, 30.3)), (3035, (25, 65))])
def test_ground_metres_against_the_geodesic(crs, point):
    other = pyproj.Geod(ellps="WGS84").fwd(*point, 40, 200)[:2]
    points = np.transpose(
        pyproj.Transformer.from_crs(4326, crs, always_xy=True).transform(*zip(point, other, strict=True))
    )
    assert np.hypot(*ground_metres(points, pyproj.CRS(crs))[1]) == pytest.approx(200, abs=0.4)


@pytest.mark.parametrize("crs", [None, "EPSG:32760"])
def test_a_line_across_the_antimeridian(awkward, tmp_path, crs):
    stations = velan.read_table(awkward / "records/stations-antimeridian.csv", "stations")
    geometry = velan.shotread(awkward / "records/seg2-plain", stations=stations).geometry
    water = velan.watertable(refractor_table(distances=range(0, 48, 2)), stations=geometry, crs=crs)
    assert np.all((np.abs(water.longitude) > 179.999) & (np.abs(water.longitude) <= 180))
    velan.surveymap(tmp_path / "a.gpkg", water, crs=crs)
    import pyogrio

    west, _, east, _ = pyogrio.read_info(tmp_path / "a.gpkg", layer="lines")["total_bounds"]
    assert east - west == pytest.approx(46 if crs else 0.00043, rel=0.02)


def test_a_transform_with_no_datum_shift_is_warned_of():
    fixes = table(distance=[0, 90], longitude=[-1.07, -1.06865], latitude=[53.2, 53.2])
    quietly(velan.watertable, refractor_table(), stations=fixes, crs="EPSG:27700")
    with pytest.warns(velan.VelanWarning, match="no shift from WGS 84"):
        velan.watertable(refractor_table(), stations=fixes, crs="+proj=utm +zone=30 +ellps=clrk66 +units=m")


@pytest.mark.parametrize("way", [1, -1])
def test_gps_fixes_by_geophone_number_place_the_whole_line(tmp_path, way):
    fixes = table(geophone=[1, 7, 24], easting=[451200.0, 451212, 451246], northing=[206300.0] * 3)
    path = record(tmp_path, (2.0 * np.arange(24))[::way], -2 if way > 0 else 48)
    np.testing.assert_allclose(
        quietly(velan.shotread, path, stations=fixes).geometry.receiver_easting, 451200 + 2 * np.arange(24)
    )


def test_the_lake_is_placed_by_the_crews_own_files(data, shell):
    lake = data / "field/lake"
    read = f"sfshotread {lake}/records/1.dat stations={lake}/TZI19-1-topo-SRT.txt,{lake}/SRT_GPS.txt geometry=g.csv"
    assert "say which one this is with line=" in shell(f"{read} > a.rsf", fails=True).stderr
    shell(f"{read} line=tzi19-1 > a.rsf")
    geometry = velan.read_table("g.csv")
    assert geometry["receiver_elevation"][[7, 23]].tolist() == [2.5, 0.8]
    assert (geometry["receiver_longitude"][11], geometry["receiver_latitude"][11]) == (-91.62601, 17.11717)


@pytest.mark.slow
def test_picks_in_feet_with_two_tables_of_stations(shell):
    picks = flat_picks()
    velan.write_table("p.csv", {name: each / (1 if name == "time" else 0.3048) for name, each in picks.items()})
    Path("levels.csv").write_text("x,z\n0,100\n310,100\n")
    Path("a gps.csv").write_text("geophone,easting,northing,elevation\n1,463000,367500,33\n48,463094,367500,28\n")
    shell("velan run a picks=p.csv 'stations=levels.csv,a gps.csv' units=ft crs=EPSG:27700")
    water = velan.read_table("a/watertable.csv")
    np.testing.assert_allclose(water["water_elevation"], 30.48 - 8, atol=0.5)
    np.testing.assert_allclose(water["easting"], 463000 + 2 * np.arange(48), atol=0.01)
    Path("a gps.csv").write_text("geophone,easting,northing\n1,464000,367500\n48,464094,367500\n")
    shell("velan run a")
    assert velan.read_table("a/watertable.csv")["easting"][0] == 464000
