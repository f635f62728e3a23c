"""What S waves say of a boundary, directly or through its AVO. Water leaves vs alone; rock raises it."""

import numpy as np

from velan.arrays import Array, Table, numbers, require_columns, row_count, select_rows, usual_step
from velan.avo.rocks import RISE, SATURATED_RATIO
from velan.diagnostics import counted, warn
from velan.hydro.reflector import ROCK_REFLECTS, ROCK_REFRACTS

# Two depths within two deviations, or this share of each other, are one boundary.
SAME = 0.15
# An S line shows that rock is absent only if it is so many times longer than rock would need to arrive first.
LONG_ENOUGH = 1.5

# "water", "rock" or "", and the reason in words.
Opinion = tuple[str, str]


def weigh_waves(table: Table, avo: Table | None, shear: Table | None) -> None:
    """Turn `possible` into `water` or `rock`; or into `unknown`, where the two kinds of evidence conflict."""
    if avo is not None:
        require_columns(avo, "avo", "distance", "depth", "verdict")
    if shear is not None:
        require_columns(shear, "refractor", "distance", "depth", "depth_error", "velocity_above", "velocity")
    rows, conflicts = np.flatnonzero(table["interpretation"] == "possible"), 0
    for row in map(int, rows):
        opinions = [_of_avo(table, row, avo)] if avo is not None and row_count(avo) else []
        opinions += [_of_shear(table, row, shear)] if shear is not None and row_count(shear) else []
        verdicts = {verdict for verdict, _ in opinions} - {""}
        table["evidence"][row] += "".join(f"; {words}" for _, words in opinions if words)
        if len(verdicts) > 1:
            table["interpretation"][row] = "unknown"
            conflicts += 1
        elif verdicts == {"water"} and "disagrees" in table["evidence"][row]:
            continue  # it is water, but at which of the two depths?
        elif verdicts:
            table["evidence"][row] = table["evidence"][row].replace(ROCK_REFRACTS, "").replace(ROCK_REFLECTS, "")
            table["interpretation"][row] = verdicts.pop()
    if conflicts:
        warn(f"AVO and the S waves conflict at {counted(conflicts, 'station')}; only a borehole can settle it")
    _doubt_the_rest(table, rows)


def _doubt_the_rest(table: Table, rows: Array) -> None:
    """The ends of a line see too few offsets to decide, which does not make its rock a water table there."""
    kinds = table["interpretation"][rows]
    rock, water = np.sum(kinds == "rock"), np.sum(kinds == "water")
    if rock and water:
        warn(
            f"the boundary looks like water at {counted(water, 'station')} and like rock at {rock}; "
            "the ground may change along the line, or noise may mislead, so check it with a borehole"
        )
    if rock > water:
        undecided = rows[kinds == "possible"]
        table["interpretation"][undecided] = "unknown"
        table["evidence"][undecided] += "; elsewhere on the line this boundary is rock"


def _is_same(table: Table, row: int, others: Table) -> Array:
    errors = np.hypot(table["depth_error"][row], np.nan_to_num(numbers(others, "depth_error")))
    return np.abs(others["depth"] - table["depth"][row]) <= np.fmax(2 * errors, SAME * table["depth"][row])


def _of_avo(table: Table, row: int, avo: Table) -> Opinion:
    gaps = np.abs(avo["distance"] - table["distance"][row])
    covering = (gaps <= np.fmax(numbers(avo, "width") / 2, usual_step(avo["distance"]))) & _is_same(table, row, avo)
    if not covering.any():
        return "", ""
    nearest = np.flatnonzero(covering)[np.argmin(gaps[covering])]
    verdict = str(avo["verdict"][nearest])
    if verdict in ("water", "rock") and {"water", "rock"} <= set(avo["verdict"][covering]):
        return "", "its AVO turns from water to rock about here"
    words = str(avo["evidence"][nearest]) if "evidence" in avo else f"its AVO says {verdict}"
    if verdict in ("water", "rock") and np.isnan(table["velocity_below"][row]):
        table["velocity_below"][row] = numbers(avo, "velocity_below")[nearest].round()
    return verdict * (verdict in ("water", "rock")), words


def _of_shear(table: Table, row: int, shear: Table) -> Opinion:
    gaps, depth = np.abs(shear["distance"] - table["distance"][row]), table["depth"][row]
    if gaps.min() > usual_step(shear["distance"]):
        return "", ""
    layers = select_rows(shear, shear["distance"] == shear["distance"][np.argmin(gaps)])
    below = table["velocity_below"][row]
    here = _is_same(table, row, layers) & (layers["velocity"] > RISE * layers["velocity_above"])
    if here.any():
        speed = layers["velocity"][here].max()
        found = f"S waves refract there too, at {speed:.0f} m/s"
        if speed > below / 1.42:
            return "", f"{found}, which is too fast for them: they may be P waves"
        return ("", f"{found}, as in saturated gravel or clay") if below > SATURATED_RATIO * speed else ("rock", found)
    over = layers["velocity"][layers["depth"] < depth]
    above = over.max() if len(over) else layers["velocity_above"].min()
    if np.isnan(below):
        return "", ""
    if not below > SATURATED_RATIO * above:
        return "", f"S waves are too fast above it, {above:.0f} m/s, to show rock of that velocity"
    rock = below / 2.2  # a slow one, which is the hardest to see
    crossover = 2 * depth * np.sqrt((rock + above) / (rock - above))
    if np.ptp(shear["distance"]) < LONG_ENOUGH * crossover and not np.any(layers["depth"] > depth):
        return "", "the S line is too short to reach it"
    return "water", "S waves do not refract there"
