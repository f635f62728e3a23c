"""These tests run against a real Madagascar, where RSFROOT names one. They install into a copy of it."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

PROJECT = Path(__file__).parents[2]


@pytest.fixture(scope="session")
def real_root():
    if not os.environ.get("RSFROOT"):
        pytest.skip("set RSFROOT to test against Madagascar")
    return Path(os.environ["RSFROOT"])


@pytest.fixture(autouse=True)
def root(real_root, tmp_path_factory, monkeypatch):
    """Its programs and libraries are links to the real ones."""
    copy = tmp_path_factory.mktemp("madagascar")
    packages = next(real_root.glob("lib/*/*-packages")).relative_to(real_root)
    for folder in (packages, "share/madagascar/etc"):
        shutil.copytree(real_root / folder, copy / folder, ignore=shutil.ignore_patterns("*.pyc", "*velan*"))
    for file in (copy / packages / "rsf/prog.py", copy / "share/madagascar/etc/config.py"):
        lines = file.read_text().replace(str(real_root), str(copy)).splitlines(keepends=True)
        file.write_text("".join(line for line in lines if "sfvelan" not in line))
    (copy / "bin").mkdir()
    for file in (real_root / "bin").iterdir():
        if not Path(sys.executable).with_name(file.name).exists():
            (copy / "bin" / file.name).symlink_to(file)
    monkeypatch.setenv("RSFROOT", str(copy))
    monkeypatch.setenv("PATH", f"{copy}/bin", prepend=os.pathsep)
    monkeypatch.setenv("PYTHONPATH", str(copy / packages))
    return copy


@pytest.fixture
def their_python(root, monkeypatch):
    """Installs velan, and takes its own environment off the PATH."""
    subprocess.run([sys.executable, "-m", "SCons", "-s", "-C", PROJECT, "install"], check=True)
    monkeypatch.setenv("PATH", f"{root}/bin{os.pathsep}{os.defpath}")
    return (root / "bin/sfdoc").read_text().splitlines()[0].removeprefix("#!")
