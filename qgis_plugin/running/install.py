"""Finding velan, or installing it from the plugin's own wheel into a folder of QGIS's profile."""

from __future__ import annotations

import os
import re
import shutil
import sys
from pathlib import Path
from typing import Any

from qgis.core import QgsApplication, QgsSettings

from ..data.files import Problem
from .process import follow

PLUGIN = Path(__file__).parents[1]
SETTING = "velan/program"
# Written last, so that an installation that was cut short is not taken for whole.
DONE = "installed"
NOT_FOUND = "velan is not installed, or is older than this plugin; run “Install velan” in the Processing toolbox"
CURES = (
    ("ensurepip|python3.*-venv", "Python lacks its venv module; on Debian or Ubuntu install the package python3-venv"),
    ("No space left|not enough space", "the disk is full; make room for 1 GB"),
    ("Permission denied|Access is denied", "a folder may not be written to, or velan is still running"),
    ("SSL|certificate", "the connection is not trusted; ask whoever runs your network how pip should reach it"),
    (
        "Connection|Proxy|timed out|from versions: none",
        "its libraries cannot be fetched; check the internet connection",
    ),
)


def home() -> Path:
    return Path(QgsApplication.qgisSettingsDirPath(), "velan")


def _private(name: str) -> str:
    return str(home() / "Scripts" / f"{name}.exe" if os.name == "nt" else home() / "bin" / name)


def _numbers(text: str) -> tuple[int, ...]:
    found = re.search(r"(\d+)\.(\d+)", text)
    return tuple(map(int, found.groups())) if found else ()


def _version() -> str:
    return (PLUGIN / "metadata.txt").read_text("utf-8").partition("\nversion=")[2].split()[0]


def find_velan() -> str | None:
    """The one that the user has named, the plugin's own, or one on the path. It must be as new as the plugin."""
    places = [QgsSettings().value(SETTING, ""), _private("velan") * (home() / DONE).exists(), shutil.which("velan")]
    for place in filter(None, [*places, shutil.which("velan", path=os.path.expanduser("~/.local/bin"))]):
        is_well, said = follow([place, "--version"])
        if is_well and _numbers("".join(said[-1:])) >= _numbers(_version()):
            return str(place)
    return None


def require_velan() -> str:
    program = find_velan()
    if not program:
        raise Problem(NOT_FOUND)
    return program


def pythons() -> list[str]:
    """QGIS's own comes first. Its sys.executable may be QGIS itself."""
    own = [Path(sys.base_prefix, name) for name in ("python.exe", "bin/python3")]
    own.append(Path(sys.executable).with_name("python3"))
    names = ["py", "python3", *(f"python3.{minor}" for minor in range(14, 9, -1))]
    return list(
        dict.fromkeys([*(str(each) for each in own if each.is_file()), *filter(None, map(shutil.which, names))])
    )


def install(feedback: Any) -> str:
    wheels = sorted(PLUGIN.glob("velan-*.whl"))
    if not wheels:
        raise Problem("this copy of the plugin does not hold velan; install the plugin from velan.zip")
    said: list[str] = []
    feedback.setProgressText("Making a private Python")
    for python in pythons():
        if _numbers("".join(follow([python, "--version"])[1])) >= (3, 10):
            is_made, said = follow([python, "-m", "venv", "--clear", str(home())], feedback)
            if is_made:
                break
    else:
        raise Problem(_explained(said) if said else "velan needs Python 3.10 or later; install it from python.org")
    feedback.setProgress(15)
    feedback.setProgressText("Fetching and installing the libraries, which takes a few minutes")
    pip = [_private("python"), "-m", "pip", "install", "--disable-pip-version-check", "--only-binary", ":all:"]
    for command in ([*pip, "--retries", "2", str(wheels[-1])], [_private("velan"), "--version"]):
        is_well, said = follow(command, feedback)
        if not is_well:
            raise Problem(_explained(said))
    (home() / DONE).touch()
    return _private("velan")


def _explained(said: list[str]) -> str:
    last = said[-1] if said else "it said nothing"
    cure = next((cure for signs, cure in CURES if re.search(signs, "\n".join(said))), "the log has the details")
    return f"velan could not be installed: {cure}. The last message was: {last}"
