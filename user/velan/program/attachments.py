"""What sfsurveymap keeps beside one line: its section, spectra, ground roll and AVO, brought to its distances."""

from pathlib import Path

import numpy as np

from velan.data.columns import Columns, numbers, row_count
from velan.data.errors import VelanError
from velan.data.findings import silenced
from velan.data.inputs import Dispersion, Picks, Stations
from velan.data.outputs import Velocities, WaterTable
from velan.program.dispersion import read_images
from velan.program.job import Job
from velan.survey.crs import counted_along
from velan.survey.stations import STATION_COLUMNS, Line, line_from


def _only_line(water: WaterTable) -> tuple[str, Line]:
    if len(set(water["line"])) != 1:
        raise VelanError("sections, spectra, ground roll and AVO tables are of one line; for many, name their folders")
    return str(water["line"][0]), line_from({name: water[name] for name in STATION_COLUMNS if name in water})


def on_line(table: Columns, water: WaterTable) -> Columns:
    with silenced():
        name, line = _only_line(water)
        return counted_along(line, table) | {"line": np.full(row_count(table), name)}


def read_dispersion_panels(job: Job, path: Path, picks: Dispersion | None, water: WaterTable) -> Columns:
    from velan.mapping.panels import dispersion_panels

    with silenced():
        return dispersion_panels(read_images(job, path), picks, _only_line(water)[0])


def read_tomogram(job: Job, path: Path, water: WaterTable) -> Columns:
    from velan.mapping.panels import tomogram_panel

    with silenced():
        return tomogram_panel(job.read_table(Velocities, path), *_only_line(water))


def read_panels(
    job: Job, files: dict[str, Path | None], stations: Path | None, water: WaterTable, picks: Picks
) -> list[Columns]:
    from velan.mapping.panels import section_panel, spectrum_panels

    if not any(files.values()) or not row_count(water):
        return []
    with silenced():  # the steps that made these tables have said it
        (name, line), own = _only_line(water), line_from(job.read_table(Stations, stations)) if stations else None
    shots = numbers(picks, "source_distance")[np.unique(numbers(picks, "shot"), return_index=True)[1]]
    panels = []
    for kind, path in files.items():
        if path:
            reader = job.open_rsf(path)
            data = reader.read_all(), reader.header.axes
            panels.append(
                section_panel(data, name, line, own)
                if kind == "section"
                else spectrum_panels(data, kind, name, line, own if kind == "semblance" else None, shots)
            )
    return panels
