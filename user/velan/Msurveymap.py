import hashlib
import shlex
import tempfile
from pathlib import Path
from typing import Annotated

import numpy as np

from velan.arrays import Table, join_rows, row_count
from velan.diagnostics import VelanError
from velan.program.frame import program
from velan.program.job import Job
from velan.program.parameters import About


@program(
    "sfsurveymap",
    "[FILE…] < watertable.csv crs= > survey.gpkg",
    "sfsurveymap < watertable.csv refractor=refractor.csv picks=picks.csv crs=EPSG:27700 > survey.gpkg\n"
    "sfsurveymap north/ south/ boreholes=wells.csv crs=EPSG:27700 > site.gpkg",
    takes_files=True,
)
def main(
    job: Job,
    *,
    refractor: Annotated[Path | None, About("refractor table")] = None,
    picks: Annotated[Path | None, About("picks table, which also places the shots")] = None,
    boreholes: Annotated[Path | None, About("boreholes table")] = None,
    crs: Annotated[str | None, About("coordinate system, such as EPSG:27700; never guessed")] = None,
    images: Annotated[list[Path] | None, About("PNG figures of the line, to keep in the file")] = None,
    provenance: Annotated[list[Path] | None, About("text files to keep in the file, such as the SConstruct")] = None,
) -> None:
    """Put one or many lines on a map: a GeoPackage, styled for QGIS.

    Each FILE is a watertable table or a folder made by velan run. Without any, the table is read from
    standard input.
    """
    from velan.mapping.surveymap import surveymap

    record = {"command": shlex.join([job.name, *job.files, *(f"{key}={value}" for key, value in job.keys.items())])}
    tables: dict[str, list[Table]] = {"watertable": [], "refractor": [], "picks": []}

    def read(kind: str, path: Path) -> Table:
        table = job.read_table(kind, path)
        if path.is_file():
            record[f"sha256 {path}"] = hashlib.sha256(path.read_bytes()).hexdigest()
        return table

    for place in map(Path, job.files):
        water = read("watertable", place / "watertable.csv" if place.is_dir() else place)
        tables["watertable"].append(water)
        for kind in ("refractor", "picks") if place.is_dir() and row_count(water) else ():
            table = read(kind, place / f"{kind}.csv")
            tables[kind].append(table | {"line": np.full(row_count(table), water["line"][0])})
    for kind, path in (("refractor", refractor), ("picks", picks)):
        tables[kind] += [read(kind, path)] if path else []
    water = join_rows(tables["watertable"]) if job.files else job.read_table("watertable")
    holes = read("boreholes", boreholes) if boreholes else None
    pictures = {(str(water["line"][0]), image.stem): image.read_bytes() for image in images or () if row_count(water)}
    if not all(png.startswith(b"\x89PNG") for png in pictures.values()):
        raise VelanError("images= names a file that is not PNG; make it with sfvelanplot")
    record |= {text.name: text.read_text("utf-8", errors="replace") for text in provenance or ()}
    with tempfile.TemporaryDirectory() as folder:  # SQLite cannot write to a stream
        made = Path(folder, "survey.gpkg")
        surveymap(
            made,
            water,
            refractors=join_rows(tables["refractor"]),
            picks=join_rows(tables["picks"]),
            boreholes=holes,
            crs=crs or _shared_crs(job.files),
            images=pictures,
            provenance=record,
        )
        job.output().write(made.read_bytes())


def _shared_crs(places: list[str]) -> str | None:
    """The one that all these folders were run with."""
    import pyogrio

    maps = [Path(place, "survey.gpkg") for place in places]
    found = {pyogrio.read_info(file, layer="lines")["crs"] if file.is_file() else None for file in maps}
    if len(found - {None}) > 1:
        raise VelanError("the lines were run with different crs=; run them with the same one")
    crs = found.pop() if len(found) == 1 else None
    return crs if crs and "Undefined" not in crs else None
