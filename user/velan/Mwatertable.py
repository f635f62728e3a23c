from pathlib import Path
from typing import Annotated

from velan.hydro.watertable import FASTEST, SLOWEST, watertable
from velan.program.frame import program
from velan.program.job import Job
from velan.program.parameters import About


@program(
    "sfwatertable",
    "< refractor.csv stations= > watertable.csv",
    "sfwatertable < refractor.csv stations=geometry.csv boreholes=wells.csv line=north > watertable.csv",
)
def main(
    job: Job,
    *,
    reflector: Annotated[Path | None, About("horizon table with depths, from sfdixdepth")] = None,
    avo: Annotated[Path | None, About("the reflector's verdicts, from sfavoclass")] = None,
    shear: Annotated[Path | None, About("refractor table of an S-wave line with the same distances")] = None,
    stations: Annotated[Path | None, About("stations, geometry or picks table, for map coordinates")] = None,
    boreholes: Annotated[Path | None, About("table of measured water depths")] = None,
    review: Annotated[Path | None, About("table of a reviewer's decisions")] = None,
    line: Annotated[str, About("name of the line")] = "line",
    crs: Annotated[str | None, About("coordinate system of the map, such as EPSG:27700")] = None,
    vmin: Annotated[float, About("least velocity of saturated ground", above=0)] = SLOWEST,
    vmax: Annotated[float, About("greatest velocity of saturated ground", above=0)] = FASTEST,
) -> None:
    """Decide which refractor or reflector, if any, is the water table.

    Velocity alone makes a boundary possible. AVO or S waves make it water or rock, and a borehole has the
    last word. Where no refractor is water-like, the depth is left empty and the evidence column says why.
    Depths from refraction and reflection are combined by their errors, and flagged where they disagree.
    With no refraction survey, give the reflector table as the input.
    """
    kind, given = ("refractor", job.read_table("refractor")) if reflector else job.read_either("refractor", "horizon")
    table = watertable(
        given if kind == "refractor" else None,
        reflectors=given if kind == "horizon" else job.optional_table("horizon", reflector),
        avo=job.optional_table("avo", avo),
        shear=job.optional_table("refractor", shear),
        stations=job.optional_table("stations", stations),
        boreholes=job.optional_table("boreholes", boreholes),
        review=job.optional_table("review", review),
        line=line,
        crs=crs,
        vmin=vmin,
        vmax=vmax,
    )
    job.write_table(table)
