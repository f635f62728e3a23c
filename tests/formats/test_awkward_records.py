"""Records as crews bring them: what the formats say, which traces count, and opposite blows."""

import struct

import numpy as np
import pytest
import velan
from lines import table
from seg2_writer import write_seg2
from segy_writer import segy_bytes
from velan.formats import records
from velan.formats.segyheaders import TFILE_COLUMNS

pytestmark = pytest.mark.filterwarnings("ignore::velan.VelanWarning")
TRACES = np.random.default_rng(1).integers(-999, 999, (6, 30))
GEOPHONES = 2.0 * np.arange(24)
TIME = velan.Axis(600, 0, 0.0005)
END_TEXT = "((SEG: EndText))".ljust(3200)


@pytest.fixture
def awkward(data):
    return data / "awkward/records"


@pytest.fixture
def segy(tmp_path):
    def write(*parts, after=b"", **keys):
        (tmp_path / "1.sgy").write_bytes(segy_bytes(*parts, **keys) + after)
        return tmp_path / "1.sgy"

    return write


def read(path, **keys):
    """The survey, and its findings by their codes."""
    with velan.collect_findings() as found:
        survey = velan.shotread(path, **keys)
    return survey, {finding.code: finding for finding in found}


def spread_of(*files, source=-2):
    return table(
        file=files, source_distance=[source] * len(files), first_receiver=[0] * len(files), spacing=[2] * len(files)
    )


def labelled(path, traces, labels, receivers, key="RECEIVER", **words):
    """A SEG-2 file in which each trace has its own value of one keyword."""
    content = write_seg2(path, traces, receivers=receivers, **{key: "#" * 30}, **words).read_bytes()
    for label in labels:
        content = content.replace(b"#" * 30, label.ljust(30).encode(), 1)
    path.write_bytes(content)
    return path


# Which traces count


@pytest.mark.parametrize(
    "name", ["utm-east-west-aux.sgy", "utm-aux-first.sgy", "arcsec-aux-first.sgy", "seg2-aux-first"]
)
def test_auxiliary_traces_play_no_part_in_the_geometry(awkward, name):
    (_, _, geometry), said = read(awkward / name)
    plain = velan.shotread(awkward / "seg2-plain").geometry
    for column in ("shot", "receiver_distance", "offset"):
        np.testing.assert_allclose(geometry[column], plain[column], atol=0.15)
    np.testing.assert_array_equal(geometry["channel"], plain["channel"] + (name == "seg2-aux-first"))
    assert "auxiliary-traces" in said


@pytest.mark.parametrize("name", ["seg2-aux-first", "seg2-3c"])
@pytest.mark.parametrize("component", ["vertical", "crossline"])
def test_a_spread_starts_at_the_first_geophone_and_counts_only_geophones(awkward, name, component):
    geometry = velan.shotread(awkward / name / "0.dat", spread=spread_of("0.dat"), component=component).geometry
    np.testing.assert_array_equal(geometry["receiver_distance"], GEOPHONES)


@pytest.mark.parametrize("name", ["seg2-3c", "trid-3c.sgy"])
def test_three_components_give_the_depth_of_the_vertical_one(awkward, name):
    survey, said = read(awkward / name)
    refractor = velan.plusminus(velan.firstbreak(survey))[0]
    found = [np.nanmedian(refractor[column]) for column in ("depth", "velocity_above", "velocity")]
    assert found == pytest.approx([5, 500, 1700], rel=0.06)
    assert said["other-components"].values["count"] == 144


@pytest.mark.parametrize(
    ("name", "component", "first"),
    [
        ("seg2-3c", "inline", 2),
        ("seg2-3c", "crossline", 3),
        ("trid-3c.sgy", "crossline", 2),
        ("trid-3c.sgy", "inline", 3),
    ],
)
def test_a_component_can_be_chosen(awkward, name, component, first):
    geometry = velan.shotread(awkward / name, component=component).geometry
    np.testing.assert_array_equal(geometry["channel"], np.tile(first + 3 * np.arange(24), 3))


