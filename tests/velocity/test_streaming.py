import numpy as np
import pytest
import velan
from hypothesis import given
from hypothesis import strategies as st

SPEEDS = np.array([300.0, 1000, 1e6])


def slow_semblance(gather, time, along, offsets, speed, stretch, nb=2):
    arrivals = np.hypot(along.values, offsets[:, None] / speed)
    is_kept = (
        (along.values >= stretch * arrivals - 1e-9) & (arrivals >= time.origin - 1e-9) & (arrivals <= time.end + 1e-9)
    )
    flat = is_kept * np.array(
        [np.interp(each, time.values, trace) for each, trace in zip(arrivals, gather, strict=True)]
    )
    stacked, energy = (np.convolve(each, np.ones(2 * nb + 1))[nb:-nb] for each in (flat.sum(0) ** 2, (flat**2).sum(0)))
    return stacked / np.maximum(len(gather) * energy, 1e-30)


@given(
    st.sampled_from([-0.0205, 0, 0.03]),
    st.integers(20, 300),
    st.sampled_from([1, 0.5, 0.37]),
    st.sampled_from([0, 0.5, 0.8]),
    st.integers(0, 99),
)
def test_lone_gathers_agree_with_a_plain_formula_and_with_shared_ones(origin, count, fineness, stretch, seed):
    random, time = np.random.default_rng(seed), velan.Axis(count, origin, 0.001)
    along = velan.Axis(int(count * 1.2), origin - 0.003, fineness * time.step)
    gathers, offsets = random.normal(size=(3, 7, count)).astype("f4"), np.r_[0, 3, 4, 1e5, random.uniform(0, 90, 3)]
    options = {"nb": 2, "stretch": stretch, "along": along}
    lone = velan.cohscan(gathers[0], time, offsets, SPEEDS, **options)
    wanted = [slow_semblance(gathers[0], time, along, offsets, speed, stretch) for speed in SPEEDS]
    np.testing.assert_allclose(lone, wanted, atol=3e-4)
    np.testing.assert_array_equal(lone, velan.cohscan(gathers, time, offsets, SPEEDS, **options)[0])


@pytest.mark.parametrize("count", [8000, 40_000])
def test_long_records_keep_their_accuracy(count):
    time, offsets = velan.Axis(count, 0, 0.001), np.array([10.0, 700, 2500])
    gather = np.random.default_rng(0).normal(size=(3, count))
    found = velan.cohscan(gather, time, offsets, SPEEDS[1:2], nb=2, stretch=0)[0]
    np.testing.assert_allclose(found, slow_semblance(gather, time, time, offsets, 1000, 0), atol=2e-3)
