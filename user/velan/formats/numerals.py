"""Numbers as people write them: with decimal commas, thousands separators, or in degrees and minutes."""

import math
import re
from collections.abc import Mapping

from velan.data.errors import VelanError

MISSING = {"", "nan", "na", "n/a", "#n/a", "null", "none", "-"}
NUMBER = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)(e[-+]?\d+)?", re.I)
# By the decimal mark. The second form for the point is India's.
GROUPED = {
    ".": re.compile(r"[-+]?([1-9]\d{0,2}(,\d{3})+|[1-9]\d?(,\d\d)+,\d{3})(\.\d*)?"),
    ",": re.compile(r"[-+]?[1-9]\d{0,2}(\.\d{3})+(,\d*)?"),
}
OTHER = {".": ",", ",": "."}
SPACED = re.compile(r"[-+]?[1-9]\d{0,2}([ \u00a0\u2009\u202f'’]\d{3})+([.,]\d*)?")
PART = r"(\d+(?:[.,]\d+)?)"
SECONDS = r"""(?:["″”]|''|′′|’’)"""
ANGLE = re.compile(
    rf"([NSEW])?\s*([-+])?{PART}(?:\s*[°º˚d:\s-]\s*{PART}(?:\s*['′’´m:\s-]\s*{PART}\s*{SECONDS}?|\s*['′’´m])?|\s*[°º˚])?"
    r"\s*([NSEW])?",
    re.I,
)
HEMISPHERES = {"latitude": "NS", "longitude": "EW"}


class Exact(str):
    """A cell that its file holds as a number, so that its point is a decimal point whatever the other cells have."""


def _plain(word: str) -> str:
    word = word.replace("−", "-")
    return re.sub(r"[^-+\d.,]", "", word) if SPACED.fullmatch(word) else word


def decimal_mark(columns: Mapping[str, list[str]], delimiter: str, name: str) -> str:
    """The one mark under which every cell of these columns is a number."""
    marked = [
        [_plain(word) for word in words if not isinstance(word, Exact) and ("," in word or "." in word)]
        for words in columns.values()
    ]
    words = [word for each in marked for word in each]
    grouped = {mark for mark, form in GROUPED.items() for w in words if form.fullmatch(w) and not NUMBER.fullmatch(w)}
    commas = [word for word in words if "," in word and NUMBER.fullmatch(word)]
    points = [word for word in words if "." in word and NUMBER.fullmatch(word)]
    # A comma inside a cell of a file that is parted by commas, among decimal points, is a spreadsheet's grouping.
    if not grouped and commas and points and delimiter == ",":
        grouped = {"."}
    for mark in grouped if len(grouped) == 1 else ():
        doubtful = [[word for word in each if OTHER[mark] in word and NUMBER.fullmatch(word)] for each in marked]
        is_mixed = any(
            some and any(OTHER[mark] not in word for word in each) for some, each in zip(doubtful, marked, strict=True)
        )
        if not is_mixed and all(GROUPED[mark].fullmatch(word) for each in doubtful for word in each):
            return mark
    if not grouped and not commas:
        return "."
    if not grouped and not points and (delimiter == ";" or not all(map(GROUPED["."].fullmatch, commas))):
        return ","
    word = next(iter(points if grouped == {","} else commas), None) or next(each for each in words if "," in each)
    raise VelanError(
        f"{name}: the {'comma' if ',' in word else 'point'} in {word[:40]} may mark decimals or thousands; "
        "save the numbers with decimal points and no separators"
    )


def plain_numbers(words: list[str]) -> list[float] | None:
    """If every word is empty, or a number as a program writes it."""
    if not re.fullmatch(r"[-0-9.e]*", "".join(words)):
        return None
    try:
        values = [float(word or "nan") for word in words]
    except ValueError:
        return None
    return None if math.inf in map(abs, values) else values


def number(word: str, mark: str, place: str) -> float:
    if word.lower() in MISSING:
        return math.nan
    plain, mark = _plain(word), "." if isinstance(word, Exact) else mark
    if OTHER[mark] in plain and GROUPED[mark].fullmatch(plain):
        plain = plain.replace(OTHER[mark], "")
    value = float(plain.replace(",", ".")) if NUMBER.fullmatch(plain) and OTHER[mark] not in plain else math.inf
    if not math.isfinite(value):
        raise VelanError(f"{place} is {word[:40]!r}, which is not a plain number; correct it or leave it empty")
    return value


def angle_of(word: str) -> tuple[float, str] | None:
    """Degrees, and the hemisphere's letter if there is one. None if it is no angle."""
    # In 53d12m30s the last letter is no hemisphere.
    found = ANGLE.fullmatch(re.sub(r"(m\s*[\d.,]+)s", r"\1", word.replace("−", "-")))
    if not found or len(word) > 60:
        return None
    before, sign, *parts, after = found.groups()
    letter, parts = (before or after or "").upper(), [part.replace(",", ".") for part in parts if part]
    if letter and len(parts) == 1 and (packed := re.fullmatch(r"(\d{2,3})(\d\d\.\d+)", parts[0])):
        parts = list(packed.groups())  # as a GPS receiver sends it: 5312.508N
    values = [float(part) for part in parts]
    is_sound = all(value < 60 for value in values[1:]) and not any("." in part for part in parts[:-1])
    if not is_sound or (before and after) or (sign == "-" and letter in ("N", "E")):
        return None
    degrees = sum(value / 60**place for place, value in enumerate(values))
    return -degrees if sign == "-" or letter in ("S", "W") else degrees, letter


def angle(word: str, column: str, place: str) -> float:
    """`column` is longitude or latitude. No angle has thousands, so a comma is a decimal one."""
    if word.lower() in MISSING or NUMBER.fullmatch(word):
        return number(word, "," if "," in word else ".", place)
    found = angle_of(word)
    if not found:
        raise VelanError(f"{place} is {word[:40]!r}, which is no angle; write it as -1.07 or as 1°04'12\"W")
    if found[1] not in HEMISPHERES[column]:
        raise VelanError(f"{place} is {word!r}, which is no {column}; check that the headings are not swapped")
    return found[0]