def test_auxiliary_and_horizontal_codes_are_not_live(awkward):
    geometry = velan.shotread(awkward / "trid-aux.sgy").geometry
    np.testing.assert_array_equal(geometry["channel"][geometry["live"] > 0], np.arange(8, 25))


def test_a_makers_own_words_for_components(data):
    path = data / "field/oddities/no-terminator.dat"
    assert {"only-horizontal"} <= set(read(path)[1])
    np.testing.assert_array_equal(read(path, component="crossline")[0].geometry["channel"], np.arange(2, 97, 3))


@pytest.mark.parametrize(
    ("codes", "channels", "distances"),
    [
        ([13, 12, 13, 2, 13, 12], [2, 4, 6], [0, 2, 4]),  # a dead vertical keeps its place
        ([12, 13, 12, 2, 12, 13], [1, 3, 5], [0, 2, 4]),
        ([13, 13, 13, 12, 2, 12], [4, 5, 6], [0, 2, 4]),
        ([1, 1, 4, 1, 1, 5], [1, 2, 4, 5], [0, 2, 4, 6]),
        ([3, 1, 3, 1, 1, 1], [2, 4, 5, 6], [0, 4, 6, 8]),
        ([11, 12, 11, 12, 11, 12], [2, 4, 6], [0, 2, 4]),
    ],
)
def test_any_order_of_channels_on_a_spread(segy, codes, channels, distances):
    geometry = velan.shotread(segy(TRACES, heads={29: ("h", codes)}), spread=spread_of("1.sgy")).geometry
    assert (geometry["channel"].tolist(), geometry["receiver_distance"].tolist()) == (channels, distances)


@pytest.mark.parametrize(("lost", "distances"), [(0, [2, 4]), (1, [0, 2, 4]), (2, [0, 4])])
def test_a_damaged_trace_among_components_moves_no_other(tmp_path, lost, distances):
    path = labelled(tmp_path / "1.dat", TRACES, ["VERTICAL_GEOPHONE", "SH_HORIZONTAL_GEOPHONE"] * 3, [0] * 6)
    content = bytearray(path.read_bytes())
    content[struct.unpack_from("<I", content, 32 + 4 * lost)[0]] = 0
    path.write_bytes(content)
    assert velan.shotread(path, spread=spread_of("1.dat")).geometry["receiver_distance"].tolist() == distances


def test_a_dead_trace_with_a_blank_header_makes_no_shot(segy):
    heads = {9: ("i", [1, 1, 1, 0, 2, 2]), 29: ("h", [1, 1, 1, 2, 1, 1]), 13: ("i", [1, 2, 3, 0, 2, 3])}
    heads |= {73: ("i", [9, 9, 9, 0, 15, 15]), 81: ("i", [10, 12, 14, 0, 12, 14])}
    geometry = velan.shotread(segy(TRACES, heads=heads)).geometry
    assert geometry["shot"].tolist() == [1, 1, 1, 2, 2, 2]
    np.testing.assert_array_equal(geometry["offset"], [1, 3, 5, np.nan, -3, -1])


def test_horizontal_records_are_used_alone_but_not_beside_vertical_ones(tmp_path):
    write_seg2(tmp_path / "s.dat", TRACES, RECEIVER="SH_HORIZONTAL_GEOPHONE 1")
    assert "only-horizontal" in read(tmp_path)[1]
    assert "component-replaced" in read(tmp_path, component="inline")[1]
    write_seg2(tmp_path / "p.dat", TRACES, RECEIVER="VERTICAL_GEOPHONE")
    survey, said = read(tmp_path)
    assert (set(survey.geometry["file"]), said["files-without-component"].values["files"]) == ({"p.dat"}, ["s.dat"])
    with pytest.raises(velan.VelanError, match="no crossline traces, only vertical ones;"):
        velan.shotread(tmp_path / "p.dat", component="crossline")


def test_unlabelled_components_draw_a_warning(tmp_path):
    assert "positions-shared" in read(write_seg2(tmp_path / "1.dat", TRACES, receivers=[0, 0, 0, 2, 2, 2]))[1]


