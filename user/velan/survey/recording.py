"""What one file from a seismograph holds, whatever its format."""

from dataclasses import dataclass

from velan.data.arrays import Array


@dataclass(frozen=True)
class Recording:
    """Everything but `file` and the last three has one entry a trace. What the file does not state is NaN."""

    file: str
    samples: list[Array]
    steps: Array
    delays: Array
    shots: Array  # counted from 0 within the file
    channels: Array
    sources: Array  # x, y, z in metres, or x and y in degrees if `geographic`
    receivers: Array
    offsets: Array
    live: Array
    geographic: bool = False
    lost_before: int = 0  # damaged traces before the first of these
    unit: float | None = None  # the metres in the file's own unit of length, if it states one. Positions are converted
