"""How many layers the picks can vouch for."""

from typing import NamedTuple

import numpy as np

from velan.diagnostics import VelanError, counted
from velan.refraction.arrivals import MOST_LAYERS, Arrivals
from velan.refraction.fit import Fit
from velan.refraction.flat import first_guesses, stated_branches
from velan.refraction.model import Model
from velan.survey.stations import Line

# In log evidence, for independent picks: odds of 150 to 1, and of 7 to 1.
DECISIVE, NOTABLE = 5.0, 2.0
LEAST_CONTRAST = 1.15
# A velocity that doubles is a boundary, even if a curved branch would fit as well.
PLAIN_CONTRAST = 2.0


class Choice(NamedTuple):
    """The fit to report, and others that the picks favour, though not enough to adopt."""

    fit: Fit
    bent: Fit | None = None
    richer: Fit | None = None


def choose(arrivals: Arrivals, line: Line, layers: int | None, v1: float | None) -> Choice:
    fit: Fit | None
    stated = arrivals.branches.max() + 1
    if layers and stated > layers:
        raise VelanError(f"layers={layers}, but the picks name layer {stated}; change one or the other")
    if stated > 1 and (layers or stated) == stated:
        fit = Fit(Model(arrivals, line, stated), stated_branches(arrivals, stated), v1)
        return Choice(fit, _if_favoured(_bent(fit, line, v1), fit))
    if layers:
        if not (fit := _best_fit(arrivals, line, layers, v1)):
            raise VelanError(
                f"the picks do not show {counted(layers, 'layer')} of rising velocity; "
                "leave layers= out, or assign the picks in a layer column"
            )
        return Choice(fit, _if_favoured(_bent(fit, line, v1), fit))
    if not (fit := _best_fit(arrivals, line, 1, v1)):
        raise VelanError("the times do not rise with offset; check the picks and their positions")
    richer, bent = None, _bent(fit, line, v1)
    for count in range(2, MOST_LAYERS + 1):
        if not (trial := _best_fit(arrivals, line, count, v1)):
            continue
        is_plain = trial.velocities[-1] > PLAIN_CONTRAST * trial.velocities[-2]
        if _gain(trial, fit) > DECISIVE and (is_plain or _gain(trial, bent) > DECISIVE):
            fit, richer, bent = trial, None, _bent(trial, line, v1)
        elif _gain(trial, fit) > NOTABLE:
            richer = richer or trial
        elif count > 2:
            break
    return Choice(fit, _if_favoured(bent, fit), richer)


def _if_favoured(bent: Fit, fit: Fit) -> Fit | None:
    return bent if _gain(bent, fit) > DECISIVE and bent.model.parts(bent.unknowns).bends[-1] > 0 else None


def _gain(trial: Fit, rival: Fit) -> float:
    return (trial.log_evidence - rival.log_evidence) / trial.redundancy


def _bent(fit: Fit, line: Line, v1: float | None) -> Fit:
    return Fit(Model(fit.arrivals, line, fit.model.layers, is_bent=True), fit.flat, v1)


def _best_fit(arrivals: Arrivals, line: Line, layers: int, v1: float | None) -> Fit | None:
    model = Model(arrivals, line, layers)
    fits = [Fit(model, guess, v1) for guess in first_guesses(arrivals, layers, v1)]
    return max(filter(_is_real, fits), key=lambda fit: fit.log_evidence, default=None)


def _is_real(fit: Fit) -> bool:
    """Each refractor is faster than the one above, and arrives first at enough places to measure."""
    offsets = [
        np.unique(fit.arrivals.offsets[fit.branches == branch].round(1)) for branch in range(1, fit.model.layers)
    ]
    return bool(np.all(fit.velocities[1:] > LEAST_CONTRAST * fit.velocities[:-1])) and all(
        len(each) > 1 for each in offsets
    )
