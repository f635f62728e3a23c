import numpy as np
import pytest
import velan
from lines import flat_picks
from velan.refraction.typos import mistyped_rows


@pytest.mark.parametrize("method", ["plusminus", "refrlayers", "refrtomo"])
def test_one_typo_costs_only_its_row(data, method):
    picks = velan.read_table(data / "awkward/one-typo/picks.csv", velan.Picks)
    with velan.collect_findings() as found:
        result = getattr(velan, method)(picks)
    (said,) = [each.text for each in found if each.code == "picks-mistyped"]
    assert "row 31 (16.5→690 m" in said
    assert list(np.flatnonzero(result.modelled["status"] != "used")) == [30]
    if method != "refrtomo":
        assert result.refractors.distance.max() == 69
        assert result.refractors.depth == pytest.approx(6, abs=0.2)


@pytest.mark.parametrize("sources", [(-20, -1, 47, 95, 115), (-1, 95), (-1,)])
@pytest.mark.parametrize(
    ("column", "factor"),
    [("receiver_distance", 10), ("receiver_distance", -1), ("source_distance", 100), ("time", 10), ("time", 1000)],
)
def test_any_column_may_be_mistyped(sources, column, factor):
    picks = velan.Picks.of(flat_picks(sources=sources))
    assert not mistyped_rows(picks).any()
    picks[column] = picks[column] * np.where(np.arange(len(picks.time)) == 20, factor, 1.0)
    is_mirrored = factor == -1  # its offset, and so its time, may still fit; the fit then judges it
    assert set(np.flatnonzero(mistyped_rows(picks))) in ([{20}, set()] if is_mirrored else [{20}])


def test_a_distant_geophone_or_shot_with_its_true_time_is_kept():
    picks = flat_picks(sources=(-900, -1, 47, 95, *range(3, 90, 8)), receivers=[*range(0, 96, 2), 300])
    keep = (picks["receiver_distance"] < 300) | (picks["source_distance"] == -1)
    assert not mistyped_rows(velan.Picks.of({name: values[keep] for name, values in picks.items()})).any()


@pytest.mark.parametrize("file", ["line-a/field_example_01.sgt", "line-b/field_example_02.sgt", "padova/collio1.sgt"])
def test_real_picks_have_none(data, file):
    assert not mistyped_rows(velan.read_table(data / "field" / file, velan.Picks)).any()


def test_a_mistyped_elevation_does_not_move_the_ground():
    picks = flat_picks()
    picks["receiver_elevation"] = np.where(np.arange(len(picks["time"])) == 20, 3500.0, 350)
    with pytest.warns(velan.VelanWarning, match="elevation in row 21"):
        assert set(velan.plusminus(picks).refractors.elevation) == {350}
