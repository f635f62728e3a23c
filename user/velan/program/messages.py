"""A program's warnings and notes, on their way to the terminal and to log=."""

import logging
import sys
from typing import Any

from velan.formats.logs import Entry
from velan.system import erase_line, is_terminal


class Messages(logging.Handler):
    """Holds them until the work has succeeded, so that a failure is one line."""

    def __init__(self, program_name: str) -> None:
        super().__init__()
        self.entries: list[Entry] = []
        self.shows_notes = True
        self._program_name = program_name
        self._shown = 0

    def emit(self, record: logging.LogRecord) -> None:
        entry = Entry.of(record.__dict__["finding"])
        if hasattr(record, "is_passing"):
            self.show(entry.line())
        else:
            self.add(entry)

    def add_warning(self, message: Warning | str, *_: Any, **__: Any) -> None:
        finding = getattr(message, "finding", None)
        self.add(Entry.of(finding) if finding else Entry("", "warning", " ".join(str(message).split())))

    def add(self, entry: Entry) -> None:
        if all(entry[:3] != other[:3] for other in self.entries):
            self.entries.append(entry)

    def show(self, message: str) -> None:
        erase = erase_line() if is_terminal(sys.stderr) else ""
        printable = "".join(letter if letter.isprintable() else " " for letter in message)
        sys.stderr.write(f"{erase}{self._program_name}: {printable}\n")

    def show_all(self) -> None:
        if is_terminal(sys.stderr):
            sys.stderr.write(erase_line())
        for entry in self.entries[self._shown :]:
            if entry.level == "warning":
                self.show(entry.line())
            elif self.shows_notes:
                self.show(entry.text)
        self._shown = len(self.entries)
