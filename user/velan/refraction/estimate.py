"""A first estimate of how changed picks move the layers, for those who cannot wait for the full fit.

Uniform layers are quick to fit and need no sampling, but their depths are biased. The bias is nearly the same before
and after a few edits, so their change is applied to the last full fit.
"""

from typing import NamedTuple

import numpy as np

from velan.data.arrays import Array
from velan.data.inputs import Picks, Stations
from velan.data.outputs import Refractors
from velan.physics.profiles import Profiles, first_arrivals
from velan.refraction.arrivals import screen
from velan.refraction.layered import Curve, LayeredFit
from velan.refraction.refrlayers import starting_layers
from velan.refraction.settings import LayerSettings
from velan.refraction.solving import STEPS
from velan.refraction.tables import Interpretation, ground_of, modelled_picks
from velan.survey.positions import on_one_plan

# The prior of each depth and velocity, as a share; and the Gauss–Newton steps that fit them.
LEEWAY, ROUNDS = 0.3, 12


class Uniform(NamedTuple):
    """A value for each row of the refractor table that the fit started from."""

    depths: Array
    velocities: Array
    modelled: Picks


def uniform_fit(picks: Picks, last: Refractors, stations: Stations) -> Uniform:
    picks, ground = on_one_plan(picks, stations)
    line = ground_of(picks, ground)
    arrivals, status = screen(picks, line)
    start, relief = starting_layers(arrivals, last)
    fit = LayeredFit(arrivals, line, start, LayerSettings(), False)
    fit.solve(STEPS, relief)
    mean, local = _fitted(start, fit.mean_curve()), fit.profiles_at(last.distance)
    layers = np.searchsorted(np.unique(last.layer[np.isfinite(last.depth)]), last.layer).clip(max=fit.layers - 2) + 1
    rows = np.arange(len(layers))
    depths = local.tops[rows, layers] * (mean.tops / np.maximum(start.tops, 1e-9))[layers]
    modelled = modelled_picks(picks, status, arrivals, fit.inversion.residuals, None)
    return Uniform(depths, mean.velocities[layers], modelled)


def moved(last: Refractors, before: Uniform, after: Uniform) -> Interpretation:
    shares = {"depth": after.depths / np.maximum(before.depths, 1e-9), "velocity": after.velocities / before.velocities}
    return Interpretation(last | {name: last[name] * share for name, share in shares.items()}, after.modelled)


def _fitted(start: Profiles, curve: Curve) -> Profiles:
    count, small = len(start.tops), 1e-3

    def changed(logs: Array) -> Profiles:
        """For each row of `logs`: those of the factors on the tops, and then on the velocities."""
        tops, velocities = (
            np.maximum.accumulate(start[part] * np.exp(logs[:, part * count :][:, :count]), 1) for part in (0, 1)
        )
        return Profiles(tops, velocities, np.broadcast_to(start.powers, tops.shape), start.z0 + 0 * tops[:, 0])

    logs = np.zeros(2 * count)
    for _ in range(ROUNDS):
        times = first_arrivals(changed(logs + small * np.eye(2 * count + 1, 2 * count, -1)), curve.offsets).times
        rates = (times[1:] - times[0]) / small / curve.errors
        pull = rates @ ((curve.times - times[0]) / curve.errors) - logs / LEEWAY**2
        logs += 0.6 * np.linalg.solve(rates @ rates.T + np.eye(2 * count) / LEEWAY**2, pull).clip(-LEEWAY, LEEWAY)
    return changed(logs[None]).pick(0)
