"""Starts the real QGIS on a virtual screen, with a fresh profile, to run a script beside the installed plugin."""

import os
import subprocess
import sys
import sysconfig
from pathlib import Path

ROOT = Path(__file__).parents[2]
# QGIS is kept from asking the network for news or fonts, and the user for a choice of datum shift.
SETTINGS = r"""
[core]
NewsFeed\httpsfeedqgisorg\disabled=true
httpsfeedqgisorg\disabled=true
[fonts]
downloadMissingFonts=false
[app]
projections\promptWhenMultipleTransformsExist=false
[PythonPlugins]
processing=true
"""


def in_qgis(script, folder, seconds=1200):
    """The script's functions called check_… are run in `folder`, and results.json there says how each ended."""
    subprocess.run([sys.executable, "-m", "SCons", "-Q", "plugin"], cwd=ROOT, check=True, capture_output=True)
    environment = {"HOME": str(folder), "XDG_RUNTIME_DIR": str(folder), "PATH": os.defpath, "LANG": "C.UTF-8"}
    environment |= {"VELAN_ROOT": str(ROOT), "VELAN_SCRIPT": str(script), "VELAN_BIN": sysconfig.get_path("scripts")}
    environment |= {"PYTHONDONTWRITEBYTECODE": "1", "VELAN_ONLY": os.environ.get("VELAN_ONLY", "")}
    environment |= {
        key: value for key, value in os.environ.items() if key.startswith(("PIP_", "SSL_", "VELAN_INSTALL"))
    }
    if prefix := os.environ.get("QGIS_PREFIX"):  # a QGIS from conda-forge, as its own activation would set it up
        environment |= {"PATH": f"{prefix}/bin:{os.defpath}", "QGIS_PREFIX_PATH": prefix, "CONDA_PREFIX": prefix}
        environment |= {"PYTHONPATH": f"{prefix}/share/qgis/python:{prefix}/share/qgis/python/plugins"}
        environment |= {"PROJ_DATA": f"{prefix}/share/proj", "PROJ_NETWORK": "OFF", "GDAL_DATA": f"{prefix}/share/gdal"}
    command = ["xvfb-run", "-a", "-s", "-screen 0 1500x950x24", "timeout", str(seconds), "qgis", "--nologo"]
    command += ["--noversioncheck", "--profiles-path", folder / "profile", "--code", ROOT / "tests/plugin/driver.py"]
    settings = folder / "profile/profiles/default/QGIS/QGIS3.ini"
    settings.parent.mkdir(parents=True, exist_ok=True)
    settings.write_text(SETTINGS)
    return subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True, errors="replace")
