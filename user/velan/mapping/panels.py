"""Sections, tomograms and spectra as images with their extents, which a reader can draw without any numerics."""

import io
from collections.abc import Sequence
from typing import Any

import numpy as np

from velan.data.arrays import Array, Axis, usual_step
from velan.data.columns import Columns, join_rows, select_rows
from velan.data.errors import VelanError
from velan.data.inputs import Dispersion
from velan.data.outputs import Velocities
from velan.data.units import LENGTHS
from velan.mapping.styles import SPEED_COLOURS
from velan.surfacewave.images import DispersionImages, frame_of
from velan.survey.stations import Line

MOST_COLUMNS, MOST_ROWS, MOST_SPECTRUM_CELLS, MOST_SPECTRA = 2000, 600, 250, 60

# An array with its axes, as `read_rsf` gives them.
Gridded = tuple[Array, Sequence[Axis]]


def section_panel(section: Gridded, name: str, line: Line, own: Line | None) -> Columns:
    """A depth section, hung from the line's ground. `own` is the line on which its distances were counted."""
    data, (depth, across, *_) = section[0], [*section[1], Axis(1)]
    if depth.label != "Depth" or np.size(data) != depth.count * across.count:
        raise VelanError("section= is not a section against depth; make one with section= of sfdixdepth")
    traces, along = np.nan_to_num(data).reshape(-1, depth.count), _distances(across, line, own)
    count = min(across.count, MOST_COLUMNS)
    columns = np.linspace(along.min(), along.max(), count)
    ground = np.nan_to_num(line.elevation_at(columns))
    levels = np.linspace(ground.max() - depth.origin, ground.min() - depth.end, min(depth.count, MOST_ROWS))
    image = np.array(
        [
            np.interp(top - levels, depth.values, traces[np.argmin(np.abs(along - place))], 0, 0)
            for place, top in zip(columns, ground, strict=True)
        ]
    ).T
    clip = np.quantile(np.abs(image[image != 0]), 0.99) if image.any() else 1.0
    return _panel(name, "depth section", np.nan, 0.5 - 0.5 * image / clip, image != 0, columns, levels)


