"""Split in any of Madagascar's ways, a job gives the serial result."""

import shutil
import sys
from pathlib import Path

import numpy as np
import pytest
import velan

FILES = "offset=offset.rsf mask=mask.rsf"
JOBS = [
    f"sfcohscan v0=500 dv=20 nv=30 nb=4 {FILES}",
    f"sftimecorr velocity=velocity.rsf {FILES}",
    "sftrimstack trim=0.2 mask=mask.rsf",
    "sffreqfilter corners=20,40,200,300",
]
MPIRUN = "mpirun --allow-run-as-root --oversubscribe -np 4"


@pytest.fixture(autouse=True)
def gathers(their_python, shell):
    shell(
        "sfshotsynth velocity=800,2000 depth=20 ns=12 roll=y nx=12 x0=2 nt=300 dead=3 noise=0.2 geometry=g.csv | "
        f"sfcmpsort geometry=g.csv {FILES} > cmps.rsf; "
        f"sfcohscan < cmps.rsf v0=500 dv=20 nv=30 nb=20 {FILES} | sfcohpick velocity=velocity.rsf > peaks.csv"
    )


def assert_same(*names):
    (serial, axes), *others = map(velan.read_rsf, names)
    assert serial.any()
    for values, own_axes in others:
        np.testing.assert_array_equal(values, serial)
        assert own_axes == axes


@pytest.mark.parametrize("job", JOBS)
def test_sfomp_and_sfmpi(job, shell, root):
    join = "join=2" * ("stack" in job)
    shell(f"{job} < cmps.rsf > serial.rsf; OMP_NUM_THREADS=3 sfomp {join} {job} < cmps.rsf > omp.rsf")
    assert_same("serial.rsf", "omp.rsf")
    if not (shutil.which("mpirun") and (root / "bin/sfmpi").exists()):
        pytest.skip("this Madagascar has no MPI")
    shell(f"{MPIRUN} sfmpi {join} {job} --input=cmps.rsf --output=mpi.rsf")
    assert_same("serial.rsf", "mpi.rsf")


def test_files_that_sfomp_splits_itself(shell):
    shell(f"{JOBS[0]} < cmps.rsf > serial.rsf; for f in offset mask; do sftransp plane=23 < $f.rsf > 3$f.rsf; done")
    shell("sfomp sfcohscan v0=500 dv=20 nv=30 nb=4 _offset=3offset.rsf _mask=3mask.rsf < cmps.rsf > omp.rsf")
    assert_same("serial.rsf", "omp.rsf")


@pytest.mark.parametrize("module", ["rsf.proj", "velan.flow"])
def test_a_split_flow(module, shell, their_python):
    scan = "cohscan v0=500 dv=20 nv=30 nb=4 offset=${SOURCES[1]} mask=${SOURCES[2]}"
    count = velan.read_rsf("cmps.rsf")[1][2].count
    splits = {"serial": [], "pieces": [3, count, [0]], "omp": [3, "omp", [0]]}
    flows = [f"Flow('{name}', 'cmps offset mask', '{scan}', split={split})" for name, split in splits.items()]
    Path("SConstruct").write_text("\n".join([f"from {module} import *", *flows, "End()"]))
    shell(f"{their_python if module == 'rsf.proj' else sys.executable} -m SCons -Q -j2")
    assert Path("pieces__1.rsf").exists()
    assert_same("serial.rsf", "pieces.rsf", "omp.rsf")
