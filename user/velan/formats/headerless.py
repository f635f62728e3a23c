"""What the columns of a stations table with no heading are, from their values."""

import re

import numpy as np

from velan.data.arrays import Array
from velan.data.errors import VelanError
from velan.data.findings import note, warn
from velan.formats.numerals import NUMBER, angle_of

RELEASED = ["distance", "easting", "northing", "elevation"]
SITE = 1.0  # degrees; the lines of one table lie closer together
MISMATCH = 0.2  # numbers whose span differs by this share from the line's length are no distances
HIGHEST = 9000.0  # m; no ground is higher


def station_columns(rows: list[list[str]], name: str) -> list[str] | None:
    """None if they are nothing special, and may still be one of the plain layouts."""
    width = max(map(len, rows), default=0)
    rows = [cells for cells in rows if len(cells) == width and all(cells[:4])]
    if len(rows) < 2:
        return None
    words = [list(column) for column in zip(*rows, strict=True)]
    values = [_numbers(column) for column in words]
    first = next(
        (i for i in range(min(len(words) - 1, 3)) if _is_degrees(words[i]) and _is_degrees(words[i + 1])), None
    )
    if first is not None:
        columns, is_sure = _with_degrees(words, values, first)
    elif len(words) == 2 and values[1] is not None and np.abs(values[1]).min() > HIGHEST:
        raise VelanError(f"{name} has no heading, and seems to hold map coordinates; name them in its first row")
    else:
        columns, is_sure = _with_grid(values), False
    if columns:
        (note if is_sure else warn)("columns-recognised" if is_sure else "columns-assumed", file=name, columns=columns)
    return columns


def _numbers(words: list[str]) -> Array | None:
    values = np.array([word.replace(",", ".") if NUMBER.fullmatch(word) else "nan" for word in words], float)
    return values if np.all(np.abs(values) < 1e12) else None


def _is_whole(values: Array | None) -> bool:
    return values is not None and bool(np.all(values % 1 == 0))


def _is_degrees(words: list[str]) -> bool:
    angles = [found[0] for word in words if (found := angle_of(word))]
    is_fine = any(re.search(r"[.,]\d{4}|[°º:]", word) for word in words)
    return is_fine and len(angles) == len(words) and max(map(abs, angles)) <= 360 and np.ptp(angles) < SITE


def _are_names(numbers: Array | None, length: float) -> bool:
    """Whether a first column names the points, where it might give their distances."""
    if numbers is None:
        return True
    counts_up = numbers.min() >= 1 or np.median(np.abs(np.diff(numbers))) == 1
    return _is_whole(numbers) and bool(counts_up and abs(np.ptp(numbers) - length) > MISMATCH * length)


def _after(values: list[Array | None]) -> list[str] | None:
    """The columns that follow the coordinates."""
    layouts = {(): [], (True,): ["elevation"], (False,): ["description"], (True, False): ["elevation", "description"]}
    return layouts.get(tuple(each is not None for each in values))


def _with_degrees(words: list[list[str]], values: list[Array | None], first: int) -> tuple[list[str] | None, bool]:
    pair = [[angle_of(word) or (0.0, "") for word in column] for column in words[first : first + 2]]
    degrees = np.array([[value for value, _ in column] for column in pair])
    letters = [column[0][1] for column in pair]
    beyond = np.abs(degrees).max(axis=1) > 90
    is_swapped = beyond[0] or letters[0] in ("E", "W") or letters[1] in ("N", "S")
    is_sure = bool(is_swapped or beyond[1] or any(letters))
    north, east = degrees[::-1] if is_swapped else degrees
    length = 111e3 * np.hypot(np.ptp(north), np.ptp(east) * np.cos(np.radians(north[0])))
    before, after = [], _after(values[first + 2 :])
    if first == 2:
        before = ["line", "geophone" if _is_whole(values[1]) else "station" if values[1] is None else "distance"]
    elif first == 1:
        before = ["station" if _are_names(values[0], length) else "distance"]
    if before == ["distance"] and after == ["elevation"] and not is_sure:
        return RELEASED, False
    place = ["longitude", "latitude"] if is_swapped else ["latitude", "longitude"]
    return None if after is None else before + place + after, is_sure


def _with_grid(values: list[Array | None]) -> list[str] | None:
    """A surveyor's point file: number, northing, easting, elevation, and perhaps a description."""
    if len(values) < 4 or values[1] is None or values[2] is None or values[3] is None:
        return None
    after, length = _after(values[3:]), np.hypot(np.diff(values[1]), np.diff(values[2])).sum()
    if after is None or not length:
        return None
    if not _are_names(values[0], length):
        # Points 1, 2, 3 that stand a metre apart look like distances.
        is_counted = values[0] is not None and values[0][0] >= 1 and np.all(np.diff(values[0]) == 1)
        return RELEASED[:3] + after if is_counted or len(after) > 1 else None
    # In UTM and most grids like it, only a northing reaches a million.
    is_east_first = np.abs(values[1]).max() < 1e6 <= np.abs(values[2]).min()
    return ["station", *(["easting", "northing"] if is_east_first else ["northing", "easting"]), *after]
