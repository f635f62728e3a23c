import ast
import configparser
import gzip
import json
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest
import velan
from conftest import unavailable
from groundroll import LAYER, waves
from plugin.launch import ROOT, in_qgis
from pyproj import Transformer
from sites import joined, square, surveyed, wells
from velan.mapping.panels import dispersion_panels

CHECKS = Path(__file__).with_name("checks.py")
AWKWARD = '=<b>a</b> "q", \'s [% 1+1 %]'
pytestmark = pytest.mark.xdist_group("qgis")


def make_surveys(folder):
    lines = [*square()[:3], surveyed("east", (160, 0), (160, 200), bias=2, rock=(70, 100), gap=(112, 140))]
    holes = wells(["W1", "W2", "far"], [100, 52, 900], [40, 100, 900], [0.2, -3, 0])
    velan.write_table(folder / "wells.csv", holes)
    for name, code in (("site", 27700), ("degrees", 4326), ("mercator", 3857), ("nowhere", None)):
        (folder / name).mkdir()
        water, layers = joined(*lines)
        moved = dict(holes)
        for table in (water, moved):
            to_map = Transformer.from_crs(27700, code or 27700, always_xy=True).transform
            table["easting"], table["northing"] = to_map(table["easting"], table["northing"])
        crs = code and f"EPSG:{code}"
        velan.surveymap(folder / name / "site.gpkg", water, refractors=layers, boreholes=moved, crs=crs)
    (folder / "awkward").mkdir()
    water, layers = surveyed(AWKWARD, (0, 40), (200, 40))
    velan.write_table(folder / "awkward/refractor.csv", layers)
    velan.write_table(folder / "awkward/water.csv", water)
    hole = wells([AWKWARD], [100], [40], [0])
    velan.surveymap(folder / "awkward/<i>é #1 %41.gpkg", water, refractors=layers, boreholes=hole, crs="EPSG:27700")
    for name, version in (("old", 1), ("second", 2)):
        (folder / name).mkdir()
        released = ROOT / f"tests/released/format{version}.gpkg.gz"
        (folder / name / "survey.gpkg").write_bytes(gzip.decompress(released.read_bytes()))


def make_ground_roll(folder):
    images, places = velan.dispscan(waves()), range(0, 72, 2)
    picks, layers = velan.disppick(images), LAYER | {"distance": places, "velocity": 1600}
    found = velan.shearfit(picks, layers)
    tables = {"dispersion": picks, "groundroll": found.layers}
    tables |= {"dispersion_models": found.curves, "shear_section": found.section}
    water, panels = velan.watertable(layers, groundroll=found.layers), dispersion_panels(images, picks, "line")
    folder.mkdir()
    velan.surveymap(folder / "survey.gpkg", water, panels=panels, groundroll=tables)


@pytest.fixture(scope="module")
def results(tmp_path_factory, qgis_python, data):
    if not (shutil.which("qgis") and shutil.which("xvfb-run")):
        unavailable("the plugin's tests need QGIS's window and a virtual screen; install qgis and xvfb")
    folder = tmp_path_factory.mktemp("qgis")
    (folder / "data").mkdir()
    make_surveys(folder / "data")
    make_ground_roll(folder / "data/soft")
    shutil.copy(data / "published/newburgh-stations.csv", folder / "data")
    records = f"refraction={data}/elastic/water/refraction.sgy", f"reflection={data}/elastic/water/reflection.sgy"
    subprocess.run(["velan", "run", folder / "data/run", *records, "crs=EPSG:27700"], check=True, capture_output=True)
    done = in_qgis(CHECKS, folder)
    assert (folder / "results.json").exists(), done.stderr
    return json.loads((folder / "results.json").read_text())


@pytest.mark.parametrize(
    "name", [node.name for node in ast.parse(CHECKS.read_text()).body if getattr(node, "name", "")[:6] == "check_"]
)
def test_in_qgis(results, name):
    assert results.get(name, "QGIS stopped before this check") == "", results.get(name)


def test_the_zip_holds_the_plugin_alone():
    subprocess.run([sys.executable, "-m", "SCons", "-Q", "plugin"], cwd=ROOT, check=True, capture_output=True)
    with zipfile.ZipFile(ROOT / "dist/velan.zip") as archive:
        files = {name: archive.read(name).decode() for name in archive.namelist()}
    assert {name.split("/")[0] for name in files} == {"velan_review"}
    assert "GNU GENERAL PUBLIC LICENSE" in files["velan_review/LICENSE"]
    assert not [name for name in files if "test" in name or "pyc" in name]
    metadata = configparser.ConfigParser()
    metadata.read_string(files["velan_review/metadata.txt"])
    assert (metadata["general"]["version"], metadata["general"]["qgisMaximumVersion"]) == (velan.__version__, "4.99")
    imported = set()
    for source in (text for name, text in files.items() if name.endswith(".py")):
        for node in ast.walk(ast.parse(source, feature_version=(3, 8))):
            if isinstance(node, ast.Import):
                imported |= {each.name.split(".")[0] for each in node.names}
            elif isinstance(node, ast.ImportFrom) and not node.level:
                imported.add(node.module.split(".")[0])
    assert imported - (sys.stdlib_module_names - {"subprocess"}) == {"qgis"}
