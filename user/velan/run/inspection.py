"""What `velan run` must learn from the records before it can write their flow."""

from collections.abc import Mapping
from pathlib import Path, PurePosixPath
from typing import TYPE_CHECKING

from velan.data.errors import VelanError
from velan.data.findings import silenced
from velan.data.inputs import Geometry, Picks
from velan.data.outputs import Refractors
from velan.data.survey import Survey
from velan.formats.files import expand
from velan.formats.rsf import read_rsf
from velan.formats.tables import read_table

if TYPE_CHECKING:
    from velan.reflection.parameters import FlowParameters

RECORDS = ("refraction", "reflection")


def has_shear_records(inputs: Mapping[str, Path]) -> bool:
    """Whether shear= names records, and not a table of picks."""
    if (path := inputs.get("shear")) is None or not path.is_file():
        return path is not None
    try:
        with silenced():
            read_table(path, Picks)
    except VelanError:
        with path.open("rb") as file:
            return b"\0" in file.read(4096)  # else it is a faulty table, and its own step will say how
    return False


def described_by_spread(inputs: Mapping[str, Path]) -> list[str]:
    """The sets of records that the spread table names. If it names none, reading them will say so."""
    kinds = [kind for kind in RECORDS if kind in inputs] + ["shear"] * has_shear_records(inputs)
    if "spread" not in inputs or len(kinds) < 2:
        return kinds
    tables = [read_table(path, "spread") for kind, path in inputs.items() if kind.startswith("spread")]
    stems = {PurePosixPath(name.replace("\\", "/")).stem.lower() for table in tables for name in table["file"]}
    return [kind for kind in kinds if any(file.stem.lower() in stems for file in expand(inputs[kind]))] or kinds


def reflection_parameters(folder: Path, prefix: str) -> "FlowParameters":
    """From the edited records, the picks and the layers that the flow's first steps have left."""
    from velan.reflection.parameters import choose_parameters

    with silenced():
        traces, axes = read_rsf(folder / "edited.rsf")
        survey = Survey(traces, axes[0], read_table(folder / "edited.csv", Geometry))
        picks = read_table(folder / f"{prefix}modelled.csv", Picks)
        return choose_parameters(survey, picks, read_table(folder / f"{prefix}refractor.csv", Refractors))
