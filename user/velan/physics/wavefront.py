"""The reflection of a curved wavefront, as a weighted sum of plane-wave coefficients.

Near and past the critical angle the two differ greatly, unless the reflector is very many wavelengths down.
"""

import numpy as np
from numpy.typing import ArrayLike

from velan.data.arrays import Array
from velan.data.errors import VelanError
from velan.physics.coefficients import cosine

SOURCES = ("line", "point")
# Waves that fade by this power of e on their way to the reflector and back are left out.
FADED = 14
MOST_WEIGHTS = 30_000_000


def plane_wave_weights(
    angles: Array, cycles: ArrayLike, shares: ArrayLike, source: str, directivity: int = 0, order: int = 12
) -> tuple[Array, Array]:
    """Sines, and weights of sines × angles: the coefficients at those sines, times these, are the reflections.

    `cycles` are frequencies times the vertical two-way time, which are mixed in `shares`; with a row of them
    for each of several bands, the weights get that axis in front. Each reflection is counted
    against that from a perfect mirror. Source and geophone together favour each wave by its cosine to `directivity`.
    An `order` of 8 is good to about 0.003 at a shallow reflector, and 12 to 0.0003 at any.
    """
    from scipy.special import jv

    phases, tangents = 2 * np.pi * np.asarray(cycles), np.tan(angles)
    # The path runs this far above the real axis, which rounds the branch points and costs little in growth.
    lift = min(1 / (phases.max() * max(tangents.max(), 0.5)), 0.05)
    panels = int(np.hypot(1, FADED / phases.min()) / (4 * lift)) + 1
    if order * panels * len(angles) > MOST_WEIGHTS:
        raise VelanError(
            "the path is too many wavelengths long to sum; give smaller or fewer angles, or use method=zoeppritz"
        )
    nodes, spans = np.polynomial.legendre.leggauss(order)
    along = 4 * lift * (np.arange(panels)[:, None] + (nodes + 1) / 2).ravel()
    rise = np.tanh(along / (2 * lift))
    sines, steps = along + 1j * lift * rise, np.tile(spans, panels) * (1 + 0.5j * (1 - rise**2))
    cosines = cosine(sines)
    total = np.zeros((*phases.shape[:-1], len(sines), len(angles)), complex)
    for index, share in np.ndenumerate(np.broadcast_to(shares, phases.shape)):
        phase = phases[index]
        across = phase * np.outer(sines, tangents)
        weights = np.cos(across) if source == "line" else jv(0, across) * sines[:, None]
        weights *= (steps * np.exp(-1j * phase * cosines) * cosines ** (directivity - 1))[:, None]
        total[index[:-1]] += share * weights / weights.sum(axis=0)
    return sines, total / np.sum(shares)
