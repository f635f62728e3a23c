"""`velan picks`: the pick window, on a folder made by `velan run`."""

import re
from pathlib import Path
from typing import Annotated

from velan.data.errors import VelanError
from velan.data.findings import silenced
from velan.data.inputs import Geometry, Picks
from velan.data.outputs import Refractors
from velan.formats.rsf import read_rsf
from velan.formats.tables import read_table
from velan.program.frame import program
from velan.program.job import Job
from velan.program.parameters import About
from velan.run.command import main as run
from velan.run.script import EDITS, takes_edits
from velan.run.stamp import state_of


@program("velan picks", "DIR", "velan picks north", takes_files=True)
def main(
    job: Job,
    *,
    rebuild: Annotated[
        bool, About("whether to rebuild the results when the window closes, if picks were changed")
    ] = True,
) -> None:
    """Check and correct the first breaks of a line in a window.

    DIR is a folder made by velan run. Each edit is saved at once in DIR/pick-edits.csv, and holds in every later
    build. F1 lists the keys.
    """
    from velan.windows.opening import pickedit

    if len(job.files) != 1 or not (folder := Path(job.files[0]).expanduser()).joinpath("SConstruct").is_file():
        raise VelanError("give the folder of one line, which velan run has made: velan picks DIR")
    script = (folder / "SConstruct").read_text("utf-8", errors="replace")
    if not takes_edits(folder):
        raise VelanError(f"the flow in {folder} is older than pick edits; repeat its whole velan run command first")
    if 'Flow("shots ' in script:
        records, geometry = "shots.rsf", "geometry.csv"
    elif "pickapply edits=" in script:
        records, geometry = "edited.rsf", "edited.csv"
    else:
        raise VelanError(f"{folder} has picks but not their records; add refraction= to its velan run command")
    if missing := [name for name in (records, geometry, "unedited-picks.csv") if not (folder / name).is_file()]:
        raise VelanError(f"{folder} has no {missing[0]} yet; build it with velan run {folder}")
    with silenced():  # the build has said it
        traces, axes = read_rsf(folder / records)
        tables = read_table(folder / geometry, Geometry), read_table(folder / "unedited-picks.csv", Picks)
        fit = [folder / ("modelled.csv" if "modelled.csv" in script else "picks.csv"), folder / "refractor.csv"]
        is_fitted = all(file.is_file() for file in fit) and not _is_newer(folder / EDITS, fit[0])
        modelled, refractors = (
            (read_table(fit[0], Picks), read_table(fit[1], Refractors)) if is_fitted else (None, None)
        )
    step = re.search(r'^[^#\n]*"refrlayers[^"\n]*', script, re.M)
    stated = dict(re.findall(r" (layers|v1)=([\d.]+)", step[0] if step else ""))
    layers, v1 = int(float(stated.get("layers", 0))) or None, float(stated.get("v1", 0)) or None
    before = state_of([folder / EDITS])
    pickedit(traces, axes[0], *tables, folder / EDITS, modelled=modelled, refractors=refractors, layers=layers, v1=v1)
    if state_of([folder / EDITS]) == before and is_fitted:
        job.closing_words = "No pick was changed."
    elif rebuild:
        run.body(job)
    else:
        job.closing_words = f"The edits are in {folder / EDITS}. Bring the results up to date with: velan run {folder}"


def _is_newer(file: Path, other: Path) -> bool:
    return file.is_file() and file.stat().st_mtime > other.stat().st_mtime
