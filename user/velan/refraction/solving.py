"""Relief and mean profile depend on each other, so ray tracing and the weighing of rivals take turns."""

from typing import NamedTuple

import numpy as np

from velan.data.arrays import Array
from velan.physics.profiles import Profiles
from velan.refraction.arrivals import Arrivals
from velan.refraction.boundaries import Boundary, Ensemble
from velan.refraction.layered import Curve, LayeredFit
from velan.refraction.rivals import weigh_rivals
from velan.refraction.settings import LayerSettings
from velan.survey.stations import Line

STEPS, MOST_TURNS = 7, 3

# Distances and depths of each boundary.
Relief = list[tuple[Array, Array]]


class Solution(NamedTuple):
    fit: LayeredFit
    ensemble: Ensemble
    boundaries: list[Boundary]  # the likely ones
    layers: list[int]  # of the fit, under each of them
    unlikely: list[Boundary]
    lag: float


def solve(
    arrivals: Arrivals,
    line: Line,
    start: tuple[Profiles, Relief],
    counts: range | None,
    v1: float | None,
    settings: LayerSettings,
) -> Solution:
    """`counts` are the numbers of layers that the user allows."""

    def traced(profile: Profiles, relief: Relief) -> LayeredFit:
        fit = LayeredFit(arrivals, line, profile, settings, bool(v1))
        fit.solve(STEPS, relief)
        return fit

    def ensemble_for(curve: Curve, counts: range | None) -> Ensemble:
        return Ensemble(weigh_rivals(curve, settings, counts, v1, is_final=False), curve.offsets)

    fit = traced(*start)
    curve = fit.mean_curve()
    for _ in range(MOST_TURNS):
        ensemble = ensemble_for(curve, counts)
        # An unlikely boundary is fitted too: its relief may be what blurs it.
        profile = ensemble.typical([each for each in ensemble.boundaries() if each.probability >= 0.05])[0]
        fit = traced(profile, fit.relief_for(profile))
        curve, before = fit.mean_curve(), curve
        if _is_alike(curve, before):
            break
    rivals = weigh_rivals(curve, settings, counts, v1, is_final=True)
    ensemble = Ensemble(rivals, curve.offsets)
    every = ensemble.boundaries()
    likely = [each for each in every if each.probability >= settings.least_probability]
    profile, lag, layers = ensemble.typical(likely)
    if counts:  # the user chose the layers, but the picks still say how sure they are
        free = ensemble_for(curve, None)
        likely = [free.second_opinion(each) for each in likely]
    unlikely = [each for each in every if each.probability < settings.least_probability]
    return Solution(traced(profile, fit.relief_for(profile)), ensemble, likely, layers, unlikely, lag)


def _is_alike(curve: Curve, other: Curve) -> bool:
    return bool(np.all(np.abs(curve.times - other.times) < other.errors))
