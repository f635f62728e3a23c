import os
import shutil
import sys
from pathlib import Path

import numpy as np
import pytest
import velan
from velan.program.catalogue import program_names

PROJECT = Path(__file__).parents[2]
SCONS = f"{sys.executable} -m SCons -Q"
PLAIN_FLOW = """
from rsf.proj import *
Flow("gather", None, "shotsynth t0=0.06 velocity=800 wavelet=ricker nx=24")
Flow("scan", "gather", "scale dscale=2 | cohscan v0=500 dv=10 nv=100 nb=30 fixed=y log=/dev/null")
End()
"""


def contents(folder):
    files = (file for file in folder.rglob("*") if file.suffix != ".pyc" and not file.is_dir())
    return {file: file.is_symlink() or (file.read_bytes(), file.stat().st_mode) for file in files}


def test_installing_is_repeatable_and_reversible(root, shell):
    before = contents(root)
    shell(f"{SCONS} -C {PROJECT} install")
    installed = contents(root)
    assert {f"sf{name}" for name in program_names()} < {file.name for file in installed.keys() - before.keys()}
    shell(f"RSFROOT= {SCONS} -C {PROJECT} install RSFROOT={root}")
    assert contents(root) == installed
    shell(f"{SCONS} -C {PROJECT} uninstall")
    assert contents(root) == before


def test_nothing_of_theirs_is_overwritten(root, shell):
    (root / "bin/sfcohscan").write_text("theirs")
    before = contents(root)
    assert "already holds sfcohscan" in shell("velan install", fails=True).stderr
    assert "holds no Madagascar" in shell("velan install .", fails=True).stderr
    shell("velan uninstall")
    assert contents(root) == before


def test_sfdoc_and_a_plain_flow_know_the_programs(their_python, shell):
    page = shell("sfdoc sfcohscan | sed 's/.\\x08//g'").stdout
    assert "measure=semblance" in page
    assert "Scan gathers for coherency" in page
    Path("SConstruct").write_text(PLAIN_FLOW)
    shell(f"{their_python} -m SCons -Q CHECKPAR=y")
    assert velan.read_rsf("scan.rsf")[0].shape == (100, 1000)
    Path("SConstruct").write_text(PLAIN_FLOW.replace("nb=", "nbb="))
    assert 'No parameter "nbb"' in shell(f"{their_python} -m SCons -Q CHECKPAR=y", fails=True).stderr


def test_m8r_calls_the_programs_as_filters(their_python, shell):
    shell("sfshotsynth t0=0.06 velocity=800 wavelet=ricker nx=24 > a.rsf; sfcohscan nv=30 fixed=y < a.rsf > b.rsf")
    script = "import m8r, numpy; numpy.save('c', m8r.cohscan(nv=30, fixed=True)[m8r.File('a.rsf')][:])"
    shell(f'{their_python} -c "{script}"')
    np.testing.assert_array_equal(np.load("c.npy"), velan.read_rsf("b.rsf")[0])


def test_the_library_takes_m8r_files(shell):
    shell("sfshotsynth t0=0.06 velocity=800 wavelet=ricker nx=24 > a.rsf; sfcohscan nv=30 < a.rsf > b.rsf")
    shell("sfshotsynth velocity=400,1700 depth=8 shots=-2,47,96 noise=0.05 geometry=g.rsf > s.rsf")
    Path("script.py").write_text(
        "import m8r, numpy, velan\n"
        "numpy.save('c', velan.cohscan(m8r.File('a.rsf'), velocities=velan.Axis(30, 100, 25)))\n"
        "print(velan.cohpick(m8r.File('b.rsf'))['velocity'][0], velan.read_rsf(m8r.File('a.rsf'))[1][1].count)\n"
        "print(len(velan.firstbreak(m8r.File('s.rsf'), geometry=m8r.File('g.rsf'))['time']))\n"
    )
    speed, traces, picks = map(float, shell(f"{sys.executable} script.py").stdout.split())
    np.testing.assert_array_equal(np.load("c.npy"), velan.read_rsf("b.rsf")[0])
    assert (speed, traces, picks) == pytest.approx((800, 24, 144), rel=0.05)


def test_it_is_a_user_directory(their_python, root, shell, monkeypatch):
    """Called as the top of Madagascar's source tree calls it."""
    shell("velan uninstall")
    shutil.copytree(PROJECT / "user/velan", "user/velan", ignore=shutil.ignore_patterns("__pycache__"))
    Path("SConstruct").write_text(
        f"env, bindir, pkgdir = Environment(), '{root}/bin', '{os.environ['PYTHONPATH']}/rsf'\n"
        "VariantDir('build/user/velan', 'user/velan')\n"
        "SConscript(dirs='build/user/velan', name='SConstruct', exports='env bindir pkgdir')\n"
        "Alias('install', [bindir, pkgdir + '/..'])\n"
    )
    monkeypatch.setenv("VELAN_PYTHON", sys.executable)
    shell(f"{their_python} -m SCons -Q install")
    assert ",2048.2" in shell("sfrockphys dry=843 format=csv").stdout
    script = "import rsf.sfvelan, velan; print(rsf.doc.progs['sfcohscan'].desc, velan.__file__)"
    assert shell(f'{their_python} -c "{script}"').stdout.count(str(root)) == 1
