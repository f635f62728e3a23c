"""`velan demo`: the main job on a line that is made on the spot."""

from pathlib import Path

from velan.data.errors import VelanError
from velan.formats.files import replacing
from velan.program.catalogue import load_program
from velan.program.frame import program
from velan.program.job import Job
from velan.program.parameters import parse_keys, split_words
from velan.run.command import main as run

EXAMPLE = Path(__file__).with_name("example")


@program("velan demo", "[DIR]", "velan demo", takes_files=True)
def main(job: Job) -> None:
    """Make a synthetic line, and take it to a mapped water table.

    The records and the results go to DIR, which by default is demo. The true water table is level, 7.0 to 8.6 m down.
    """
    if len(job.files) > 1:
        raise VelanError("give one folder for the results, with quotes if its name has spaces")
    folder = Path(*job.files or ["demo"]).expanduser()
    records, stations = folder / "records.sgy", folder / "stations.csv"
    if not records.exists() and folder.is_dir() and any(folder.iterdir()):
        raise VelanError(f"{folder} already holds other files; name a new folder")
    if stations.exists() and stations.read_bytes() != (EXAMPLE / stations.name).read_bytes():
        raise VelanError(f"{stations} is not the demo's own; name a new folder, or rebuild with velan run {folder}")
    folder.mkdir(parents=True, exist_ok=True)
    if not records.exists():
        job.show_step("making the records")
        synth, keys = load_program("shotsynth"), split_words([f"par={EXAMPLE / 'line.par'}", f"segy={records}"])[1]
        with job.part([], keys) as part:
            synth.body(part, **parse_keys(synth.parameters, keys, []))
    with replacing(stations) as temporary:
        temporary.write_bytes((EXAMPLE / stations.name).read_bytes())
    job.files = [str(folder)]
    run.body(job, refraction=records, stations=stations, crs="EPSG:27700", line="Synthetic line")
