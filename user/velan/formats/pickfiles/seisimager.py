"""SeisImager's .vs: for each shot, its position and count, then a row of position and milliseconds for each pick."""

import re

import numpy as np

from velan.data.arrays import usual_step
from velan.data.columns import Columns
from velan.data.errors import VelanError
from velan.data.findings import note, warn
from velan.data.inputs import Picks
from velan.data.survey import shots_of
from velan.formats.pickfiles.places import writable
from velan.formats.pickfiles.rows import Row, as_text, lines_of, number, rows_of, usual_width, values_of

ENDING = ["0 0", "0", "0 0"]
# A shot's own row, and then its picks.
Shot = list[Row]


def is_vs(text: str) -> bool:
    return bool(re.match(r"\s*1996\s+\d+\s+[\d.,]+\s*\n\s*0\s+\d+\s", text))


def parse_vs(text: str, name: str) -> Columns:
    _, counts, *rows = [row for row in rows_of(text) if row.words] + [Row(0, ["0", "0"], "")] * 2
    if usual_width(rows) > 4:
        raise VelanError(f"{name} is a .vs file with more columns than velan reads; save it from SeisImager/2D")
    shots = _by_count(rows)
    if shots is None:
        shots = _by_shape(rows)
        if shots and len(shots[-1]) > 1 and shots[-1][-1] is rows[-3] and not text[-1].isspace():
            shots[-1].pop()  # it may have lost its last digits
    picks = [row for shot in shots for row in shot[1:]]
    values = values_of(picks, 2)
    sources = np.array([number(shot[0].words[0]) for shot in shots for _ in shot[1:]])
    is_read = np.isfinite(values).all(axis=1)
    if not np.any(is_sound := is_read & np.isfinite(sources)):
        raise VelanError(f"{name} is a damaged or cut-short .vs file, with no picks; export it again")
    tallies = [("shots", counts, len(shots))]
    tallies += [(f"picks for the shot at {shot[0].words[0]}", shot[0], len(shot) - 1) for shot in shots]
    for what, row, found in tallies:
        if (stated := values_of([row], 2)[0, 1]) != found:
            warn("picks-miscounted", file=name, what=what, stated=stated, found=found)
    if not is_sound.all():
        lines = [shot[0].line for shot in shots if np.isnan(number(shot[0].words[0]))]
        warn("pick-lines-unreadable", file=name, lines=[*lines, *lines_of(picks)[~is_read]], count=np.sum(~is_sound))
    if rest := [row for row in rows[sum(map(len, shots)) : -2] if row.line > picks[-1].line + 1 and _has_values(row)]:
        note("pick-file-rest-unused", file=name, line=rest[0].line)
    receivers, milliseconds = values[is_sound].T
    return {"source_distance": sources[is_sound], "receiver_distance": receivers, "time": milliseconds / 1000}


def _has_values(row: Row) -> bool:
    return any(map(number, row.words))


def _is_end(row: Row) -> bool:
    return len(row.words) < 3 and not _has_values(row)


def _is_shot(row: Row) -> bool:
    """A count, and then a decimal or 0, where a pick has its time and then 1."""
    return len(row.words) > 2 and bool(re.fullmatch(r"[0-9]{1,9} (0|\S*[.,]\S*)", " ".join(row.words[1:3])))


def _by_count(rows: list[Row]) -> list[Shot] | None:
    """None if the counts do not lead from one shot to the next."""
    shots, start = [], 0
    while not _is_end(head := rows[start]):
        is_like_first = head.words[2:] == rows[0].words[2:] and re.fullmatch("[0-9]{1,9}", "".join(head.words[1:2]))
        if not (_is_shot(head) or is_like_first):
            return None
        shot = rows[start : (start := start + 1 + int(head.words[1]))]
        if start > len(rows) - 2 or len({len(row.words) for row in shot[1:]}) > 1:
            return None
        if any(_is_shot(row) and row.words[2] != "0" and row.words[2:] == head.words[2:] for row in shot[1:]):
            return None
        shots.append(shot)
    return shots


def _by_shape(rows: list[Row]) -> list[Shot]:
    """With no third column to tell a shot from a pick, there are none."""
    shots: list[Shot] = []
    for row in rows:
        if _is_end(row) or not _is_shot(rows[0]):
            break
        if _is_shot(row):
            shots.append([])
        shots[-1].append(row)
    return shots


def format_vs(picks: Columns) -> bytes:
    picks = writable(picks, ".vs")
    shots, sources, receivers = shots_of(Picks(picks)), picks["source_distance"], picks["receiver_distance"]
    order = np.lexsort((receivers, shots, sources))
    gathers = np.split(order, np.flatnonzero(np.diff(shots[order])) + 1)
    lines = ["1996 0 3.000000", f"0 {len(gathers)} {usual_step(receivers):.6f}"]
    for rows in gathers:
        lines.append(f"{sources[rows[0]]:.6f} {len(rows)} 0.000000")
        lines += [f"{receivers[row]:.6f} {1000 * picks['time'][row]:.6f} 1" for row in rows]
    return as_text(lines + ENDING)
