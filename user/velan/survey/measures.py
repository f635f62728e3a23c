"""How a crew measured its line, where the files do not say."""

from dataclasses import dataclass

from velan.data.errors import VelanError, require_choice
from velan.data.units import LENGTHS

UNITS = ("m", "ft")


@dataclass(frozen=True)
class Measures:
    units: str | None = None  # of the positions and heights in headers that state none
    spacing: float | None = None  # m; if given, positions are station numbers so far apart
    taped: bool = False  # whether distances run along the ground, and not on its plan
    crs: str | None = None  # of the map coordinates

    def __post_init__(self) -> None:
        if self.units:
            require_choice("units", self.units, UNITS)
        if self.spacing is not None and not self.spacing > 0:
            raise VelanError(f"spacing={self.spacing:g} is no distance; give the metres from one station to the next")
        if self.units and self.spacing:
            raise VelanError("station numbers have no unit; give spacing= in metres, and leave units= out")

    @property
    def metres(self) -> float:
        """In one unit of a stated position."""
        return self.spacing or LENGTHS[self.units or "m"]
