"""Sequential Monte Carlo: samples of a posterior, and the evidence for the model that it belongs to."""

from bisect import bisect_left
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from velan.data.arrays import Array

# Each rise in temperature keeps this share of the samples' worth.
KEPT = 0.7
MOST_STAGES, MOST_DRAWS = 120, 40


class Posterior(NamedTuple):
    samples: Array
    log_likelihoods: Array
    log_evidence: float


def sample_posterior(
    log_likelihood: Callable[[Array], Array],
    dimensions: int,
    count: int,
    moves: int,
    random: np.random.Generator,
) -> Posterior | None:
    """`log_likelihood` takes samples × dimensions. The result is None if hardly any sample is possible.

    The prior is the standard normal, cut to where the likelihood is not zero.
    The likelihood is brought in by stages. After each, the samples are drawn again by their weights and make
    so many Metropolis `moves`, along the differences between other samples.
    """
    samples, fits = np.zeros((0, dimensions)), np.zeros(0)
    for _ in range(MOST_DRAWS):
        drawn = random.standard_normal((16 * count, dimensions))
        found = log_likelihood(drawn)
        samples, fits = (
            np.vstack([samples, drawn[found > -np.inf]])[:count],
            np.r_[fits, found[found > -np.inf]][:count],
        )
        if len(samples) == count:
            break
    if len(samples) < 2 * dimensions:
        return None
    samples, fits = np.resize(samples, (count, dimensions)), np.resize(fits, count)
    heat, log_evidence, stride = 0.0, 0.0, 1.0 / np.sqrt(dimensions)
    for stage in range(MOST_STAGES):
        rise = 1 - heat if stage == MOST_STAGES - 1 else _rise(fits, 1 - heat)
        weights = np.exp(rise * (fits - fits.max()))
        heat, log_evidence = heat + rise, log_evidence + rise * fits.max() + np.log(weights.mean())
        chosen = resample(weights, count, random)
        samples, fits = samples[chosen], fits[chosen]
        for _ in range(moves):
            strides = stride * np.exp(0.7 * random.standard_normal((count, 1)))
            trials = samples + strides * (samples[random.permutation(count)] - samples[random.permutation(count)])
            # One unknown at a time moves best where the data say little of it.
            alone = np.flatnonzero(random.random(count) < 0.15)
            trials[alone] = samples[alone]
            trials[alone, random.integers(dimensions, size=len(alone))] += 0.5 * random.standard_normal(len(alone))
            trial_fits = log_likelihood(trials)
            gains = heat * (trial_fits - fits) - np.sum(trials**2 - samples**2, axis=1) / 2
            taken = gains > -random.exponential(size=count)
            samples[taken], fits[taken] = trials[taken], trial_fits[taken]
            stride *= np.exp(taken.mean() - 0.28)
        if heat >= 1 - 1e-12:
            break
    return Posterior(samples, fits, float(log_evidence))


def resample(weights: Array, count: int, random: np.random.Generator) -> Array:
    """Rows drawn in proportion to their weights, evenly."""
    totals = np.cumsum(weights)
    return np.searchsorted(totals, (np.arange(count) + random.random()) / count * totals[-1]).clip(0, len(weights) - 1)


def _rise(fits: Array, most: float) -> float:
    """The greatest of these rises that is gentle enough. Any smaller one is too, so it is found by halving."""
    rises, below = most * 0.8 ** np.arange(100), fits - fits.max()

    def is_gentle(rise: float) -> bool:
        weights = np.exp(rise * below)
        return bool(weights.sum() ** 2 >= KEPT * len(fits) * np.sum(weights**2))

    return float(rises[bisect_left(rises[:-1].tolist(), True, key=is_gentle)])
