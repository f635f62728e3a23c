from pathlib import Path

import numpy as np
import pytest
import velan
from velan.program.catalogue import program_names

GATHERS = "sfshotsynth t0=0.05 velocity=900 nt=200 nx=12 ng=5 noise=0.3"
READERS = [
    "sfcohscan",
    "sfcohpick",
    "sftimecorr velocity=900",
    "sfcmpsort geometry=g.csv",
    "sffirstbreak geometry=g.csv",
    "sfplusminus",
    "sfwatertable",
    "sfsurveymap",
    "sfvelanplot kind=contours",
    "sfvelanreport",
    "sfshotread bad",
    "sftrimstack",
    "sfccepstrum",
    "sfcepdemult",
    "sfhomodecon",
    "sfwienerinv gap=1",
    "sftraceedit geometry=g.csv",
    "sffreqfilter band=low corners=0.1,0.2",
    "sffanfilter velocity=500",
    "sframpmute kind=air",
    "sfampgain",
    "sfrefrstatics geometry=g.csv velocity=500",
    "sfvelfield spectra=bad",
    "sfhorizonfit geometry=g.csv horizon=g.csv",
    "sfhorizonpick",
    "sfdixdepth velocity=800",
    "sfavoextract time=1 velocity=800",
    "sfavoclass",
    "sfcohprobe time=1 velocity=1",
]


def assert_refused(shell, command, cause=""):
    before = set(Path().iterdir())
    message = shell(f"{command} > out.rsf", fails=True).stderr
    assert message.count("\n") == 1
    assert message.startswith("sf")
    assert cause in message
    assert set(Path().iterdir()) - before <= {Path("out.rsf")}
    assert not Path("out.rsf").read_bytes()


@pytest.mark.parametrize("command", READERS)
@pytest.mark.parametrize(
    "content",
    [b"", np.random.default_rng(1).bytes(5000), b'n1=99 n2=9 d1=1 d2=1 in="stdin"\n\x0c\x0c\x04abcd'],
    ids=["empty", "foreign", "truncated"],
)
def test_bad_input_is_one_line_and_no_output(shell, command, content):
    Path("bad").write_bytes(content)
    Path("g.csv").write_text("source_distance,receiver_distance\n0,1\n")
    assert_refused(shell, f"cat bad | {command}")


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("nv=0", "at least 1"),
        ("v0=fast", "not a number"),
        ("dv=nan", "not a number"),
        ("nb=9999", "does not fit"),
        ("measure=best", "semblance"),
        ("fixed=maybe", "y or n"),
        ("offset=absent.rsf", "absent.rsf"),
        ("moveout=gradient", "dk="),
    ],
)
def test_senseless_parameters(shell, words, cause):
    shell(f"{GATHERS} > in.rsf")
    assert_refused(shell, f"sfcohscan {words} < in.rsf", cause)


def test_a_pipe_that_breaks_midway_leaves_nothing(shell):
    shell(f"{GATHERS} ng=80 | cat > whole.rsf; head -c 600000 whole.rsf > part.rsf")
    assert_refused(shell, "cat part.rsf | sftimecorr velocity=900", "cut short")


def test_an_output_never_replaces_an_input(shell):
    shell("sfshotsynth velocity=500 shots=-2 segy=a.sgy; cp a.sgy copy")
    assert_refused(shell, "sfshotread a.sgy geometry=a.sgy", "also an input")
    assert Path("a.sgy").read_bytes() == Path("copy").read_bytes()


def test_par_file_and_last_key_wins(shell):
    Path("a.par").write_text("# a comment\nnt=30 nx=3\nvelocity=400,900 depth=2\n")
    shell("sfshotsynth nt=10 par=a.par nx=4 > a.rsf")
    assert velan.read_rsf("a.rsf")[0].shape == (4, 30)


def test_a_misspelt_parameter_names_the_nearest(shell):
    assert "did you mean noise=?" in shell(f"{GATHERS} niose=1 > a.rsf").stderr


def test_side_files_are_ready_for_the_next_program_in_a_pipe(shell):
    shell(
        "sfshotsynth velocity=500 shots=-2,96 geometry=g.csv | sfcmpsort by=shot geometry=g.csv offset=x.rsf mask=m.rsf"
        " | sfcohscan offset=x.rsf mask=m.rsf moveout=linear v0=300 dv=20 nv=30 nb=20 | sfcohpick most=1 > peaks.csv"
    )
    np.testing.assert_allclose(velan.read_table("peaks.csv")["velocity"], [500, 500], atol=5)


def test_each_program_is_listed_documented_and_a_function(shell):
    listing = shell("velan").stdout
    for name in program_names():
        assert f"sf{name} " in listing
        assert f"EXAMPLE\n    sf{name}" in shell(f"sf{name} --help").stdout
        assert callable(getattr(velan, name))


def test_the_reference_page_is_current(shell):
    assert shell("velan --reference").stdout == (Path(__file__).parents[2] / "docs/programs.md").read_text(), (
        "run make reference"
    )
