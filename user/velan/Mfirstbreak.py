from pathlib import Path
from typing import Annotated

from velan.program.frame import program
from velan.program.job import Job
from velan.program.parameters import About


@program(
    "sffirstbreak",
    "< shots.rsf geometry=geometry.csv > picks.csv",
    "sffirstbreak < shots.rsf geometry=geometry.csv > picks.sgt",
)
def main(
    job: Job,
    *,
    geometry: Annotated[Path, About("table with the positions of each trace")],
    frequency: Annotated[
        float | None, About("frequency of the first arrivals in Hz; by default measured", above=0)
    ] = None,
) -> None:
    """Pick first breaks, with an error for each.

    The arrival is followed across each record, timed with the help of neighbouring traces, and held
    against the other shots by reciprocity. A doubtful trace gets no pick, and is counted.
    """
    from velan.picking.firstbreak import firstbreak

    traces, time = job.read_traces()
    picks = firstbreak(
        traces,
        time,
        job.read_table("geometry", geometry),
        frequency=frequency,
        progress=lambda done, total: job.progress(done, total, "record"),
    )
    job.write_table(picks)
