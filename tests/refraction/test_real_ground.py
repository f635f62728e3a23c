"""From records to depths and verdicts on a few short full-wave lines. `make accuracy` runs the whole set."""

import numpy as np
import pytest
import velan
from benchmarks import accuracy, grounds, tomogram


def processed(kind, seed, folder):
    grounds.write_line(kind, seed, folder)
    survey = velan.shotread(folder / "records.sgy")
    picks = velan.firstbreak(*survey)
    layers = velan.refrlayers(picks, velan.plusminus(picks).refractors, stations=survey.geometry).refractors
    velan.write_table(folder / "picks.csv", picks)
    cells = velan.refrtomo(picks).velocities
    shear = velan.shearfit(velan.disppick(velan.dispscan(survey)), layers, velocities=cells)
    water = velan.watertable(layers, groundroll=shear.layers, stations=survey.geometry, crs="EPSG:27700")
    for name, table in (("watertable", water), ("groundroll", shear.layers), ("velocities", shear.velocities)):
        velan.write_table(folder / f"{name}.csv", table)
    return accuracy.judge(folder, folder, False), picks


@pytest.mark.parametrize(("kind", "seed"), [("sand", 3), ("hill", 1), ("rock", 3)])
@pytest.mark.slow
def test_a_boundary_under_loose_ground(kind, seed, tmp_path):
    figures = processed(kind, seed, tmp_path)[0]
    assert figures["picks"] >= 0.9
    assert figures["given"] == 1
    assert figures["error"] <= 0.1
    assert figures["covered"] >= 0.9
    assert figures["right"] >= 0.75
    assert figures["wrong"] == 0
    assert figures["vs"] <= 0.15


@pytest.mark.parametrize("kind", ["gravel", "wetrock"])
@pytest.mark.slow
def test_stiff_saturated_ground_is_called_neither_water_nor_rock(kind, tmp_path):
    processed(kind, 2, tmp_path)
    assert set(velan.read_table(tmp_path / "watertable.csv")["interpretation"]) == {"unknown"}


@pytest.mark.slow
def test_weathered_rock_has_a_tomogram_and_no_water_table(tmp_path):
    figures, picks = processed("weathered", 3, tmp_path)
    assert figures["phantom"] == 0
    errors, _ = tomogram.misses(tmp_path, velan.refrtomo(picks).velocities)
    assert np.sqrt(np.mean(errors**2)) <= 0.08
