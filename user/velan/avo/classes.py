"""From amplitudes against offset to a class and a verdict, for each supergather."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from velan.arrays import Array, Table, join_rows, numbers, require_columns, robust_deviation, row_count, select_rows
from velan.avo.coefficients import critical_angle
from velan.avo.gradient import BACKGROUND, CLASSES, FEWEST_ANGLES, OF_CRITICAL, STEEPEST, classes_of, fit_lines
from velan.avo.hypotheses import LOSS_ERROR, Curve, Fit, weigh
from velan.avo.wavefront import SOURCES
from velan.diagnostics import VelanError, note, require_choice
from velan.threads import thread_count

SURE, FEWEST_OFFSETS, STEEPEST_FITTED = 0.8, 8, 75.0
# A curve that misses by so many errors is not that of one plain boundary; one that stands so few above them is noise.
MISFIT, FAINT = 1.8, 2.0
USUAL_BANDWIDTH = 0.25
NUMBERS = (
    "distance horizon depth width intercept intercept_error gradient gradient_error anomaly critical_angle "
    "velocity_above velocity_below velocity_below_error shear_velocity shear_velocity_error poisson poisson_error "
    "water_probability rock_probability confidence"
).split()
MAP = ("easting", "northing", "longitude", "latitude")
WORDS = ("class", "verdict", "evidence")
MODELLED = ("water_amplitude", "water_phase", "rock_amplitude", "rock_phase")


class Classified(NamedTuple):
    """`curves` is the input with the best curve of water and that of rock beside it."""

    classes: Table
    curves: Table


def avoclass(
    amplitudes: Table,
    *,
    velocity: Sequence[float] = (),
    depth: float | None = None,
    frequency: float | None = None,
    refractors: Table | None = None,
    angle: float | None = None,
    source: str = "point",
) -> Classified:
    """Return a row for each supergather: intercept, gradient and class; vs and Poisson's ratio below; and a verdict.

    The verdict is water or rock where that has a probability of 80 % or more, and otherwise unknown.

    Parameters
    ----------
    amplitudes : from `avoextract`; or a plain table of offset or angle, amplitude, [phase, amplitude_error]
    velocity : above the boundary, and below it if that is known
    depth, frequency : a plain table needs these for a verdict, and `depth` to turn offsets into angles
    refractors : a refractor table, which gives the velocity below where a refractor lies at the same depth
    angle : the steepest for intercept and gradient; by default 30°, or 0.83 of the critical angle if that is less
    source : point, or line for records from a two-dimensional model
    """
    require_choice("source", source, SOURCES)
    require_columns(amplitudes, "amplitudes", "amplitude")
    is_plain = "fold" not in amplitudes
    table = _completed(amplitudes, velocity, depth, frequency)
    gathers = split_gathers(table)
    if is_plain and (not gathers or min(len(np.unique(each["angle"])) for each in gathers) < FEWEST_ANGLES):
        raise VelanError(f"a curve has too few offsets for an intercept and a gradient; give {FEWEST_ANGLES} or more")
    curves = [_curve(each, velocity[1] if len(velocity) > 1 else _refracted(each, refractors)) for each in gathers]
    with ThreadPoolExecutor(thread_count()) as pool:
        fits = list(pool.map(lambda curve: None if _hindrance(curve) else weigh(curve, source), curves))
    rows = [_judged(*each) for each in zip(gathers, curves, fits, strict=True)]
    # The bend past the critical angle fixes the size and sign of the coefficient, which the records do not.
    sizes = [np.abs(fit.scale[0]) for fit, row in zip(fits, rows, strict=True) if fit and row["verdict"] != "unknown"]
    unit = float(np.median(sizes)) if sizes and not is_plain else 0.0
    for row, gather, curve in zip(rows, gathers, curves, strict=True):
        row |= _line(gather, curve, row, angle, unit, is_plain)
    classes = {name: np.array([row.get(name, np.nan) for row in rows], float).round(4) for name in NUMBERS}
    classes |= {name: np.array([each[name][0] for each in gathers]) for name in MAP if name in table}
    classes |= {name: np.array([row[name] for row in rows], str) for name in WORDS}
    if rows:
        verdicts = list(classes["verdict"])
        note(", ".join(f"{verdicts.count(word)} {word}" for word in ("water", "rock", "unknown")) + " by AVO")
    blank = {name: np.zeros(0) for name in (*table, *MODELLED)}
    return Classified(classes, join_rows([blank, *(_drawn(*each, unit) for each in zip(gathers, fits, strict=True))]))


def split_gathers(table: Table) -> list[Table]:
    keys = np.nan_to_num(np.c_[numbers(table, "horizon"), numbers(table, "distance")])
    places = np.unique(keys, axis=0, return_inverse=True)[1].ravel()
    return [select_rows(table, places == place) for place in np.unique(places)]


def _completed(table: Table, velocity: Sequence[float], depth: float | None, frequency: float | None) -> Table:
    if not {"offset", "angle"} & set(table):
        raise VelanError("the table has neither offset nor angle; make it with sfavoextract")
    given = {"velocity_above": velocity[0] if len(velocity) else None, "depth": depth, "frequency": frequency}
    if len(velocity) > 2 or any(each is not None and not each > 0 for each in (*velocity, depth, frequency)):
        raise VelanError("velocity= takes that above the boundary and that below; give positive numbers throughout")
    table = {name: numbers(table, name) for name in table if np.asarray(table[name]).dtype.kind in "fiu"}
    table |= {name: np.full(row_count(table), value) for name, value in given.items() if value}
    if "angle" not in table:
        if "depth" not in table:
            raise VelanError("offsets become angles only with the reflector's depth; give depth=, and velocity= too")
        table["angle"] = np.degrees(np.arctan2(np.abs(table["offset"]), 2 * table["depth"]))
    known = np.isfinite(table["angle"] + numbers(table, "amplitude"))
    if not known.all():
        note(f"left out {np.sum(~known)} rows that lack an amplitude or an offset")
    table = select_rows(table, np.flatnonzero(known)[np.argsort(table["angle"][known], kind="stable")])
    if np.any((table["angle"] < 0) | (table["angle"] > 90)):
        raise VelanError("an angle of incidence lies between 0 and 90°; correct the angles, which are in degrees")
    return table | {"offset": numbers(table, "offset")}


def _refracted(gather: Table, refractors: Table | None) -> float:
    if refractors is None or not row_count(refractors):
        return np.nan
    gaps = np.abs(numbers(refractors, "distance") - numbers(gather, "distance")[0])
    misses = np.abs(numbers(refractors, "depth") / numbers(gather, "depth")[0] - 1)
    speeds = numbers(refractors, "velocity")
    same = (misses < 0.15) & (speeds > 1.2 * numbers(gather, "velocity_above")[0])
    near = same & (gaps <= numbers(gather, "width")[0])
    return float(np.median(speeds[near if near.any() else same])) if same.any() else np.nan


def _curve(gather: Table, below: float) -> Curve:
    gather = select_rows(gather, gather["angle"] <= max(STEEPEST_FITTED, gather["angle"][0]))
    sizes, phases, errors = (numbers(gather, name) for name in ("amplitude", "phase", "amplitude_error"))
    values = sizes * np.exp(1j * np.radians(phases)) if np.isfinite(phases).all() else np.abs(sizes)
    if not np.all(errors > 0):
        errors = np.full(len(sizes), max(robust_deviation(np.diff(sizes, 2)) / 2, 0.02 * np.abs(sizes).mean(), 1e-30))
    above, error, pitch, band, depth = (
        numbers(gather, name)[0] for name in ("velocity_above", "velocity_error", "frequency", "bandwidth", "depth")
    )
    # Slow ground above makes the wavefront as curved as if the source were nearer.
    slanting = (gather["angle"] > 1) & np.isfinite(gather["offset"])
    if slanting.any():
        depth = np.median(np.abs(gather["offset"][slanting]) / np.tan(np.radians(gather["angle"][slanting]))) / 2
    band = band / pitch if band > 0 else USUAL_BANDWIDTH
    return Curve(gather["angle"], values, errors, 2 * depth / above * pitch, band, above, np.nan_to_num(error), below)


def _hindrance(curve: Curve) -> str:
    if np.isnan(curve.cycles):
        return "a verdict needs velocity=, depth= and frequency="
    if len(curve.angles) < FEWEST_OFFSETS or np.ptp(curve.angles) < 5 or not curve.values.any():
        return "too few offsets are clear of other waves for AVO"
    return "" if 1 < curve.cycles < 400 else "the reflector is too few or too many wavelengths down for AVO"


def _judged(gather: Table, curve: Curve, fit: Fit | None) -> dict[str, float | str]:
    row: dict[str, float | str] = {name: numbers(gather, name)[0] for name in ("distance", "horizon", "depth", "width")}
    row |= {"velocity_above": curve.above, "velocity_below": curve.below, "verdict": "unknown"}
    if fit is None:
        return row | {"evidence": _hindrance(curve)}
    span = f"from {curve.angles[0]:.0f} to {curve.angles[-1]:.0f}°"
    if fit.clarity < FAINT:
        return row | {"evidence": "the reflection is too faint for AVO"}
    if fit.misfit > MISFIT:
        return row | {"evidence": f"its AVO {span} fits neither water nor rock"}
    water, rock = np.clip(fit.chances[:2], 0.01, 0.99)
    row |= {"water_probability": water, "rock_probability": rock}
    if curve.angles[-1] > critical_angle(curve.above, fit.vp[0] - fit.vp[1]):
        for name, (mean, error) in (("velocity_below", fit.vp), ("shear_velocity", fit.vs), ("poisson", fit.poisson)):
            row |= {name: mean, f"{name}_error": error}
    if max(water, rock) < SURE:
        return row | {"evidence": f"its AVO {span} cannot decide (water {water:.0%}, rock {rock:.0%})"}
    verdict, change = ("water", "does not rise") if water > rock else ("rock", "rises too")
    found = f", to {fit.vs[0]:.0f} ± {fit.vs[1]:.0f} m/s" * ("poisson" in row and verdict == "rock")
    evidence = f"its AVO {span} is that of {verdict} ({max(water, rock):.0%}): vs {change}{found}"
    return row | {"verdict": verdict, "confidence": max(water, rock), "evidence": evidence}


def _line(
    gather: Table, curve: Curve, row: dict[str, float | str], steepest: float | None, unit: float, is_plain: bool
) -> dict[str, float | str]:
    angles, values = curve.angles, curve.values if np.iscomplexobj(curve.values) else gather["amplitude"] + 0j
    values = values[: len(angles)]
    critical = float(critical_angle(curve.above, float(row["velocity_below"])))
    if np.isnan(critical) and is_plain:  # a plane wave's phase stays put until then
        turned = np.abs((values * values[0].conj()).imag) > 0.1 * np.abs(values * values[0]) + 1e-300
        critical = angles[np.argmax(turned)] if turned.any() else np.nan
    if steepest and steepest >= critical:
        raise VelanError(f"intercept and gradient hold only below the critical angle, {critical:.1f}°; lower angle=")
    weights = (angles <= (steepest or np.fmin(STEEPEST, OF_CRITICAL * critical))) / curve.errors**2
    # The line through the complex values. Which end of it is positive, a wavelet near zero phase decides.
    values = (values * np.exp(-0.5j * np.angle(np.sum(weights * values**2)))).real
    values = values / unit * np.sign(weights @ values) if unit else values
    lines = fit_lines(angles, values, weights)
    if not is_plain:  # attenuation tilts the line too
        tilt = np.pi * curve.cycles * LOSS_ERROR * lines.intercept
        lines = lines._replace(gradient_error=np.hypot(lines.gradient_error, tilt))
    anomaly = (lines.gradient - BACKGROUND * lines.intercept) / np.hypot(1, BACKGROUND)
    found = {name: float(value) for name, value in lines._asdict().items()}
    return {**found, "anomaly": float(anomaly), "critical_angle": critical, "class": CLASSES[int(classes_of(lines))]}


def _drawn(gather: Table, fit: Fit | None, unit: float) -> Table:
    drawn = dict(gather)
    for name, values in zip(("water", "rock"), fit.curves if fit else (), strict=False):
        padded: Array = np.pad(values + 0j, (0, row_count(gather) - len(values)), constant_values=np.nan)
        drawn[f"{name}_amplitude"] = np.abs(padded)
        drawn[f"{name}_phase"] = np.degrees(np.angle(padded)).round(1) + 0 * numbers(gather, "phase")
    return {name: values / (unit or 1) if "amplitude" in name else values for name, values in drawn.items()}
