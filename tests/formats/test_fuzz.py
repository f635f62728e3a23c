"""Whatever the damage, a reader gives sound values or one line of complaint. FUZZ=20000 searches for longer."""

import os

import numpy as np
import pytest
import velan
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from lines import GRID_STATIONS, flat_picks
from seg2_writer import write_seg2
from segy_writer import segy_bytes
from velan.formats.segy import write_segy

fuzzing = settings(max_examples=int(os.environ.get("FUZZ", 150)), suppress_health_check=list(HealthCheck))
TRACES = np.random.default_rng(0).normal(size=(9, 12)).astype("f4")
WORDS = [
    *b'0 -1 1e308 -1e308 1e-320 1e99 99999999999999999999 2.5 nan inf , ; " # = % [ ( ) \\ ..'.split(),
    *(
        b"",
        b" ",
        b"\n",
        b"\r",
        b"\t",
        b"\0",
        b"\xff\xff\xff\xff",
        b"\xff\xfe",
        b"\x0c\x0c\x04",
        b"\x22\x44",
        b"\xd9\xa3",
    ),
]
# Where, as a share of the length; what goes there; and how many bytes it replaces, or None for as many.
damages = st.lists(
    st.tuples(
        st.integers(0, 9999),
        st.sampled_from(WORDS) | st.binary(min_size=1, max_size=4),
        st.sampled_from([None, None, None, 0, 1, 3, 10**6]),
    ),
    min_size=1,
    max_size=4,
)


def damage(path, changes, skip=0):
    content = bytearray(path.read_bytes())
    for share, word, length in changes:
        place = skip + share * max(len(content) - skip, 0) // 10000
        content[place : place + (len(word) if length is None else length)] = word
    path.write_bytes(content)
    return path


def attempt(read, *arguments):
    try:
        return read(*arguments)
    except velan.VelanError as error:
        assert ";" in str(error)
        return None


def assert_sound(survey):
    if survey:
        assert np.isfinite(survey.traces).all()
        assert np.isfinite(survey.time.values).all()
        assert survey.time.step > 0
        assert {len(values) for values in survey.geometry.values()} == {len(survey.traces)}
        assert not np.isinf(survey.geometry["offset"]).any()


@fuzzing
@given(damages, st.sampled_from("<>"))
def test_seg2(tmp_path, changes, order):
    path = write_seg2(tmp_path / "1.dat", TRACES, order=order, DELAY="-0.00050", DESCALING_FACTOR="1.00000")
    assert_sound(attempt(velan.shotread, damage(path, changes)))


@fuzzing
@given(
    st.sampled_from("SAMPLE_INTERVAL DELAY DESCALING_FACTOR CHANNEL_NUMBER SOURCE_LOCATION RECEIVER_LOCATION".split()),
    st.lists(st.sampled_from(WORDS[:10]), min_size=1, max_size=3),
)
def test_a_senseless_seg2_header_spares_the_other_files(tmp_path, key, words):
    for name in "12":
        write_seg2(tmp_path / f"{name}.dat", TRACES)
    write_seg2(tmp_path / "3.dat", TRACES, **{key: b" ".join(words).decode()})
    survey = velan.shotread(tmp_path)
    assert_sound(survey)
    start = round(-survey.time.origin / survey.time.step)
    np.testing.assert_array_equal(survey.traces[:9, start : start + 12], TRACES)
    np.testing.assert_allclose(survey.geometry["offset"][:9], 1 + 2 * np.arange(9))


@fuzzing
@given(damages, st.booleans())
def test_segy_and_su(tmp_path, changes, is_su):
    path = tmp_path / ("1.su" if is_su else "1.sgy")
    write_segy(path, velan.shotsynth(velan.Axis(12, 0, 0.001), 2.0 * np.arange(9), [900], t0=[0.002], noise=1))
    path.write_bytes(path.read_bytes()[3600 * is_su :])
    assert_sound(attempt(velan.shotread, damage(path, changes, 0 if is_su else 3200)))


@fuzzing
@given(damages, st.sampled_from("<>"), st.sampled_from(["vertical", "crossline"]), st.booleans())
def test_segy_of_revision_2(tmp_path, changes, order, component, stack):
    traces = [trace[: 12 - row % 2] for row, trace in enumerate(np.vstack([TRACES, -TRACES]))]
    heads = {29: ("h", [4, 12, 13, 12, 13, 2, 13, 12, 13] * 2), 9: ("i", np.repeat([1, 2], 9)), 169: ("h", 3)}
    heads[81] = ("i", [0, 1, 1, 2, 2, 3, 3, 4, 4] * 2)
    path = tmp_path / "1.sgy"
    path.write_bytes(segy_bytes(traces, {3273: ("d", 250.0), 3507: ("H", 1)}, heads, {}, order=order, revision=2))
    assert_sound(attempt(lambda: velan.shotread(damage(path, changes, 3200), component=component, stack=stack)))


@fuzzing
@given(damages, st.sampled_from(["native_float", "xdr_int", "ascii_float", "ascii_complex", "ascii_int"]))
def test_rsf(tmp_path, changes, form):
    path = tmp_path / "a.rsf"
    header = f'n1=3 o1=0.5 d1=0.25 n2=2 label1="Time" data_format="{form}" in="stdin"\n\x0c\x0c\x04'
    path.write_bytes(header.encode() + b"1 2 3 4 5 6 7 8 9 10 11 12\n")
    if read := attempt(velan.read_rsf, damage(path, changes)):
        assert read[0].shape == tuple(axis.count for axis in reversed(read[1]))


@fuzzing
@given(damages, st.sampled_from(["stations.csv", "stations.rsf", "picks.csv", "picks.sgt", "picks.vs"]), st.booleans())
def test_tables(tmp_path, changes, name, is_checked):
    path, kind = tmp_path / name, name.partition(".")[0]
    if name == "picks.vs":
        path.write_text("1996 0 3.0\n0 1 2.0\n-1.0 2 0\n0.0 2.5 1\n2.0 7.5 1\n")
    else:
        table = (
            GRID_STATIONS | {"station": ["x"] * len(GRID_STATIONS["distance"])} if kind == "stations" else flat_picks()
        )
        velan.write_table(path, {column: values[:3] for column, values in table.items()})
    if table := attempt(velan.read_table, damage(path, changes), kind if is_checked else None):
        assert len({len(values) for values in table.values()}) == 1
        assert not any(np.isinf(values).any() for values in table.values() if values.dtype.kind == "f")


@pytest.mark.parametrize(
    "command",
    [
        "echo 'n1=1000 d1=1 n2=1e9 d2=1 in=stdin' | sftimecorr velocity=900",
        "echo 'n1=1e12 d1=1 n2=2 d2=1 in=stdin' | sfcohscan",
        "echo 'n1=1000 d1=1 n2=1e9 in=stdin' | sfvelanplot kind=contours",
        "truncate -s 1G big.csv; sfplusminus < big.csv",
        "truncate -s 20G big.sgy; sfshotread big.sgy",
        "sfshotsynth t0=0.1 velocity=900 nt=100000 nx=100000",
        "sfshotsynth t0=0.1 velocity=900 nt=20000 nx=2 | sfcohscan nv=100000",
    ],
)
def test_what_is_too_large_is_refused_before_memory_is_taken(shell, command):
    message = shell(f"ulimit -v 1500000; export OPENBLAS_NUM_THREADS=1; {command} > out.rsf", fails=True).stderr
    assert "limit" in message or "too large" in message
    assert message.count("\n") == 1
