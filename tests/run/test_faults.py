"""A full disk, an interrupt, a kill or a closed pipe: nothing looks whole, nothing is harmed, and a rerun finishes."""

import os
import signal
import subprocess
import time
from pathlib import Path

import numpy as np
import pytest
import velan
from lines import flat_picks
from velan.run.results import locking

RESULTS = ("refractor.csv", "watertable.csv", "survey.gpkg", "report.pdf")
REVIEW = "line,distance,status\na,10,rejected\n"


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def depth():
    return np.median(velan.read_table("a/watertable.csv", "watertable")["depth"])


@pytest.fixture
def earlier(shell):
    """A finished and reviewed survey, whose picks have since changed."""
    Path("a").mkdir()
    Path("a/review.csv").write_text(REVIEW)
    velan.write_table("picks.csv", flat_picks())
    shell("velan run a picks=picks.csv")
    velan.write_table("picks.csv", flat_picks(thicknesses=(6,)))
    return {name: Path("a", name).read_bytes() for name in RESULTS}


def build_until_halfway():
    before = Path("a/refractor.csv").read_bytes()
    build = subprocess.Popen(
        ["velan", "run", "a"],
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # a background job inherits it ignored
    )
    wait_for(lambda: Path("a/.unfinished").exists() and "watertable.csv" in Path("a/.unfinished").read_text())
    assert Path("a/refractor.csv").read_bytes() != before
    return build


def assert_set_aside(earlier, message):
    assert message.count("\n") == 1
    assert not any(Path("a", name).exists() for name in RESULTS)
    (kept,) = Path("a").glob("results-*")
    assert str(kept) in message
    assert {name: (kept / name).read_bytes() for name in RESULTS} == earlier
    assert Path("a/review.csv").read_text() == REVIEW


@pytest.mark.parametrize(("send", "sign"), [(os.killpg, signal.SIGINT), (os.kill, signal.SIGTERM)])
@pytest.mark.slow
def test_an_interrupted_build(shell, earlier, send, sign):
    build = build_until_halfway()
    send(build.pid, sign)
    message = build.communicate()[1]
    assert build.returncode == 130
    assert "interrupted" in message
    assert_set_aside(earlier, message)
    shell("velan run a")
    assert depth() == pytest.approx(6, abs=0.1)
    assert Path("a/report.pdf").stat().st_size


@pytest.mark.slow
def test_a_killed_build_whose_input_is_then_changed_back(shell, earlier):
    build = build_until_halfway()
    os.killpg(build.pid, signal.SIGSTOP)
    assert "another velan run" in shell("velan run a", fails=True).stderr
    os.killpg(build.pid, signal.SIGKILL)
    build.communicate()
    assert {name: Path("a/.earlier", name).read_bytes() for name in RESULTS} == earlier
    velan.write_table("picks.csv", flat_picks())
    shell("velan run a")
    for name in ("refractor.csv", "watertable.csv"):
        assert Path("a", name).read_bytes() == earlier[name]
    assert not [*Path("a").rglob(".part*"), *Path("a").glob(".earlier*"), *Path("a").glob(".unfinished")]


@pytest.mark.slow
def test_a_build_that_runs_out_of_room(shell, earlier):
    assert_set_aside(earlier, shell("ulimit -f 60; velan run a", fails=True).stderr)
    shell("velan run a")
    assert depth() == pytest.approx(6, abs=0.1)


def test_a_failed_step_is_not_up_to_date_once_its_input_is_changed_back(shell):
    Path("SConstruct").write_text('from velan.flow import *\nFlow("refractor.csv", "picks.csv", "plusminus")\nEnd()\n')
    velan.write_table("picks.csv", flat_picks())
    shell("scons -Q && cp refractor.csv first.csv && mv picks.csv good.csv && echo nonsense > picks.csv")
    shell("scons -Q", fails=True)
    assert not Path("refractor.csv").exists()
    shell("mv good.csv picks.csv && scons -Q && cmp refractor.csv first.csv")


def test_a_program_without_room_leaves_earlier_files(shell):
    command = "sfshotsynth velocity=400,1700 depth=8 geometry=geometry.csv"
    shell(f"{command} shots=0 > shots.rsf")
    before = {name: Path(name).read_bytes() for name in ("geometry.csv", "shots.rsf@")}
    assert shell(f"ulimit -f 60; {command} shots=5 > shots.rsf", fails=True).stderr.count("\n") == 1
    assert {name: Path(name).read_bytes() for name in before} == before
    assert not Path("shots.rsf").read_bytes()
    assert len(os.listdir()) == 3


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="there is no /dev/full")
def test_a_full_disk_is_named(shell):
    assert "make room" in shell("sfrockphys porosity=0.1 > /dev/full", fails=True).stderr


def test_a_closed_pipe_is_quiet(shell):
    result = shell("sfshotsynth t0=0.1 velocity=900 ng=20 | sftimecorr velocity=900 | head -c 10", fails=True)
    assert (result.returncode, result.stderr) == (128 + signal.SIGPIPE, "")


def test_a_killed_program_leaves_no_header_and_its_rerun_tidies_up(shell):
    shell("sfshotsynth t0=0.1 velocity=900 ng=200 nt=100 | cat > packed.rsf")
    with open("flat.rsf", "wb") as output:
        program = subprocess.Popen(["sftimecorr", "velocity=900"], stdin=subprocess.PIPE, stdout=output)
    program.stdin.write(Path("packed.rsf").read_bytes()[:-100])
    wait_for(lambda: list(Path().glob(".part*")))
    program.kill()
    program.communicate()
    assert not Path("flat.rsf").read_bytes()
    shell("sftimecorr velocity=900 < packed.rsf > flat.rsf")
    assert sorted(os.listdir()) == ["flat.rsf", "flat.rsf@", "packed.rsf"]


@pytest.mark.slow
def test_first_runs_at_once_announce_their_compiling_and_agree(shell):
    """Lone gathers and many need different code from the same kernels."""
    scans = []
    for gathers in (1, 4):
        shell(f"sfshotsynth t0=0.1 velocity=900 noise=0.3 nt=500 ng={gathers} > {gathers}.rsf")
        scans += [f"sfcohscan nv=20 < {gathers}.rsf > {gathers}-{copy}.rsf" for copy in "ab"]
    first = shell("export NUMBA_CACHE_DIR=cache; " + " & ".join(scans) + "; wait")
    assert "compiling" in first.stderr
    spectra = {file: velan.read_rsf(file)[0] for file in Path().glob("*-?.rsf")}
    assert len(spectra) == 4
    assert shell("export NUMBA_CACHE_DIR=cache; " + " && ".join(scans)).stderr == ""
    for file, values in spectra.items():
        np.testing.assert_array_equal(velan.read_rsf(file)[0], values)

    for file in Path("cache").rglob("*.nbc"):
        file.write_bytes(file.read_bytes()[:100])
    assert "compiling" in shell(f"NUMBA_CACHE_DIR=cache {scans[0]}").stderr


def test_a_folder_that_another_run_holds_is_not_written_to(shell):
    velan.write_table("p.csv", flat_picks())
    Path("a").mkdir()
    with locking(Path("a")):
        assert "another velan run" in shell("velan run a picks=p.csv", fails=True).stderr
    assert not list(Path("a").iterdir())
