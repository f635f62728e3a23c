"""The trimmed stack of the cube (200 gathers × 48 traces × 1000 samples), beside scipy's trim_mean."""

import timeit

import numpy as np
import velan
from scipy.stats import trim_mean


def main():
    cube = np.random.default_rng(1).standard_normal((200, 48, 1000), "f4")
    for name, stack in (
        ("trimstack", lambda: velan.trimstack(cube, trim=0.05)),
        ("trim_mean", lambda: trim_mean(cube, 0.05, axis=1)),
    ):
        print(f"{name:22} {np.median(timeit.repeat(stack, number=1, repeat=7)):6.3f} s")


if __name__ == "__main__":
    main()