def test_a_tfile_keeps_a_row_for_every_trace(tmp_path):
    headers = np.zeros((4, 91), int)
    for key, values in {"code": [4, 12, 13, 12], "source_x": [0, 8, 8, 8], "receiver_x": [0, 10, 10, 12]}.items():
        headers[:, TFILE_COLUMNS[key]] = values
    velan.write_rsf(tmp_path / "t.rsf", headers)
    geometry = velan.read_table(tmp_path / "t.rsf")
    np.testing.assert_array_equal([geometry["offset"], geometry["live"]], [[np.nan, 2, np.nan, 4], [0, 1, 0, 1]])


@pytest.mark.parametrize("size", [1e4, 1e12, 1e37])
def test_a_trace_of_garbage_costs_only_itself(tmp_path, size):
    traces = velan.shotsynth(TIME, GEOPHONES, [500, 1700], depth=5, sources=-2, noise=0.01).traces
    spoilt = traces.copy()
    spoilt[7] = size * np.random.default_rng(0).normal(size=TIME.count)
    survey, said = read(write_seg2(tmp_path / "1.dat", spoilt, -2, step=TIME.step))
    assert said["garbage-samples"].values == {"traces": "channel 8 (1.dat)"}
    assert np.flatnonzero(survey.geometry["live"] == 0).tolist() == [7]
    np.testing.assert_array_equal(np.delete(survey.traces, 7, 0), np.delete(traces, 7, 0))


@pytest.mark.parametrize("row", [0, 3, 5])
def test_a_segy_trace_of_random_bytes_costs_only_itself(segy, row):
    path = segy(TRACES)
    content = bytearray(path.read_bytes())
    content[3600 + 360 * row : 3960 + 360 * row] = np.random.default_rng(row).bytes(360)
    path.write_bytes(content)
    (traces, time, geometry), said = read(path)
    assert said["garbage-headers"].values["traces"] == [row + 1]
    assert (time.count, set(geometry["shot"])) == (30, {1})
    np.testing.assert_array_equal(traces[geometry["live"] > 0], np.delete(TRACES, row, 0))
    np.testing.assert_array_equal(np.delete(geometry["offset"], row), np.delete(1 + GEOPHONES[:6], row))


# Blows


def waves(velocities, source, **keys):
    return velan.shotsynth(TIME, GEOPHONES, velocities, depth=5, sources=source, **keys).traces


def noise(seed):
    return np.random.default_rng(seed).normal(size=(24, TIME.count))


def test_left_and_right_blows_are_subtracted(data):
    folder = data / "awkward/left-right-blows/rec"
    survey, said = read(folder, stack=True)
    left, right = (velan.shotread(folder / name).traces for name in ("1L.dat", "1R.dat"))
    np.testing.assert_allclose(survey.traces, (left - right) / 2, atol=0.01 * np.abs(left).max())
    assert said["blows-subtracted"].values == {"sources": [-1.5]}
    assert len(velan.firstbreak(survey)["time"]) == 24


@pytest.mark.parametrize("form", ["three components", "horizontal", "unlabelled"])
@pytest.mark.parametrize("leak", [0.3, 1.5])
def test_shear_picks_from_raw_blows(tmp_path, form, leak):
    """The P waves that leak into the horizontal geophones come first, and the blows differ in number and strength."""
    for source in (-2, 48):
        shear, compression = waves([200, 500], source, frequency=40), waves([500, 1700], source, frequency=80)
        compression *= shear.std() / compression.std()
        for blow, (side, strength) in enumerate([(1, 1.0), (1, 0.8), (-1, 1.5)]):
            across = strength * (side * shear + leak * compression) + 0.002 * shear.std() * noise(blow)
            path, keys = tmp_path / f"{source}-{blow}.dat", {"source": source, "step": TIME.step}
            if form == "three components":
                labels = np.repeat(["VERTICAL_GEOPHONE", "SV_HORIZONTAL_GEOPHONE", "SH_HORIZONTAL_GEOPHONE"], 24)
                labelled(path, np.vstack([compression, compression, across]), labels, np.tile(GEOPHONES, 3), **keys)
            else:
                write_seg2(
                    path, across, **keys, **{"RECEIVER": "SH_HORIZONTAL_GEOPHONE"} if form == "horizontal" else {}
                )
    picks = velan.firstbreak(velan.shotread(tmp_path, component="crossline", stack=True))
    reach = np.abs(picks["offset"])
    misses = picks["time"] - np.minimum(reach / 200, reach / 500 + 10 * np.sqrt(200**-2 - 500**-2))
    assert len(misses) >= 46
    assert np.quantile(np.abs(misses), 0.9) < 0.002


