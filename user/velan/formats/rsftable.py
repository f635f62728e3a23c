"""Tables as RSF: columns along axis 1, named as Madagascar names trace-header keys."""

from urllib.parse import quote, unquote

import numpy as np

from velan.data.arrays import Array, Axis
from velan.data.columns import Columns, is_text, row_count, select_rows
from velan.data.errors import VelanError
from velan.formats.rsf import Reader
from velan.formats.rsfheader import Header
from velan.formats.segyheaders import TFILE_KEYS, from_tfile
from velan.survey.assemble import geometry_of
from velan.survey.components import choose_traces, only
from velan.survey.measures import Measures
from velan.survey.recording import VERTICAL, Recording

# Madagascar's header programs take floats, which hold a northing only to half a metre. A column
# with this ending carries what its namesake lost.
REMAINDER = "_remainder"


def encode_table(table: Columns) -> tuple[Array, list[Axis], dict[str, object]]:
    """The values, axes and header keys of a table."""
    columns, remainders = {}, {}
    keys: dict[str, object] = {}
    for number, (name, values) in enumerate(table.items(), 1):
        if is_text(values):
            words, codes = np.unique(np.asarray(values, str), return_inverse=True)
            keys[f"key{number}_words"] = len(words)
            keys |= {f"key{number}_word{code}": _escape(word) for code, word in enumerate(words, 1)}
            columns[name] = np.where(words[codes] == "", np.nan, codes + 1)
            continue
        keys[f"key{number}_words"] = 0
        columns[name] = np.asarray(values, float)
        lost = columns[name] - widen(columns[name].astype("f4"))
        if np.any(np.abs(lost) > (1e-9 if name.endswith("itude") else 1e-4)):
            remainders[name + REMAINDER] = lost
    columns |= remainders
    keys |= {f"key{number}": _escape(name) for number, name in enumerate(columns, 1)}
    # RSF has no empty axis, so a table without rows is one row of missing values.
    values = np.column_stack(list(columns.values())) if row_count(table) else np.full((1, len(columns)), np.nan)
    return values, [Axis(len(columns), label="Column"), Axis(len(values), label="Row")], keys


def is_table(header: Header) -> bool:
    return all(header.keys.get(f"key{number}") for number in range(1, header.axis(1).count + 1))


def decode_table(reader: Reader) -> Columns:
    """The trace headers of sfsegyread, its tfile, are a geometry table."""
    header = reader.header
    width = header.axis(1).count
    if not is_table(header):
        if reader.type.kind == "i" and width >= TFILE_KEYS:
            return _geometry_of_tfile(from_tfile(reader.read(reader.size // width, width), reader.name))
        raise VelanError(f"{reader.name} is RSF but not a table (no key1=, key2=…); give a table")
    values = widen(reader.read(reader.size // width, width))
    values = values[~np.isnan(values).all(axis=1)]
    table: Columns = {}
    for number, column in enumerate(values.T, 1):
        name = unquote(header.keys[f"key{number}"])
        if name.endswith(REMAINDER) and name.removesuffix(REMAINDER) in table:
            table[name.removesuffix(REMAINDER)] += np.nan_to_num(column)
        elif header.number(f"key{number}_words", 0):
            table[name] = np.array(
                [unquote(header.keys.get(f"key{number}_word{code:.0f}", "")) for code in column], str
            )
        else:
            table[name] = column.copy()
    return table


def _geometry_of_tfile(recording: Recording) -> Columns:
    """Its traces are in another file, so those that do not count keep their rows: dead, and without positions."""
    (chosen,), _ = choose_traces([recording], VERTICAL)
    geometry = geometry_of([only(recording, chosen)], None, None, Measures())[0]
    table = select_rows(geometry, np.maximum(np.cumsum(chosen) - 1, 0))
    for name in set(table) - {"file", "shot", "channel", "live"}:
        table[name] = np.where(chosen, table[name], np.nan)
    table["channel"], table["live"] = recording.channels, table["live"] * chosen
    return table


def widen(values: Array) -> Array:
    """Through the shortest decimal, so that a distance of 0.1 comes back as 0.1."""
    return values.astype(str).astype(float) if values.dtype == np.float32 else values.real.astype(float)


def _escape(word: str) -> str:
    return quote(word, safe=" ,.:;()/+", errors="replace")
