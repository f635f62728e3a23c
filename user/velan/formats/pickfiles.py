"""First breaks in other programs' formats: pyGIMLi's .sgt and SeisImager's .vs."""

import re

import numpy as np

from velan.data.columns import Columns, numbers, require_columns, select_rows
from velan.data.errors import VelanError
from velan.data.findings import warn


def is_sgt(text: str) -> bool:
    return bool(re.match(r"(\s*#.*\n)*\s*\d+[ \t]*(#.*)?\n", text))


def is_vs(text: str) -> bool:
    return bool(re.match(r"\s*1996\s+\d+\s+[\d.]+\s*\n\s*0\s+\d+\s", text))


def parse_sgt(text: str, name: str) -> Columns:
    lines = [line.strip() for line in text.split("\n") if line.strip()]
    try:
        points, lines = _read_block(lines, {"x", "y", "z"}, ["x", "y", "z"])
        data, _ = _read_block(lines, {"s", "g", "t"}, ["s", "g", "t", "err"])
        ends = {"source": data["s"].astype(int) - 1, "receiver": data["g"].astype(int) - 1}
        if any((rows < 0).any() for rows in ends.values()):
            raise IndexError
        height = points["z"] if np.any(points.get("z", 0)) else points.get("y", 0 * points["x"])
        table = {f"{end}_distance": points["x"][rows] for end, rows in ends.items()} | {"time": data["t"]}
    except (ValueError, IndexError, KeyError):
        raise VelanError(f"{name} is a damaged or cut-short .sgt file; export it again") from None
    if "err" in data:
        table["time_error"] = data["err"]
    if height.any():  # all zeros is how the format says that nobody levelled the line
        table |= {f"{end}_elevation": height[rows] for end, rows in ends.items()}
    if "valid" in data and not data["valid"].all():
        warn("picks-not-valid", file=name, count=np.sum(data["valid"] == 0))
        return select_rows(table, data["valid"] != 0)
    return table


def _read_block(lines: list[str], marks: set[str], names: list[str]) -> tuple[Columns, list[str]]:
    """One counted block, its columns named by a comment if there is one, and the lines after it."""
    start = next((index for index, line in enumerate(lines) if line[0] != "#"), len(lines))
    count = int(lines[start].split("#")[0])
    rows: list[list[str]] = []
    while len(rows) < count:
        start += 1
        values, _, comment = lines[start].partition("#")
        if values:
            rows.append(values.split())
        elif not rows and len(marks & set(comment.lower().split())) > 1:
            names = comment.lower().split()
    return dict(zip(names, np.array(rows, float).T, strict=False)), lines[start + 1 :]


def format_sgt(picks: Columns) -> bytes:
    require_columns(picks, "picks", "source_distance", "receiver_distance", "time")
    picks = select_rows(picks, np.isfinite(picks["time"]))
    ends = np.concatenate([picks["source_distance"], picks["receiver_distance"]])
    heights = np.nan_to_num(np.r_[numbers(picks, "source_elevation"), numbers(picks, "receiver_elevation")])
    points, first, index = np.unique(ends, return_index=True, return_inverse=True)
    columns = {"s": np.split(index + 1, 2)[0], "g": np.split(index + 1, 2)[1], "t": picks["time"]}
    if np.isfinite(numbers(picks, "time_error")).all():
        columns["err"] = picks["time_error"]
    lines = [f"{len(points)} # shot/geophone points", "#x y"]
    lines += [f"{x:.12g} {y:.12g}" for x, y in zip(points, heights[first], strict=True)]
    lines += [f"{len(picks['time'])} # measurements", "#" + " ".join(columns)]
    lines += [" ".join(f"{value:.12g}" for value in row) for row in zip(*columns.values(), strict=True)]
    return "\n".join([*lines, ""]).encode()


def parse_vs(text: str, name: str) -> Columns:
    lines = iter([line.split() for line in text.split("\n") if line.strip()][1:])
    rows = []
    try:
        for _ in range(int(next(lines)[1])):
            source, count = next(lines)[:2]
            for _ in range(int(count)):
                receiver, milliseconds = next(lines)[:2]
                rows.append((float(source), float(receiver), float(milliseconds) / 1000))
    except (ValueError, IndexError, StopIteration):
        raise VelanError(f"{name} is a damaged or cut-short .vs file; export it again") from None
    columns = np.array(rows).reshape(-1, 3).T
    return dict(zip(("source_distance", "receiver_distance", "time"), columns, strict=True))


WRITERS = {"sgt": format_sgt}
SUFFIXES = {".sgt": "sgt"}


def refuse_binary(content: bytes, name: str) -> None:
    """Name a pick file that is not text."""


def parse(text: str, name: str, schema: type, path: object) -> Columns | None:
    if is_vs(text):
        return parse_vs(text, name)
    return parse_sgt(text, name) if is_sgt(text) and schema.__name__ in ("Table", "Picks") else None