@pytest.mark.parametrize("component", ["vertical", "crossline"])
@pytest.mark.parametrize(("lag", "hum"), [(0, 0), (16, 0), (0, 1)])
def test_repeated_blows_add_though_mistimed_by_half_a_period_or_under_opposite_hum(tmp_path, component, lag, hum):
    shot = waves([500, 1700], -2, frequency=60)
    mains = hum * shot.std(axis=1, keepdims=True) * 2 * np.sin(2 * np.pi * 50 * TIME.values)
    blows = [shot + mains, np.roll(shot, lag, axis=1) - mains]
    for number, blow in enumerate(blows):
        write_seg2(tmp_path / f"{number}.dat", blow, -2, step=TIME.step)
    survey, said = read(tmp_path, stack=True, component=component)
    np.testing.assert_allclose(survey.traces, np.mean(blows, axis=0), atol=1e-6 * shot.max())
    assert ("blows-unlike" in said) == bool(lag)


@pytest.mark.parametrize(("is_reversed", "level"), [(False, 5), (True, 0.01)])
def test_headers_tell_the_sides_only_where_the_traces_cannot(tmp_path, is_reversed, level):
    shot = waves([200, 500], -2)
    shot /= shot.std(axis=1, keepdims=True)
    write_seg2(tmp_path / "1.dat", shot + level * noise(1), SOURCE="HAMMER LEFT")
    write_seg2(tmp_path / "2.dat", (shot if is_reversed else -shot) + level * noise(2), SOURCE="HAMMER RIGHT")
    assert np.mean(velan.shotread(tmp_path, stack=True).traces * shot) == pytest.approx(1, abs=0.1)


def test_opposite_blows_in_one_file_without_record_numbers(segy):
    path = segy(np.vstack([TRACES, -TRACES]), heads={9: ("i", 0), 81: ("i", [0, 2, 4, 6, 8, 10] * 2)})
    np.testing.assert_allclose(velan.shotread(path, stack=True).traces, TRACES, rtol=1e-6)


def test_a_record_counts_by_its_number_of_blows(tmp_path):
    write_seg2(tmp_path / "1.dat", 3 * TRACES, STACK=3)
    write_seg2(tmp_path / "2.dat", 5 * TRACES, STACK=1)
    np.testing.assert_allclose(velan.shotread(tmp_path, stack=True).traces, 2 * TRACES, rtol=1e-6)


# SEG-2


def test_datum(awkward):
    heights = velan.shotread(awkward / "seg2-datum").geometry["receiver_elevation"]
    np.testing.assert_allclose(heights[[0, 23]], [350, 349.08])


def test_a_datum_is_in_the_files_unit_and_serves_without_heights(tmp_path):
    geometry = velan.shotread(write_seg2(tmp_path / "1.dat", TRACES, common={"UNITS": "FEET", "DATUM": 1000})).geometry
    np.testing.assert_allclose([geometry["source_elevation"], geometry["receiver_elevation"]], 304.8)


def test_stack(awkward):
    peaks = np.abs(velan.shotread(awkward / "seg2-stack").traces).reshape(3, -1).max(axis=1)
    np.testing.assert_allclose(peaks, [0.28, 0.42, 0.28], atol=0.01)


@pytest.mark.parametrize("name", ["seg2-polarity", "weighting-factor.sgy", "format7-24bit.sgy"])
def test_traces_come_to_one_scale_and_polarity(awkward, name):
    traces = velan.shotread(awkward / name).traces
    plain = velan.shotread(awkward / "seg2-plain").traces[: len(traces)]
    scales = np.sum(traces * plain, axis=1) / np.sum(plain**2, axis=1)
    np.testing.assert_allclose(scales, np.median(scales) if "24bit" in name else 1, rtol=0.05)


