"""The lines of a pick file, as words and as numbers."""

from typing import NamedTuple

import numpy as np

from velan.data.arrays import Array


class Row(NamedTuple):
    line: int  # in the file, from 1
    words: list[str]
    comment: str


def rows_of(text: str) -> list[Row]:
    """Blank lines are left out. A comment runs from # to the end of its line."""
    parts = (line.partition("#") for line in text.split("\n"))
    rows = (Row(line, values.split(), comment) for line, (values, _, comment) in enumerate(parts, 1))
    return [row for row in rows if row.words or row.comment]


def number(word: str) -> float:
    """NaN if it is none. Spaces part the columns, so a comma is a decimal one."""
    try:
        value = float(word.replace(",", "."))
    except ValueError:
        return np.nan
    return value if abs(value) < 1e15 else np.nan


def values_of(rows: list[Row], width: int) -> Array:
    """Rows × width, with NaN for what is missing or mistyped."""
    values = [[*map(number, row.words[:width]), *[np.nan] * (width - len(row.words))] for row in rows]
    return np.array(values, float).reshape(len(rows), width)


def lines_of(rows: list[Row]) -> Array:
    return np.array([row.line for row in rows], int)


def usual_width(rows: list[Row]) -> int:
    return int(np.bincount([0, *(2 * [len(row.words) for row in rows])]).argmax())


def as_text(lines: list[str]) -> bytes:
    return "\n".join([*lines, ""]).encode()
