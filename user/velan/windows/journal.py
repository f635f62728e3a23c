"""pick-edits.csv while a window has it open. A change is on the disk before it is on the screen."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from velan.data.arrays import Array
from velan.data.columns import row_count
from velan.data.errors import VelanError
from velan.data.inputs import PickEdits
from velan.formats.delimited import format_csv
from velan.formats.files import replacing
from velan.formats.tables import read_table
from velan.picking.edits import ENDS, Slots, check_edits, is_of_shot

Cells = dict[str, Any]
COLUMNS = (*ENDS, "time", "time_error", "layer", "time_shift", "record", "channel")


class Edit(NamedTuple):
    cells: Cells  # with any columns that the user has added
    slots: Array
    is_shift: bool


class Journal:
    def __init__(self, path: Path, slots: Slots) -> None:
        self.path, self._slots = path, slots
        self.edits: list[Edit] = []
        self._undone: list[list[Edit]] = []
        self._before: list[list[Edit]] = []
        self._saved = b""
        self._reread()

    @property
    def unmatched(self) -> int:
        return sum(not len(edit.slots) for edit in self.edits)

    def set_picks(self, changes: Mapping[int, Cells | None]) -> None:
        """By slot. None takes the slot's edit away."""
        self._reread()
        kept = [each for each in self.edits if each.is_shift or len(each.slots) != 1 or each.slots[0] not in changes]
        for slot, cells in changes.items():
            if cells is not None:
                earlier = [each.cells for each in self.edits if not each.is_shift and list(each.slots) == [slot]]
                own = {name: cell for each in earlier for name, cell in each.items() if name not in COLUMNS}
                place = {name: self._slots.places[name][slot] for name in (*ENDS, "record", "channel")}
                kept.append(Edit(own | place | cells, np.array([slot]), False))
        self._change(kept)

    def set_shift(self, slots: Array, shift: float) -> None:
        self._reread()
        kept = [each for each in self.edits if not (each.is_shift and np.array_equal(each.slots, slots))]
        place = {name: self._slots.places[name][slots[0]] for name in ("source_distance", "record")}
        self._change(kept + [Edit(place | {"time_shift": shift}, slots, True)] * bool(shift))

    def undo(self) -> bool:
        return self._step(self._before, self._undone)

    def redo(self) -> bool:
        return self._step(self._undone, self._before)

    def table(self) -> PickEdits:
        return _as_table(self.edits)

    def _step(self, source: list[list[Edit]], target: list[list[Edit]]) -> bool:
        self._reread()
        if not source:
            return False
        self._write(source[-1])
        target.append(self.edits)
        self.edits = source.pop()
        return True

    def _change(self, edits: list[Edit]) -> None:
        self._write(edits)
        self._before.append(self.edits)
        self.edits, self._undone = edits, []

    def _write(self, edits: list[Edit]) -> None:
        content = format_csv(_as_table(edits))
        try:
            with replacing(self.path) as temporary, temporary.open("wb") as stream:
                stream.write(content)
                stream.flush()
                os.fsync(stream.fileno())
        except OSError as error:
            raise VelanError(f"{self.path} cannot be written ({error.strerror}); mend that, and edit again") from None
        self._saved = content

    def _reread(self) -> None:
        """Another window, or a spreadsheet, may have saved it. Undoing would then lose that work."""
        content = self.path.read_bytes() if self.path.is_file() else b""
        if content == self._saved:
            return
        table = read_table(self.path, PickEdits) if content else _as_table([])
        check_edits(table)
        rows = ({name: values[row] for name, values in table.items()} for row in range(row_count(table)))
        self.edits = list(map(Edit, rows, self._slots.meant_by(table), is_of_shot(table)))
        self._saved, self._before, self._undone = content, [], []


def _as_table(edits: list[Edit]) -> PickEdits:
    table = PickEdits()
    for name in dict.fromkeys([*COLUMNS, *(name for edit in edits for name in edit.cells)]):
        is_text = name == "record" or any(isinstance(edit.cells.get(name), str) for edit in edits)
        table[name] = np.array(
            [edit.cells.get(name, "" if is_text else np.nan) for edit in edits], str if is_text else float
        )
    return table
