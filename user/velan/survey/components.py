"""Which traces count: those of one component, and no auxiliary ones."""

from collections.abc import Sequence
from dataclasses import fields, replace

import numpy as np

from velan.data.arrays import Array
from velan.data.errors import VelanError
from velan.data.findings import note, warn
from velan.data.inputs import Geometry
from velan.survey.checks import name_traces
from velan.survey.recording import (
    AUXILIARY,
    CROSSLINE,
    DUMMY,
    HORIZONTAL,
    INLINE,
    PRESSURE,
    UNLABELLED,
    VERTICAL,
    Recording,
)

COMPONENTS = (VERTICAL, INLINE, CROSSLINE)
HORIZONTALS = {INLINE, CROSSLINE, HORIZONTAL}
NOT_SEISMIC = (AUXILIARY, DUMMY)
# For each component, the first of these sets that the records have is used.
CHOICES = {
    VERTICAL: ({VERTICAL, UNLABELLED}, {PRESSURE}, HORIZONTALS),
    INLINE: ({INLINE}, {HORIZONTAL}, {CROSSLINE}, {UNLABELLED}),
    CROSSLINE: ({CROSSLINE}, {HORIZONTAL}, {INLINE}, {UNLABELLED}),
}
MOST_COMPONENTS = 4


def choose_traces(recordings: Sequence[Recording], component: str) -> tuple[list[Array], bool]:
    """Which traces of each recording count, and whether they are horizontal. The rest are named."""
    each = [_kinds_of(recording) for recording in recordings]
    kinds = np.concatenate(each)
    present = set(np.unique(kinds).tolist()) - set(NOT_SEISMIC)
    if not present:
        raise VelanError(f"every trace of {recordings[0].file} is marked as auxiliary; give the shot records")
    used = next((choice & present for choice in CHOICES[component] if choice & present), None)
    if not used:
        raise VelanError(
            f"the records have no {component} traces, only {' and '.join(sorted(present))} ones; "
            "give the records of the horizontal geophones, or leave component= out"
        )
    chosen = [np.isin(own, list(used)) for own in each]
    if np.any(is_auxiliary := np.isin(kinds, NOT_SEISMIC)):
        files = np.concatenate([np.full(len(recording.shots), recording.file) for recording in recordings])
        names = Geometry({"file": files, "channel": np.concatenate([recording.channels for recording in recordings])})
        note("auxiliary-traces", traces=name_traces(names, is_auxiliary))
    if others := sorted(present - used):
        note("other-components", used=sorted(used), count=int(np.isin(kinds, others).sum()), others=others)
    if lacking := [recording.file for recording, rows in zip(recordings, chosen, strict=True) if not rows.any()]:
        warn("files-without-component", files=lacking, component=component)
    if component == VERTICAL and used <= HORIZONTALS:
        note("only-horizontal")
    elif component != VERTICAL and present == {UNLABELLED}:
        note("components-unlabelled", component=component)
    elif component != VERTICAL and not used & {component, HORIZONTAL}:
        warn("component-replaced", component=component, used=min(used))
    return chosen, component != VERTICAL or used <= HORIZONTALS


def only(recording: Recording, chosen: Array) -> Recording:
    """The recording with those traces alone. They keep their channel numbers."""
    if chosen.all():
        return recording
    whole = replace(recording, geophones=_count_geophones(recording, chosen))
    arrays = {field.name: getattr(whole, field.name) for field in fields(whole)}
    kept = {name: values[chosen] for name, values in arrays.items() if isinstance(values, np.ndarray)}
    kept["shots"] = np.unique(kept["shots"], return_inverse=True)[1]
    samples = [trace for trace, counts in zip(recording.samples, chosen, strict=False) if counts]
    return replace(whole, samples=samples, lost_before=0, **kept)  # type: ignore[arg-type]


def _kinds_of(recording: Recording) -> Array:
    """SEG-Y's code for a dead trace takes the place of its component, which the pattern of the others restores."""
    if recording.kinds is None:
        return np.full(len(recording.shots), UNLABELLED)
    kinds = recording.kinds.copy()
    seismic = np.flatnonzero(~np.isin(kinds, NOT_SEISMIC))
    labels = kinds[seismic]
    is_lost = (labels == UNLABELLED) & ~recording.live[seismic]
    if is_lost.all() or not is_lost.any():
        return kinds

    def regularity(step: int) -> float:
        pairs = ~is_lost[step:] & ~is_lost[:-step]
        return float(np.sum(pairs & (labels[step:] == labels[:-step])) / (pairs.sum() + 1))

    period = max(range(1, MOST_COMPONENTS + 1), key=regularity)
    for phase in range(period):
        rows = np.arange(phase, len(labels), period)
        lost, known = rows[is_lost[rows]], rows[~is_lost[rows]]
        if len(known):
            kinds[seismic[lost]] = labels[known[np.maximum(np.searchsorted(known, lost) - 1, 0)]]
    return kinds


def _count_geophones(recording: Recording, chosen: Array) -> Array:
    """A missing channel keeps its place on the spread. One that records something else has none."""
    kinds, geophones = _kinds_of(recording), np.zeros(len(chosen), int)
    for shot in np.unique(recording.shots[chosen]):
        rows = recording.shots == shot
        own = recording.channels[rows & chosen]
        auxiliary = np.setdiff1d(recording.channels[rows & (kinds == AUXILIARY)], own)
        others = np.setdiff1d(recording.channels[rows & ~chosen & ~np.isin(kinds, NOT_SEISMIC)], own)
        steps = own - np.searchsorted(auxiliary, own)
        steps -= steps.min()
        before = np.searchsorted(others, own)
        stride = len(set(kinds[rows].tolist()) - set(NOT_SEISMIC))
        if np.ptp(before) and not np.any(steps % stride):  # the components take turns
            geophones[rows & chosen] = (steps + recording.lost_before + before.min()) // stride
        else:
            lost = 0 if before.min() else recording.lost_before
            geophones[rows & chosen] = steps - (before - before.min()) + lost
    return geophones
