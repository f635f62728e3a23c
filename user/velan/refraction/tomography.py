"""From first breaks to a smooth picture of velocity under the line."""

from typing import NamedTuple

import numpy as np

from velan.data.arrays import Array, Axis
from velan.data.columns import Columns, select_rows
from velan.data.findings import note
from velan.data.inputs import Picks, Stations
from velan.data.outputs import Velocities
from velan.data.results import brief
from velan.data.settings import Changes, changed
from velan.data.table import TableLike
from velan.numerics.interpolation import interpolation_weights
from velan.numerics.linear import matern, modes
from velan.physics.profiles import smooth_profile
from velan.physics.shortest_path import Mesh
from velan.physics.speeds import FASTEST_ROCK, SLOWEST_SOIL
from velan.refraction import checks
from velan.refraction.arrivals import Arrivals, binned, screen
from velan.refraction.inversion import Inversion, Variation
from velan.refraction.layout import Layout, spacing_of
from velan.refraction.settings import TomographySettings
from velan.refraction.tables import ground_of, modelled_picks
from velan.survey.positions import on_one_plan
from velan.survey.stations import Line

# Velocity is estimated at so many depths, and rays are traced on so many rows between one and the next.
DEPTHS, ROWS_BETWEEN = 18, 2
MOST_MODES = 500
STEPS = 12
CELLS_DOWN = 60


@brief
class Tomogram(NamedTuple):
    vp: Array  # distances × depths
    axes: list[Axis]  # depth below the ground, and distance
    velocities: Velocities
    modelled: Picks


def refrtomo(picks: TableLike, *, stations: TableLike | None = None, settings: Changes | None = None) -> Tomogram:
    """Find the smooth velocities that explain first breaks, by ray tracing.

    Parameters
    ----------
    picks : first breaks
    stations : a stations or geometry table, whose elevations replace those of the picks
    settings : new values for any of the settings of `refrtomo`, by name

    Returns
    -------
    vp : distances × depths, in m/s. Where no ray goes it is only the continuation of what is above
    axes : depth below the ground and distance, as `write_rsf` takes them
    velocities : a row for each cell that rays reach. `coverage` is their length in it, in m. The table has no rows
        if the picks are too few, from one shot, or not explained by any ground
    modelled : the picks with their modelled_time, residual_time and status

    Notes
    -----
    The log of velocity is one profile, plus broad and fine changes along the line, each a Gaussian process. Their
    sizes and the scatter of the picks are those that make the picks most probable, so no smoothing weight is chosen
    by hand. A tomogram smears a sharp boundary: take depths from `refrlayers`.

    References
    ----------
    Zhang and Toksöz (1998) for refraction tomography on shortest paths; MacKay (1992) for the smoothing.

    Examples
    --------
    >>> import numpy as np
    >>> import velan
    >>> sources, receivers = np.repeat([-1.0, 47, 95], 48), np.tile(2.0 * np.arange(48), 3)
    >>> times = 2 / 50 * np.arcsinh(50 * abs(receivers - sources) / 800)  # for v = 400 + 50 z
    >>> cells = velan.refrtomo({"source_distance": sources, "receiver_distance": receivers, "time": times}).velocities
    >>> print(f"{cells['vp'][abs(cells['depth'] - 10) < 1].mean().round(-2):.0f} m/s")
    900 m/s
    """
    constants = changed(TomographySettings(), settings)
    picks, stations = Picks.of(picks), Stations.optional(stations)
    picks, stations = on_one_plan(picks, stations)
    line = ground_of(picks, stations)
    arrivals, status = screen(picks, line)
    model = _Model(arrivals, line, constants)
    inversion = Inversion(model.layout, model.mesh, model.start, model.variations(), constants)
    inversion.solve(STEPS)
    status[arrivals.rows[inversion.is_outlier]] = f"over {constants.outlier:g} deviations from the fit"
    vp, axes, table = _cells(model, inversion, line)
    if checks.refusal(inversion, inversion.residuals):
        vp, table = np.full(vp.shape, np.nan), select_rows(table, np.zeros(0, int))
    else:
        checks.check_timing(inversion, inversion.unknowns[-1])
        note("tomogram-reach", depth=table["depth"].max(), velocity=table["vp"].max())
    return Tomogram(vp, axes, Velocities(table), modelled_picks(picks, status, arrivals, inversion.residuals, None))


