import io
from pathlib import Path

import numpy as np
import pytest
import velan
from velan.formats.rsfheader import read_header

GRID = 1000.0 * np.arange(5) + np.arange(3)[:, None]
GATHER = "sfshotsynth t0=0.05 velocity=900 nt=50 nx=6"


def expected_grid(axes):
    return 1000 * axes[0].values + axes[1].values[:, None]


@pytest.mark.parametrize("name", ["native", "xdr", "ascii", "int", "packed_xdr", "complex"])
def test_reads_what_madagascar_wrote(data, name):
    values, axes = velan.read_rsf(data / "rsf" / f"{name}.rsf")
    assert values.shape == (3, 5)
    np.testing.assert_allclose(
        values, expected_grid(axes) * (1 + 2j if name == "complex" else 1), atol=0.999 * (name == "int"), rtol=1e-6
    )


def test_reads_a_pipe_with_its_history(data):
    np.testing.assert_allclose(
        velan.read_rsf(data / "rsf/piped.rsf")[0], 2 * velan.read_rsf(data / "rsf/native.rsf")[0][1:]
    )


@pytest.mark.parametrize("values", [GRID, GRID.astype(int), GRID * 1j])
def test_round_trip(tmp_path, values):
    axes = [velan.Axis(5, -0.01, 62.5e-6, "Two words", "s"), velan.Axis(3, 0.25, 0.5)]
    velan.write_rsf(tmp_path / "a.rsf", values, axes)
    read, read_axes = velan.read_rsf(tmp_path / "a.rsf")
    assert (read.dtype.kind, read_axes) == (values.dtype.kind, axes)
    np.testing.assert_array_equal(read, values)


@pytest.mark.parametrize(("form", "code"), [("native_double", "f8"), ("xdr_short", ">i2"), ("native_uchar", "u1")])
def test_further_types_and_the_last_key_wins(tmp_path, form, code):
    header = f'n1=9 label1="a b" unit1=\nn1=3 data_format="{form}" in="stdin"\n\x0c\x0c\x04'
    (tmp_path / "a.rsf").write_bytes(header.encode() + np.array([1, 2, 200], code).tobytes())
    values, axes = velan.read_rsf(tmp_path / "a.rsf")
    assert (values.tolist(), axes[0].label) == ([1, 2, 200], "a b")


def test_data_goes_where_madagascar_puts_it(shell):
    shell("mkdir key file variable")
    shell(f"DATAPATH=variable/ {GATHER} > a.rsf; echo datapath=file/ > .datapath; DATAPATH=variable/ {GATHER} > b.rsf")
    shell(f"{GATHER} datapath=key/ > c.rsf; {GATHER} datapath=key/ --out=own.bin > d.rsf; {GATHER} | cat > e.rsf")
    assert sorted(map(str, Path().glob("*/*"))) == ["file/b.rsf@", "key/c.rsf@", "variable/a.rsf@"]
    assert Path("own.bin").stat().st_size == 50 * 6 * 4
    for name in "bcde":
        np.testing.assert_array_equal(velan.read_rsf(f"{name}.rsf")[0], velan.read_rsf("a.rsf")[0])


def test_history_is_kept(shell):
    shell(f"{GATHER} | sftimecorr velocity=900 > a.rsf")
    header = Path("a.rsf").read_text()
    assert header.index("sfshotsynth") < header.index("sftimecorr")


def test_a_header_over_the_limit_is_refused_as_such_and_not_read_to_its_end():
    stream = io.BufferedReader(io.BytesIO(b"n1=1 in=stdin\n" * 5_000_000))
    with pytest.raises(velan.VelanError, match=r"header of a\.rsf is over the limit of 64 MB;"):
        read_header(stream, "a.rsf")
    assert stream.tell() < 68e6


@pytest.mark.parametrize("buffer", [1, 2, 5, 4096])
@pytest.mark.parametrize("is_file", [True, False])
def test_the_header_is_read_to_its_last_byte_and_no_further(buffer, is_file):
    stream = io.BufferedReader(io.BytesIO(b"n1=1 in=stdin\n\x0c\x0c\x04\0\x04\0\0"), buffer)
    stream.seekable = lambda: is_file
    assert read_header(stream, "a.rsf").history == "n1=1 in=stdin\n"
    assert stream.read() == b"\0\x04\0\0"


def test_a_tables_header_over_the_limit_is_refused_before_it_is_parsed(tmp_path, monkeypatch):
    monkeypatch.setattr("velan.formats.rsfheader.WORD", None)
    (tmp_path / "a.rsf").write_bytes(b"n1=1 in=stdin\n" * 5_000_000)
    with pytest.raises(velan.VelanError, match=r"header .*is over the limit of 64 MB;"):
        velan.read_table(tmp_path / "a.rsf")
