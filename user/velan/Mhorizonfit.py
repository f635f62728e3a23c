from pathlib import Path
from typing import Annotated, Literal

from velan.data.inputs import Geometry
from velan.data.outputs import Horizons, Statics
from velan.data.settings import changes_from
from velan.program.amplitudes import warn_of_history
from velan.program.frame import program
from velan.program.job import Job
from velan.program.parameters import About, Settings


@program(
    "sfhorizonfit",
    "< shots.rsf geometry= horizon= > fitted.csv",
    "sfhorizonfit < band-passed.rsf geometry=geometry.csv horizon=horizon.csv statics=statics.csv > fitted.csv",
)
def main(
    job: Job,
    *,
    geometry: Annotated[Path, About("table with the positions of each trace")],
    horizon: Annotated[Path, About("horizon table, with velocities")],
    statics: Annotated[Path | None, About("statics table, so that rays pass through the soil")] = None,
    source: Annotated[Literal["point", "line"], About("how waves spread")] = "point",
    set: Settings = None,
) -> None:
    """Refine the times and velocities of picked horizons, by ray tracing and the reflection's own phase.

    The input is shot records. They may have statics and a band-pass, but no gain, fan filter or mute.
    The output goes to sfdixdepth.
    """
    from velan.avo.refit import horizonfit

    traces, time = job.read_traces()
    warn_of_history(job.history)
    tables = job.read_table(Geometry, geometry), job.read_table(Horizons, horizon)
    shifts = job.optional_table(Statics, statics)
    job.write_table(horizonfit(traces, time, *tables, statics=shifts, source=source, settings=changes_from(set)))