class _Model:
    """Each column's parameters are the logs of velocity at a few depths, which are closest near the ground."""

    def __init__(self, arrivals: Arrivals, line: Line, settings: TomographySettings) -> None:
        self.settings, self.reach, spacing = settings, arrivals.offsets.max(), spacing_of(arrivals)
        self.layout = layout = Layout(arrivals, line, max(spacing / 2, self.reach / 200))
        offsets, times, _ = binned(arrivals.offsets, arrivals.times - arrivals.time_zeros[arrivals.shots])
        depths, speeds = smooth_profile(offsets, times)
        top = min(spacing, self.reach / 20)
        bottom = np.clip(2.5 * depths[-1], 0.25 * self.reach, settings.depth_share * self.reach)
        self.logs = np.linspace(np.log(top), np.log(top + bottom), DEPTHS)
        rows = np.linspace(self.logs[0], self.logs[-1], ROWS_BETWEEN * (DEPTHS - 1) + 1)
        self._to_rows, self.depths = interpolation_weights(rows, self.logs), np.exp(rows) - top
        # Deep velocities do not follow every bump of the ground.
        levels = layout.smoothed_ground(self.depths) - self.depths
        self.levels = np.minimum.accumulate(levels + self.depths / 2, axis=1) - self.depths / 2
        profile = np.log(np.interp(self.depths, depths, speeds))
        # With no gradient at all, no ray would dive to find one.
        profile += 0.1 * np.maximum(rows - np.log(depths[-1] + top), 0)
        self.start = np.tile(profile @ self._to_rows / self._to_rows.sum(axis=0), (len(layout.knots), 1))

    def mesh(self, columns: Array) -> Mesh:
        logs = np.clip(columns @ self._to_rows.T, np.log(SLOWEST_SOIL), np.log(FASTEST_ROCK))
        return Mesh(self.layout.columns, self.levels, np.exp(-logs))

    def variations(self) -> list[Variation]:
        settings, knots = self.settings, self.layout.knots

        def patches(width: float, height: float) -> Array:
            along, down = modes(matern(knots, width)), modes(matern(self.logs, height))
            sizes = np.outer(np.sum(along**2, axis=0), np.sum(down**2, axis=0))
            order = np.argsort(-sizes, axis=None, kind="stable")
            count = min(np.searchsorted(np.cumsum(sizes.flat[order]), 0.97 * sizes.sum()) + 1, MOST_MODES)
            first, second = np.unravel_index(order[:count], sizes.shape)
            return along[:, None, first] * down[:, second]

        width = settings.width_share * self.reach
        profile = np.broadcast_to(modes(matern(self.logs, settings.height)), (len(knots), DEPTHS, DEPTHS))
        return [
            Variation(profile, settings.profile_variation),
            Variation(patches(width, settings.height), settings.lateral_variation),
            Variation(
                patches(max(width / 4, 2 * self.layout.spacing), settings.height / 2), settings.lateral_variation / 2
            ),
        ]

    def errors(self, inversion: Inversion, distances: Array) -> Array:
        """Distances × rows, as shares of the velocity."""
        return np.column_stack([inversion.field_errors(distances, each) for each in range(DEPTHS)]) @ self._to_rows.T


def _cells(model: _Model, inversion: Inversion, line: Line) -> tuple[Array, list[Axis], Columns]:
    """The result on an even grid of distance and depth."""
    layout, rays = model.layout, inversion.rays
    lengths = sum(
        rays.lengths(shot.source, shot.receivers, steps)
        for shot, steps in zip(layout.shots, inversion.steps, strict=True)
    )
    step = float(f"{max(layout.spacing / 2, np.ptp(layout.columns) / 1000):.3g}")
    start = layout.stations[0] - step * np.floor((layout.stations[0] - layout.columns[0]) / step + 1e-6)
    across = Axis(int((layout.columns[-1] - start) / step + 1e-6) + 1, float(start), step, "Distance", "m")
    height = float(f"{model.depths[-1] / CELLS_DOWN:.1g}")
    down = Axis(int(model.depths[-1] / height), height / 2, height, "Depth", "m")
    to_cells = interpolation_weights(across.values, layout.columns)
    depths = to_cells @ (layout.ground[:, None] - model.levels)

    def gridded(values: Array) -> Array:
        return np.array([np.interp(down.values, *each) for each in zip(depths, values, strict=True)])

    # A wave feels the ground beside its ray too, so each ray is spread over a few geophone spacings.
    spread = np.maximum(1 - np.abs(across.values[:, None] - layout.columns) / max(2 * layout.spacing, 2 * step), 0)
    coverage = height * gridded(spread / spread.sum(axis=0) @ (lengths / -np.gradient(model.levels, axis=1)))
    vp = np.exp(-gridded(to_cells @ np.log(rays.mesh.slownesses)))
    # A boundary that the tomogram has smeared could lie anywhere within this range of depths.
    shallower, deeper = (
        np.array([np.interp(down.values * ratio, down.values, column) for column in vp])
        for ratio in (1 / model.settings.smear, model.settings.smear)
    )
    errors = np.hypot(vp * gridded(model.errors(inversion, across.values)), (deeper - shallower) / 2)
    table = {
        "distance": np.repeat(across.values, down.count).round(3),
        "elevation": (line.elevation_at(across.values)[:, None] - down.values).ravel().round(3),
        "depth": np.tile(down.values, across.count).round(3),
        "vp": vp.ravel().round(1),
        "coverage": coverage.ravel().round(3),
        "vp_error": errors.ravel().round(1),
    }
    return vp.astype("f4"), [down, across], select_rows(table, table["coverage"] > 0)
