"""The sampler's compiled loops, against the plain formulas."""

import numpy as np
import pytest
from scipy.special import logsumexp
from velan.refraction.grounds import misses_of, sum_surprises
from velan.refraction.layered import lagged


def test_misses_are_the_lagged_times_less_the_measured():
    random = np.random.default_rng(1)
    times, lags = np.sort(random.uniform(0, 0.1, (200, 30))), 0.003 * random.standard_normal(200)
    measured, is_seen, misses = times[0], random.random(200) < 0.7, np.empty(times.shape, "f4")
    count = misses_of(times, lags, is_seen, measured, misses)
    np.testing.assert_allclose(misses[:count], (lagged(times, lags[:, None]) - measured)[is_seen], atol=1e-8)


@pytest.mark.parametrize("size", [0.01, 1, 1e12])
def test_surprises_sum_as_their_logarithms_do_however_large(size):
    random = np.random.default_rng(2)
    surprises, scales, fits = (size * random.standard_normal((50, 120))).astype("f4"), np.r_[3.0, 1, -2], np.empty(50)
    sum_surprises(surprises, scales, 2.5, fits)
    misfits = np.log1p(surprises.astype(float) ** 2).reshape(50, 3, 40).sum(axis=2)
    np.testing.assert_allclose(fits, logsumexp(scales - 2.5 * misfits, axis=1), rtol=1e-9)
