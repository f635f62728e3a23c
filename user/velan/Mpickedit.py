from pathlib import Path
from typing import Annotated

from velan.data.inputs import Geometry, Picks
from velan.data.outputs import Refractors
from velan.program.frame import program
from velan.program.job import Job
from velan.program.parameters import About


@program(
    "sfpickedit",
    "< shots.rsf geometry=geometry.csv picks=picks.csv edits=pick-edits.csv",
    "sfpickedit < shots.rsf geometry=geometry.csv picks=unedited-picks.csv edits=pick-edits.csv",
)
def main(
    job: Job,
    *,
    geometry: Annotated[Path, About("table with the positions of each trace")],
    picks: Annotated[Path, About("picks table, without the edits")],
    edits: Annotated[Path, About("pick-edits table, which is read and written at every change")] = Path(
        "pick-edits.csv"
    ),
    modelled: Annotated[Path | None, About("modelled= of sfrefrlayers; by default the window fits the picks")] = None,
    refractor: Annotated[Path | None, About("its refractor table")] = None,
    layers: Annotated[int | None, About("layers= of sfrefrlayers, for refits", least=2, most=4)] = None,
    v1: Annotated[float | None, About("its v1=", above=0)] = None,
) -> None:
    """Check and correct first breaks in a window.

    It offers the doubtful picks first, and F1 lists its keys. sfpickapply lays the edits over the picks.
    `velan picks DIR` opens it on a folder made by velan run.
    """
    from velan.windows.opening import pickedit

    traces, time = job.read_traces()
    fit = {"modelled": job.optional_table(Picks, modelled), "refractors": job.optional_table(Refractors, refractor)}
    tables = job.read_table(Geometry, geometry), job.read_table(Picks, picks)
    pickedit(traces, time, *tables, edits, modelled=fit["modelled"], refractors=fit["refractors"], layers=layers, v1=v1)
