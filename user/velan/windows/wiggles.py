"""Traces as a grey picture. This is many times quicker than a line and a polygon for each."""

import numpy as np

from velan.data.arrays import Array

LINE, FILL = 0.85, 0.42  # shares of black


def wiggle_picture(swings: Array, centres: Array, width: int) -> bytes:
    """A PGM file. `swings` is traces × the edges of the rows, in pixels from each trace's centre."""
    height = swings.shape[1] - 1
    reach = int(np.abs(swings).max(initial=0)) + 2
    ink = np.zeros((width + 4 * reach, height), "f4")
    swings, across = swings.astype("f4"), np.arange(-reach, reach + 1, dtype="f4")[:, None]
    lefts, rights = np.minimum(swings[:, 1:], swings[:, :-1]), np.maximum(swings[:, 1:], swings[:, :-1])
    for left, right, centre in zip(lefts, rights, np.rint(centres).astype(int), strict=True):
        if -reach <= centre < width + reach:
            inside = right - across
            line = np.minimum(inside, across - left) + 1
            shade = np.maximum(LINE * np.minimum(line, 1), FILL * ((inside > 0) & (across >= 0)), dtype="f4")
            band = ink[centre + reach : centre + 3 * reach + 1]
            np.maximum(band, shade, out=band)
    grey = (255 - 255 * ink[2 * reach : 2 * reach + width]).astype("u1")
    return b"P5 %d %d 255\n" % (width, height) + grey.T.tobytes()
