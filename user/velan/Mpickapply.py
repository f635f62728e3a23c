from pathlib import Path
from typing import Annotated

from velan.data.inputs import Geometry, PickEdits, Picks
from velan.picking.edits import pickapply
from velan.program.frame import program
from velan.program.job import Job
from velan.program.parameters import About


@program(
    "sfpickapply",
    "< picks.csv edits=pick-edits.csv > edited.csv",
    "sfpickapply < unedited-picks.csv edits=pick-edits.csv geometry=geometry.csv > picks.csv",
)
def main(
    job: Job,
    *,
    edits: Annotated[Path | None, About("pick-edits table; without it nothing is changed")] = None,
    geometry: Annotated[Path | None, About("geometry table, so that traces without a pick can get one")] = None,
    unedited: Annotated[Path | None, About("table to write: the picks as they were read", is_output=True)] = None,
) -> None:
    """Lay a person's corrections over first breaks.

    The corrections are those of sfpickedit, or typed. An edit whose trace is not there draws a warning.
    """
    picks = job.read_table(Picks)
    if unedited:
        job.write_table(picks, unedited)
    changes = job.optional_table(PickEdits, edits)
    job.write_table(pickapply(picks, changes, geometry=job.optional_table(Geometry, geometry)))