def test_units_foot(data):
    geometry = velan.shotread(data / "awkward/units-word/rec").geometry
    np.testing.assert_allclose(np.diff(geometry["receiver_distance"][:24]), 3, atol=0.05)


@pytest.mark.parametrize(
    ("word", "metres"),
    [
        ("Metres", 1),
        ("ft.", 0.3048),
        ("INCHES", 0.0254),
        ("US SURVEY FEET", 1200 / 3937),
        ("NONE", None),
        ("CUBITS", None),
    ],
)
def test_unit_words(tmp_path, word, metres):
    path = write_seg2(tmp_path / "1.dat", TRACES, common={"UNITS": word})
    survey, said = read(path)
    assert records._read(path, "1.dat").unit == metres
    np.testing.assert_allclose(survey.geometry["receiver_distance"], GEOPHONES[:6] * (metres or 1), atol=1e-6)
    assert ("unit-unknown" in said and word in said["unit-unknown"].text) == (word == "CUBITS")


# SEG-Y


@pytest.mark.parametrize(
    "name",
    [
        *("rev1-variable-length", "count-only-in-traces", "rev1-extended-variable", "rev2-trace-extension"),
        *("rev2-trailer", "rev2-interval-only", "rev0-junk-3505", "format7-24bit"),
    ],
)
def test_every_layout_is_read(awkward, name):
    (traces, time, geometry), said = read(awkward / f"{name}.sgy")
    plain = velan.shotread(awkward / "seg2-plain")
    assert (time.step, len(traces) % 24) == (0.00025, 0)
    np.testing.assert_allclose(geometry["offset"][:24], plain.geometry["offset"][:24], atol=0.02)
    assert np.corrcoef(traces[:24, :256].ravel(), plain.traces[:24, :256].ravel())[0, 1] > 0.99
    assert not [finding for finding in said.values() if finding.level == "warning"]


def test_exact_interval_junk_scalar_and_ascii_text(awkward):
    assert velan.shotread(awkward / "rev2-interval-20.833us.sgy").time.step == pytest.approx(1 / 48000)
    assert velan.shotread(awkward / "rev0-junk-215.sgy").time.origin == -0.01
    assert "crs-in-header" in read(awkward / "ascii-epsg.sgy")[1]


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize(
    "keys",
    [
        {"binary": {3505: ("h", 2)}, "text": (2 * END_TEXT).encode(), "revision": 0},
        {"binary": {3505: ("h", -1)}, "text": ("((Note))".ljust(3200) + END_TEXT).encode("cp037")},
        {"binary": {3505: ("h", 1), 3269: ("I", 7), 3273: ("d", 9), 3507: ("H", 1), 3529: ("i", 1)}, "revision": 0},
        {"binary": {3521: ("Q", 3700)}, "text": bytes(100)},
        {"binary": {3507: ("I", 1)}, "extension": {}},
        {"binary": {3502: ("B", 1), 3507: ("H", 1), 3509: ("H", 9)}, "extension": {157: ("H", 1)}},
        {"binary": {3502: ("B", 1), 3509: ("H", 1)}},
        {"binary": {3529: ("i", -1)}, "after": ("((Note))".ljust(6400) + END_TEXT).encode()},
        {"binary": {3221: ("H", 120)}},  # a wrong length, which happens to fill the file too
        {"heads": {115: ("H", 0), 117: ("H", 0)}},
        {"heads": {115: ("H", 77)}},
    ],
)
def test_other_layouts(segy, order, keys):
    (traces, time, _), said = read(segy(TRACES, order=order, **{"revision": 2} | keys))
    np.testing.assert_array_equal(traces, TRACES)
    assert time.step == 0.00025
    assert "file-cut-short" not in said


def test_an_extension_overrides_the_trace_header(segy):
    extension = {113: ("d", 0.25 + GEOPHONES), 33: ("d", 101.5), 137: ("I", 70000), 145: ("d", 15.625)}
    long = np.random.default_rng(0).normal(size=(2, 70000)).astype("f4")
    traces, time, geometry = velan.shotread(segy(long, {3507: ("H", 1)}, extension=extension, revision=2))
    np.testing.assert_array_equal(traces, long)
    assert (time.step, geometry["offset"].tolist(), geometry["receiver_elevation"][0]) == (
        15.625e-6,
        [1.25, 3.25],
        101.5,
    )


