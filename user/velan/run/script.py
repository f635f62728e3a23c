"""Writing a survey's SConstruct, without overwriting anything of the user's."""

import os
import tempfile
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from velan.data.errors import VelanError
from velan.data.findings import warn
from velan.formats.files import replacing
from velan.run.build import Builder
from velan.run.inspection import reflection_parameters
from velan.run.results import RESULTS, copy_aside
from velan.run.sconstruct import Request, compose, compose_first_breaks, has_same_origin, is_edited, is_unfinished
from velan.wording.phrases import listed

EDITS = "pick-edits.csv"
MADE = (
    *RESULTS,
    *("picks.csv", "modelled.csv", "geometry.csv", "shots.rsf", "gathers.rsf", "spectra.rsf", "plusminus.csv"),
    *("raw.rsf", "stack.rsf", "velocity.rsf", "edited.csv", "statics.csv", "events.csv", "horizon.csv"),
    *("amplitudes.csv", "avo.csv", "avo-curves.csv", "shear-refractor.csv", "vp.rsf"),
    *("scan.rsf", "tomogram.csv", "vs.csv", "vs-curves.csv", "fitted.csv", "plan-picks.csv", "plan-stations.csv"),
    *("shear-picks.csv", "unedited-picks.csv", "edited-picks.csv"),
)


def require_room(folder: Path, inputs: Mapping[str, Path]) -> None:
    if (foreign := _foreign(folder, inputs)) and not (folder / "SConstruct").exists():
        raise VelanError(f"{folder} already holds {listed(foreign)}, which the build would replace; name a new folder")


def write_script(folder: Path, request: Request, builder: Builder) -> Request | None:
    """Write the flow, as far as it can be before any step has run. If that is not all, return what is asked for."""
    inputs = {kind: Path(path) for kind, path in request.inputs.items()}
    script, foreign = folder / "SConstruct", _foreign(folder, inputs)
    for kind, name in _clashes(folder, inputs).items():
        inputs[kind] = copy_aside(folder / name)
        warn("file-copied-aside", name=name, copy=inputs[kind])
    request = replace(request, inputs={kind: seen_from(folder, path) for kind, path in inputs.items()})
    present = script.read_text("utf-8", errors="replace") if script.exists() else ""
    if script.exists() and is_edited(present):
        if not has_same_origin(present, request):
            warn("sconstruct-edited", script=script, fresh=folder / "SConstruct.new")
            _write(folder / "SConstruct.new", _composed_aside(inputs, request, builder))
        return None
    outline = compose(request)
    # The flow of an earlier release did not make all of these, so they may be the user's.
    for name in () if is_unfinished(present) else foreign:
        if name in outline and name.removesuffix(".rsf") not in present:
            warn("file-copied-aside", name=name, copy=copy_aside(folder / name))
    _write(script, compose_first_breaks(request) if "reflection" in inputs else outline)
    return request if "reflection" in inputs else None


def complete_script(folder: Path, request: Request, builder: Builder) -> None:
    """A reflection flow's numbers come from its first breaks, so those steps are built first. They are not repeated."""
    _write(folder / "SConstruct", _composed_in(folder, request, builder))


def require_finished(folder: Path) -> None:
    if is_unfinished((folder / "SConstruct").read_text("utf-8", errors="replace")):
        raise VelanError(
            f"the last run in {folder} stopped before it had written its flow; give its whole command again"
        )


def takes_edits(folder: Path) -> bool:
    return EDITS in (folder / "SConstruct").read_text("utf-8", errors="replace")


def _composed_in(folder: Path, request: Request, builder: Builder) -> str:
    builder.build(folder)
    parameters = reflection_parameters(folder, request.reflection_prefix)
    if request.demultiple and not parameters.rings:
        warn("demultiple-left-out")
    return compose(request, parameters)


def _composed_aside(inputs: Mapping[str, Path], request: Request, builder: Builder) -> str:
    """The folder's own files belong to its edited flow, so first breaks are picked elsewhere."""
    if "reflection" not in inputs:
        return compose(request)
    with tempfile.TemporaryDirectory() as name:
        moved = replace(request, inputs={kind: str(path.absolute()) for kind, path in inputs.items()})
        _write(Path(name, "SConstruct"), compose_first_breaks(moved))
        return _composed_in(Path(name), request, builder)


def _write(script: Path, text: str) -> None:
    with replacing(script) as temporary:
        temporary.write_bytes(text.encode())


def _clashes(folder: Path, inputs: Mapping[str, Path]) -> dict[str, str]:
    """The inputs that lie where the flow makes a file."""
    return {kind: name for kind, path in inputs.items() for name in MADE if path.resolve() == (folder / name).resolve()}


def _foreign(folder: Path, inputs: Mapping[str, Path]) -> list[str]:
    own = _clashes(folder, inputs).values()
    return [name for name in MADE if (folder / name).exists() and name not in own]


def seen_from(folder: Path, path: Path) -> str:
    """Relative if it is near, so that records and results can move together."""
    absolute, base = path.parent.resolve() / path.name, folder.resolve()
    if absolute.parts[:2] == base.parts[:2]:  # they share more than a drive
        relative = Path(os.path.relpath(absolute, base))
        if relative.parts.count("..") <= 2:
            return relative.as_posix()
    return absolute.as_posix()
