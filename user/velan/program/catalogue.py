"""The programs there are: one for each M file of the package."""

import importlib
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from velan.program.frame import Program

PACKAGE = Path(__file__).parent.parent


def program_names() -> list[str]:
    """The short names, without sf."""
    return sorted(file.stem[1:] for file in PACKAGE.glob("M*.py"))


def load_program(name: str) -> "Program":
    return importlib.import_module(f"velan.M{name}").main
