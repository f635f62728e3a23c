import shutil
import sys
from pathlib import Path

import pytest
import velan
from lines import flat_picks

BOOK = Path(__file__).parents[2] / "book"
SCONS = f"{sys.executable} -m SCons -s -j2"


def copy(paper, folder):
    Path(folder).mkdir()
    for pattern in ("SConstruct", "paper.typ", "*.py"):
        for file in (BOOK / paper).glob(pattern):
            shutil.copy(file, folder)


def test_the_mixed_flow_bears_out_its_claims(shell):
    copy("madagascar", "mixed")
    shell(f"{SCONS} -C mixed")
    assert "sfkirchnew" in Path("mixed/image.rsf").read_text()
    assert Path("mixed/paper.pdf").exists()


@pytest.mark.parametrize(
    "paper", ["avo", "cepstrum", "field", "ground", "refraction", "trimmed", "velocity", "watertable"]
)
def test_a_paper_has_the_same_numbers_under_rsf_proj(paper, shell, data, monkeypatch):
    monkeypatch.setenv("VELAN_DATA", str(data))
    copy(paper, "plain")
    copy(paper, "theirs")
    shell(f"PYTHONPATH= {SCONS} -C plain; velan install; {SCONS} -C theirs CHECKPAR=y")
    assert Path("theirs/numbers.json").read_text() == Path("plain/numbers.json").read_text()


def test_the_main_job_in_a_folder_with_a_space(shell, monkeypatch):
    """Madagascar names its data folder after the project's."""
    monkeypatch.setenv("DATAPATH", f"{Path('data').absolute()}/")
    Path("data").mkdir()
    velan.write_table("p.csv", flat_picks())
    shell("velan run 'my site/north line' picks=p.csv")
    assert Path("my site/north line/report.pdf").exists()
    assert list(Path("data").glob("*/my site/north line/vp.rsf@"))
