from pathlib import Path

import numpy as np
import pytest
import velan
from lines import refractor_table

TIME = velan.Axis(400, 0, 0.0005)
RECEIVERS, SOURCES = np.tile(np.arange(0, 50, 10.0), 2), np.repeat([-5.0, 20], 5)
GEOMETRY = {"source_distance": SOURCES, "receiver_distance": RECEIVERS}
LAYERS = refractor_table((400, 800, 2000), (3, 30))
OWN = {"distance": [-5, 45], "static_time": [0.002, 0.007]}


def pulses(times):
    return np.exp(-(((TIME.values - np.broadcast_to(times, 10)[:, None]) / 0.002) ** 2))


def apply(table, *refractors, delays=0.0, **options):
    return velan.refrstatics(pulses(0.08 + delays), TIME, GEOMETRY, *refractors, table=table, **options)


def test_two_columns_in_any_order_take_known_delays_off():
    delays = 0.005 + 1e-4 * (SOURCES + RECEIVERS)
    backwards = {name: values[::-1] for name, values in OWN.items()}
    np.testing.assert_allclose(apply(backwards, delays=delays + 0.003, shift=0.003).traces, pulses(0.08), atol=1e-4)


def test_sources_and_receivers_may_differ_and_the_result_feeds_back():
    table = {
        "distance": [-5, 20, 0, 20, 40],
        "source_static_time": [0.01, -0.004, None, None, None],
        "receiver_static_time": [None, None, 0.001, 0.003, 0.005],
    }
    delays = np.repeat([0.01, -0.004], 5) + 0.001 + 1e-4 * RECEIVERS
    first = apply(table, delays=delays, velocity=800)
    np.testing.assert_allclose(first.traces, pulses(0.08), atol=1e-4)
    np.testing.assert_array_equal(apply(first.statics, delays=delays).traces, first.traces)


def test_the_written_table_feeds_back_with_an_edit(shell):
    velan.write_rsf("shots.rsf", pulses(0.08), [TIME, velan.Axis(10)])
    velan.write_table("geometry.csv", GEOMETRY)
    velan.write_table("refractor.csv", LAYERS)
    command = "sfrefrstatics < shots.rsf geometry=geometry.csv"
    shell(f"{command} refractor=refractor.csv statics=first.csv > first.rsf")
    shell(f"{command} table=first.csv statics=second.csv > second.rsf")
    assert Path("first.csv").read_text() == Path("second.csv").read_text()
    edited = velan.read_table("first.csv")
    edited["static_time"][edited["distance"] == 30] += 0.002
    velan.write_table("edited.csv", edited)
    shell(f"{command} table=edited.csv > third.rsf")
    soil = 3 * (1 / 400 - 1 / 800)
    expected = pulses(0.08 - 2 * soil - 0.002 * (RECEIVERS == 30))
    np.testing.assert_allclose(velan.read_rsf("third.rsf")[0], expected, atol=1e-4)

    Path("ms.csv").write_text("Chainage;Static (ms)\n-;-\n-5;2,5\n45;2,5\n")
    shell(f"{command} table=ms.csv > ms.rsf")
    np.testing.assert_allclose(velan.read_rsf("ms.rsf")[0], pulses(0.075), atol=1e-4)
    assert "give velocity=" in shell(f"{command} table=ms.csv statics=out.csv > ms.rsf", fails=True).stderr


def test_what_the_table_lacks_comes_from_the_refractors():
    statics = apply(OWN, LAYERS).statics
    stated = {name: set(statics[name]) for name in ("velocity", "weathering_depth", "weathering_velocity")}
    assert stated == {"velocity": {800}, "weathering_depth": {3}, "weathering_velocity": {400}}


def test_the_tables_datum_reaches_the_depths():
    statics = apply(OWN | {"elevation": 52, "datum": 50, "velocity": 800}).statics
    horizon = {"distance": [10, 20], "time": [0.05, 0.05], "velocity": [800, 800]}
    np.testing.assert_allclose(velan.dixdepth(horizon, statics=statics).depth, 800 * 0.05 / 2 + 2)


def test_shifts_to_add_are_noticed():
    with pytest.warns(velan.VelanWarning, match="opposite sign"):
        apply(OWN | {"static_time": [-0.003, -0.004]}, LAYERS)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"distance": [0, 45]}, "miss the sources at -5 m"),
        ({"distance": [-5, 25]}, "miss the receivers at 30, 40 m"),
        ({"distance": [-5, None]}, "no distance in row 2"),
        ({"static_time": [0.002, None]}, "no static_time at 45 m"),
        ({"static_time": [2, 7]}, "7 s at 45 m.*milliseconds"),
        ({"static_time": [0.2, -0.3]}, "milliseconds"),
        ({"distance": [-5, 45, 45], "static_time": [0, 0.001, 0.002]}, "different values of static_time at 45 m"),
        ({"distance": [], "static_time": []}, "no rows"),
        ({"static_time": [None, None], "source_static_time": [0, 0]}, "no receiver static"),
        ({"velocity": [800, 0]}, "velocity of 0"),
    ],
)
def test_a_bad_table_gets_one_line(change, words):
    with pytest.raises(velan.VelanError, match=words) as error:
        apply(OWN | change)
    assert "; " in str(error.value)
    assert "\n" not in str(error.value)
