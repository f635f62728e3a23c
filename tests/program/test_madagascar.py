"""Against a real Madagascar, where RSFROOT names one."""

import os
from pathlib import Path

import numpy as np
import pytest
import velan

ROOT = os.environ.get("RSFROOT", "")
pytestmark = pytest.mark.skipif(not ROOT, reason="set RSFROOT to test against Madagascar")
GATHER = "sfshotsynth t0=0.06,0.14 velocity=800,1200 wavelet=ricker nx=24 noise=0.1"


@pytest.fixture(autouse=True)
def madagascar(monkeypatch):
    monkeypatch.setenv("PATH", f"{ROOT}/bin", prepend=os.pathsep)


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


def test_the_main_job_builds_under_rsf_proj(shell):
    packages = next(Path(ROOT).glob("lib/*/*-packages"))
    shell("sfshotsynth velocity=400,1700 depth=8 shots=-2,47,96 noise=0.05 segy='a $b.sgy'")
    shell(
        "velan run plain 'refraction=a $b.sgy' line=a; "
        f"PYTHONPATH={packages} velan run theirs 'refraction=a $b.sgy' line=a"
    )
    assert Path("theirs/watertable.csv").read_text() == Path("plain/watertable.csv").read_text()
    assert "Info(" in shell(f"cd theirs; PYTHONPATH={packages} scons -n .rsfproj").stdout  # a target of rsf.proj alone