def test_traces_of_several_lengths_that_are_cut_short(segy):
    path = segy([trace[: 30 - 3 * row] for row, trace in enumerate(TRACES)])
    path.write_bytes(path.read_bytes()[:-9])
    survey, said = read(path)
    assert said["file-cut-short"].values["traces"] == 5
    np.testing.assert_array_equal(survey.traces[:, :18], TRACES[:5, :18])


@pytest.mark.parametrize("order", ["big", "little"])
@pytest.mark.parametrize(("code", "values"), [(7, [-(2**23), -1, 2**23 - 1]), (15, [0, 258, 2**24 - 1])])
def test_24_bit_samples(segy, order, code, values):
    trace = b"".join(value.to_bytes(3, order, signed=code == 7) for value in values)
    path = segy([trace], {3225: ("H", code)}, order=">" if order == "big" else "<")
    assert velan.shotread(path).traces[0].tolist() == values


@pytest.mark.parametrize(
    ("revision", "delay", "scalar", "origin", "warns"),
    [(1, -5, -10, -0.0005, False), (0, -5, 10, -0.005, True), (0, -55, -10, -0.0055, False), (1, -5, 24, -0.005, True)],
)
def test_the_time_scalar(segy, revision, delay, scalar, origin, warns):
    survey, said = read(segy(TRACES, heads={109: ("h", delay), 215: ("h", scalar)}, revision=revision))
    assert (survey.time.origin, "time-scalar-unused" in said) == (pytest.approx(origin), warns)


@pytest.mark.parametrize("powers", [8224, [2, 9] * 3])
def test_a_weighting_factor_that_is_junk_or_already_applied(segy, powers):
    survey, said = read(segy(TRACES, heads={169: ("h", powers)}))
    np.testing.assert_array_equal(survey.traces, TRACES)
    assert "weighting-unused" in said


def test_feet_and_an_epsg_code_in_extended_text(segy):
    path = segy(TRACES, {3255: ("H", 2), 3505: ("h", 1)}, text="CRS EPSG: 2277".ljust(3200).encode("cp037"))
    assert records._read(path, "1.sgy").unit == 0.3048
    assert read(path)[1]["crs-in-header"].values == {"code": "2277"}


# Limits


def hollow_seg2(path, traces, samples):
    """Of 16-bit samples, which take no room on the disk."""
    pointers = 32 + 4 * traces + (32 + 2 * samples) * np.arange(traces + 1)
    with path.open("wb") as file:
        file.write(struct.pack("<4H24x", 0x3A55, 1, 4 * traces, traces) + pointers[:-1].astype("<u4").tobytes())
        for pointer in pointers[:-1]:
            file.seek(pointer)
            file.write(struct.pack("<HHIIB", 0x4422, 32, 2 * samples, samples, 1))
        file.truncate(pointers[-1])


@pytest.fixture
def unread(monkeypatch):
    monkeypatch.setattr(records, "_read", lambda *_: pytest.fail("the samples were read"))


@pytest.mark.parametrize(
    ("files", "samples", "cause"),
    [(280, 2_000_000, r"records' samples would be 1.12e\+09"), (1, 6_000_000, r"in a trace of 0.dat would be 6e\+06")],
)
def test_seg2_over_a_limit_is_refused_unread(tmp_path, unread, files, samples, cause):
    for number in range(files):
        hollow_seg2(tmp_path / f"{number}.dat", 2, samples)
    with pytest.raises(velan.VelanError, match=f"{cause}, over the limit"):
        velan.shotread(tmp_path)


def test_a_segy_trace_over_the_limit_is_refused_unread(segy, unread):
    with pytest.raises(velan.VelanError, match=r"in a trace of 1.sgy would be 6e\+06, over the limit"):
        velan.shotread(segy([np.zeros(6_000_000)], {3269: ("I", 6_000_000), 3225: ("H", 8)}, revision=2, kind="i1"))
