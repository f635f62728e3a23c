from pathlib import Path

import numpy as np
import pytest
import velan

GATHER = "sfshotsynth t0=0.06,0.14 velocity=800,1200 wavelet=ricker nx=24 noise=0.1"


def test_its_tools_accept_our_files(shell):
    shell(f"{GATHER} > a.rsf; sfmv a.rsf b.rsf")
    assert "24000 elements 96000 bytes" in shell("sfin b.rsf").stdout
    shell("sfrm b.rsf")
    assert not list(Path().iterdir())


def test_pipes_run_both_ways(shell):
    shell(
        f"{GATHER} | sfdd form=xdr | sftimecorr velocity=900 | sfscale dscale=2 > a.rsf; {GATHER} | "
        "sftimecorr velocity=900 > b.rsf"
    )
    np.testing.assert_array_equal(velan.read_rsf("a.rsf")[0], 2 * velan.read_rsf("b.rsf")[0])


def test_sfnmo_takes_our_velocities(shell):
    shell(f"{GATHER} > a.rsf; sfcohscan < a.rsf v0=500 dv=10 nv=100 nb=30 | sfcohpick velocity=v.rsf > peaks.csv")
    shell("sfnmo < a.rsf velocity=v.rsf half=n str=0 > theirs.rsf; sftimecorr < a.rsf velocity=v.rsf str=0 > ours.rsf")
    theirs, ours = (velan.read_rsf(name)[0].sum(axis=-2).ravel() for name in ("theirs.rsf", "ours.rsf"))
    assert np.corrcoef(theirs, ours)[0, 1] > 0.99


def test_sfheadermath_understands_our_tables(shell):
    velan.write_table("a.rsf", {"distance": np.array([1.0, 2]), "depth": np.array([10.0, 20])})
    shell("sfheadermath < a.rsf segy=n output=depth+distance > b.rsf")
    assert velan.read_rsf("b.rsf")[0].ravel().tolist() == [11, 22]


def test_sfheaderattr_understands_our_tables(shell):
    line = "sfshotsynth velocity=400,1700 depth=8 shots=-2,47,96 geometry=g.csv | sffirstbreak geometry=g.csv"
    rows = [line.split() for line in shell(f"{line} | sfplusminus | sfheaderattr segy=n").stdout.splitlines()]
    assert float(next(row for row in rows if row[:1] == ["depth"])[-1]) == pytest.approx(8, abs=0.3)


def test_sfsegyread_and_its_tfile_into_our_sort_and_scan(shell, data):
    records, files = data / "elastic/water/reflection.sgy", "offset=o.rsf mask=m.rsf"
    rest = f"every=20 {files} | sfcohscan v0=600 dv=20 nv=30 {files}"
    shell(f"sfshotread {records} geometry=g.csv | sfcmpsort geometry=g.csv {rest} > ours.rsf")
    shell(
        f"sfsegyread < {records} tfile=t.rsf hfile=/dev/null bfile=/dev/null | sfcmpsort geometry=t.rsf {rest} > b.rsf"
    )
    (ours, axes), (theirs, their_axes) = velan.read_rsf("ours.rsf"), velan.read_rsf("b.rsf")
    assert axes[2] == their_axes[2]
    assert ours.max() > 0.5
    np.testing.assert_allclose(theirs, ours, atol=1e-3)


def test_our_spectra_into_sfpick_and_sfgrey(shell):
    shell(f"{GATHER} | sfcohscan v0=500 dv=10 nv=100 nb=30 > scan.rsf; sfgrey < scan.rsf > scan.vpl")
    shell("sfpick < scan.rsf rect1=40 vel0=700 > picks.rsf")
    assert velan.read_rsf("picks.rsf")[0].ravel()[[240, 560]] == pytest.approx([800, 1200], rel=0.08)
    assert Path("scan.vpl").stat().st_size > 100 * 1000


def test_the_main_job_builds_under_rsf_proj(shell):
    shell("sfshotsynth velocity=400,1700 depth=8 shots=-2,47,96 noise=0.05 segy='a $b.sgy'")
    shell("PYTHONPATH= velan run plain 'refraction=a $b.sgy' line=a")
    shell("velan install && velan run theirs 'refraction=a $b.sgy' line=a")
    assert Path("theirs/watertable.csv").read_text() == Path("plain/watertable.csv").read_text()
    assert "Info(" in shell("cd theirs; scons -n .rsfproj").stdout  # a target of rsf.proj alone
