"""Linear interpolation as a matrix, for least-squares problems."""

import numpy as np
from scipy import sparse

from velan.arrays import Array


def interpolation(positions: Array, nodes: Array) -> sparse.csr_array:
    """The matrix that takes values at the nodes to the positions, linearly, and level beyond the ends."""
    place = np.interp(positions, nodes, np.arange(len(nodes)))
    left = np.clip(place.astype(int), 0, max(len(nodes) - 2, 0))
    columns = np.column_stack([left, np.minimum(left + 1, len(nodes) - 1)]).ravel()
    shares = np.column_stack([1 - (place - left), place - left]).ravel()
    rows = np.repeat(np.arange(len(positions)), 2)
    return sparse.csr_array((shares, (rows, columns)), shape=(len(positions), len(nodes)))