def tomogram_panel(cells: Velocities, name: str, line: Line) -> Columns:
    """In colours that step evenly in the log of vp from `low` to `high`. It is clear where no ray goes."""
    from PIL import Image

    cells = select_rows(cells, np.isfinite(cells.distance + cells.depth) & (cells.vp > 0))
    along, columns = np.unique(cells.distance, return_inverse=True)
    if len(along) < 2:
        return {}
    logs, gap = np.log(cells.vp), usual_step(along)
    across = np.linspace(along[0], along[-1], min(8 * len(along), MOST_COLUMNS))
    depths = np.linspace(0, cells.depth.max(), MOST_ROWS // 2)
    hung = np.full((len(depths), len(along)), np.nan)
    for column in range(len(along)):
        own = np.flatnonzero(columns == column)[np.argsort(cells.depth[columns == column])]
        hung[:, column] = np.interp(depths, cells.depth[own], logs[own], right=np.nan)
    hung = np.array([np.interp(across, along, row) for row in hung])
    hung[:, np.diff(along)[np.searchsorted(along, across).clip(1, len(along) - 1) - 1] > 1.5 * gap] = np.nan
    ground = np.nan_to_num(line.elevation_at(across))
    levels = np.linspace(ground.max(), ground.min() - depths[-1], MOST_ROWS)
    image = np.array(
        [np.interp(top - levels, depths, each, np.nan, np.nan) for top, each in zip(ground, hung.T, strict=True)]
    ).T
    low, high = logs.min(), max(np.quantile(logs, 0.95), logs.min() + 0.4)
    picture = Image.fromarray(np.nan_to_num(1 + 63 * np.clip((image - low) / (high - low), 0, 1)).round().astype("u1"))
    stops = np.array([list(bytes.fromhex(colour[1:])) for colour in SPEED_COLOURS])
    ramp = np.array([np.interp(np.linspace(0, len(stops) - 1, 64), range(len(stops)), each) for each in stops.T]).T
    picture.putpalette(bytes([255, 255, 255]) + ramp.round().astype("u1").tobytes())
    picture.info["transparency"] = 0
    row = _row(name, "tomogram", np.nan, picture, across, levels)
    return row | {"low": np.exp([low]).round(), "high": np.exp([high]).round()}


def spectrum_panels(spectra: Gridded, kind: str, name: str, line: Line, own: Line | None, shots: Array) -> Columns:
    """Each spectrum, with velocity across and time down. Those of numbered shots are placed at `shots`."""
    data, (time, velocity, gathers, *_) = spectra[0], [*spectra[1], Axis(1), Axis(1)]
    if velocity.label != "Velocity" or np.size(data) != time.count * velocity.count * gathers.count:
        raise VelanError(f"{kind}= is not the velocity spectra of a line; make them with sfcohscan")
    cube = np.nan_to_num(data).reshape(-1, velocity.count, time.count)
    if gathers.unit:
        along = _distances(gathers, line, own)
    elif len(shots) == gathers.count:
        along = shots
    else:
        return {}
    across, down = (slice(None, None, -(-axis.count // MOST_SPECTRUM_CELLS)) for axis in (velocity, time))
    panels = []
    for row in np.unique(np.linspace(0, len(cube) - 1, MOST_SPECTRA).round().astype(int)):
        image = cube[row, across, down].T.clip(0)
        extent = velocity.values[across], time.values[down]
        panels.append(_panel(name, kind, float(along[row]), 1 - image / (image.max() or 1), None, *extent))
    return join_rows(panels)


def dispersion_panels(images: DispersionImages, picks: Dispersion | None, name: str) -> Columns:
    """Each window that has an image, with frequency across and the fastest velocity at the top."""
    axes = images.frequency, images.velocity
    across, up = (
        np.flatnonzero((axis.values >= low) & (axis.values <= high))
        for axis, (low, high) in zip(axes, frame_of(*axes, picks), strict=True)
    )
    across, down = (rows[:: -(-len(rows) // MOST_SPECTRUM_CELLS) or 1] for rows in (across, up[::-1]))
    extent = images.frequency.values[across], images.velocity.values[down]
    return join_rows(
        [
            _panel(name, "dispersion", float(centre), 1 - image[np.ix_(down, across)], None, *extent)
            for centre, image in zip(images.distance.values, images.values, strict=True)
            if image.any() and len(across) and len(down)
        ]
    )


def _distances(axis: Axis, line: Line, own: Line | None) -> Array:
    along = axis.values * LENGTHS.get(axis.unit, 1.0)
    if own and own.is_mapped and line.is_mapped and own.geographic == line.geographic:
        return line.distance_of(own.points_at(along))[0]
    return along


def _panel(
    line: str, name: str, distance: float, light: Array, shown: Array | None, across: Array, down: Array
) -> Columns:
    from PIL import Image

    # Sixty-four greys are more than the eye parts, and pack much smaller.
    picture = Image.fromarray((np.rint(63 * light.clip(0, 1)) * 255 / 63).astype("u1"))
    if shown is not None:
        picture.putalpha(Image.fromarray(255 * shown.astype("u1")))
    return _row(line, name, distance, picture, across, down)


def _row(line: str, name: str, distance: float, picture: Any, across: Array, down: Array) -> Columns:
    stream = io.BytesIO()
    picture.save(stream, "png")
    row: dict[str, object] = {"line": line, "name": name, "distance": distance}
    for names, values in ((("left_edge", "right_edge"), across), (("top_edge", "bottom_edge"), down)):
        half = (values[-1] - values[0]) / max(len(values) - 1, 1) / 2
        row |= dict(zip(names, (values[0] - half, values[-1] + half), strict=True))
    return {name: np.array([value]) for name, value in row.items()} | {"png": np.array([stream.getvalue()], object)}
