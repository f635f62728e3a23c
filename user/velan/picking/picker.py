"""The passes of the picker: rough paths, onsets, and the checks between traces and shots."""

from collections.abc import Callable

import numpy as np
from scipy import ndimage

from velan.arrays import Array, Axis, Table, numbers
from velan.diagnostics import note
from velan.picking import tracking
from velan.picking.agreement import expected_times, latest_times, neighbours_say
from velan.picking.cleaning import conditioned
from velan.picking.onsets import Onsets, find_onsets, with_first_swing
from velan.survey.sort import offsets_of, shots_of, sides_of
from velan.survey.speeds import FASTEST_ROCK, SPEED_OF_SOUND
from velan.velocity.peaks import dominant_frequency

SIDES_TO_FIND_PERIOD = 12
FEWEST_SHOTS_TO_COMPARE = 3
# A first swing this many times the noise stands alone; a weaker one must look like its neighbours.
STRONG, WEAKEST, ALIKE = 8.0, 2.0, 0.7
LEAST_GAIN = 1.8


def is_clear(onsets: Onsets) -> Array:
    is_supported = (onsets.strengths >= WEAKEST) & (onsets.likeness >= ALIKE)
    return ((onsets.strengths >= STRONG) | is_supported) & (onsets.gains >= LEAST_GAIN)


class Picker:
    def __init__(
        self, data: Array, time: Axis, geometry: Table, usable: Array, progress: Callable[[int, int], None] | None
    ) -> None:
        self.data, self.time, self.usable, self.progress = data, time, usable, progress
        self.offsets, self.shots = offsets_of(geometry), shots_of(geometry)
        self.sources = numbers(geometry, "source_distance")
        self.receivers = numbers(geometry, "receiver_distance")
        self.has_peers = len(np.unique(self.sources[usable])) >= FEWEST_SHOTS_TO_COMPARE
        self.channels = np.nan_to_num(numbers(geometry, "channel"))
        self.heights = numbers(geometry, "receiver_elevation")
        self.signs = np.ones(len(data))
        self.usual_signs = np.zeros(len(data))
        self.sides = sides_of(geometry, usable)

    def measure_period(self) -> float:
        """Whole traces show the ground roll's period, which only serves to find the first arrivals."""
        sides = self.sides[:: -(-len(self.sides) // SIDES_TO_FIND_PERIOD)]
        limits = 6 * self.time.step, self.time.count * self.time.step / 4
        frequency = dominant_frequency(self.data[np.concatenate(sides)], self.time.step)
        period = float(np.clip(1 / max(frequency, 10.0), *limits))
        for _ in range(3):
            onsets = self._follow(sides, period)
            if np.any(clear := is_clear(onsets)):
                period = float(np.clip(4 * np.median(onsets.rises[clear]), max(limits[0], period / 2), limits[1]))
        return period

    def pick(self, period: float) -> tuple[Onsets, Array]:
        """The onsets, and which of them the traces around contradict."""
        onsets = self._follow(self.sides, period)
        blanked = self._blank_air_wave(onsets, period)
        if np.isfinite(blanked).any():
            onsets = self._follow(self.sides, period)
        self._find_reversed(onsets)
        self._find_usual_signs(onsets)
        guide = self._expected(onsets, period) if self.has_peers else None
        onsets = self._follow(self.sides, period, guide, self._latest(onsets, period))
        expected, scatter = self._expected(onsets, period)
        times, errors, is_strong = onsets.times.copy(), onsets.errors.copy(), onsets.strengths >= STRONG
        contradicted = (times < self._earliest(onsets)) | (times > self._latest(onsets, period))
        contradicted |= (times < blanked + period / 3) | (times > self.time.end - period / 2)
        if self.has_peers:
            # The expected times are smooth, so a plain onset may differ from them by more than a faint one.
            tolerance = np.where(is_strong, 2, 1) * max(period / 3, 4 * scatter)
            contradicted |= np.abs(times - expected) > tolerance
        for rows in self.sides:
            residuals, spread = neighbours_say((times - expected)[rows], errors[rows])
            miss = expected[rows] + residuals - times[rows]
            doubt = np.hypot(np.hypot(spread, scatter / 2), period / 40)
            contradicted[rows] |= ~is_strong[rows] & (np.abs(miss) > np.maximum(3 * doubt, period / 3))
            # A faint onset leans on its neighbours as far as the two errors warrant.
            share = errors[rows] ** 2 / (errors[rows] ** 2 + doubt**2)
            times[rows] += share * miss
            errors[rows] = np.hypot(errors[rows], np.minimum(np.abs(miss), period) * np.sqrt(share) / 2)
        return onsets._replace(times=times, errors=errors), contradicted

    def _follow(
        self, sides: list[Array], period: float, guide: tuple[Array, float] | None = None, latest: Array | None = None
    ) -> Onsets:
        found = np.full((len(Onsets._fields), len(self.data)), np.nan)
        for done, rows in enumerate(sides):
            if self.progress:
                self.progress(done + 1, len(sides))
            offsets, sign = np.abs(self.offsets[rows]), self.usual_signs[rows[0]]
            traces, time = conditioned(self.data[rows] * self.signs[rows, None], self.time, offsets, period)
            times = np.arange(time.origin, time.end, period / tracking.PERIOD)
            smooth = ndimage.gaussian_filter1d(traces, period / 20 / time.step, mode="nearest")
            coarse = np.array([np.interp(times, time.values, trace) for trace in smooth])
            scores = tracking.onset_scores(coarse, times, offsets, sign)
            if latest is not None:
                scores -= 2 * (times > latest[rows, None])
            if guide:
                width = max(period / 4, 2 * guide[1])
                scores += 0.5 * np.exp(-0.5 * ((times - guide[0][rows, None]) / width) ** 2)
            found[:, rows] = find_onsets(traces, time, tracking.best_path(scores, times, offsets), period, sign)
            found[:, rows] = with_first_swing(Onsets(*found[:, rows]), sign)
        return Onsets(*found)

    def _find_reversed(self, onsets: Onsets) -> None:
        """A geophone wired backwards swings against its neighbours in most of the shots that it hears."""
        votes = np.zeros(len(self.data))
        for rows in self.sides:
            signs = onsets.signs[rows] * (onsets.strengths[rows] >= STRONG)
            around = ndimage.convolve1d(signs, [1, 1, 0, 1, 1], mode="constant")
            votes[rows] = signs * np.sign(around) * (np.abs(around) >= 2)
        # The fault may lie in a channel or in a geophone, and a roll-along spread parts the two.
        for key in (self.channels, np.nan_to_num(self.receivers)):
            group = np.unique(key, return_inverse=True)[1]
            against, cast = np.bincount(group, votes < 0), np.bincount(group, votes != 0)
            self.signs[((against > 0.75 * cast) & (against >= np.bincount(group) / 3))[group]] = -1
            votes = votes * (self.signs > 0)

    def _find_usual_signs(self, onsets: Onsets) -> None:
        """The line's way of breaking, unless a shot plainly has the other, as a sideways blow may."""
        votes = np.where(onsets.strengths >= STRONG, onsets.signs * self.signs, 0)
        of_line = 4 * votes.sum() / max(np.count_nonzero(votes), 1)
        for rows in self.sides:
            share = (votes[rows].sum() + of_line) / (np.count_nonzero(votes[rows]) + 4)
            self.usual_signs[rows] = np.sign(share) * (abs(share) > 0.3)

    def _blank_air_wave(self, onsets: Onsets, period: float) -> Array:
        """In soil slower than sound the hammer is heard first, on time for that and shrill. Return when it ends."""
        due = np.abs(self.offsets) / SPEED_OF_SOUND
        found = (np.abs(onsets.times - due) < 0.001 + 0.06 * due) & (onsets.rises < period / 8)
        ends = np.full(len(due), -np.inf)
        if found.sum() >= max(2, len(self.sides) / 2):
            rows = np.abs(self.offsets) <= np.abs(self.offsets[found]).max()
            rows &= onsets.times > 0.9 * due - 0.001
            ends[rows] = due[rows] + 5 * np.median(onsets.rises[found])
            self.data = self.data * np.clip((self.time.values - ends[:, None]) * 16 / period, 0, 1).astype("f4")
            note(f"the air wave came first on {rows.sum()} traces, and was blanked")
        return ends

    def _earliest(self, onsets: Onsets) -> Array:
        """Cross-talk from the trigger breaks sooner than any wave on the line could."""
        offsets = np.abs(self.offsets)
        paces = (onsets.times / np.maximum(offsets, 1e-3))[is_clear(onsets)]
        return offsets * max(np.quantile(paces, 0.2) / 4 if len(paces) else 0, 1 / FASTEST_ROCK)

    def _latest(self, onsets: Onsets, period: float) -> Array:
        latest, clear = np.full(len(self.data), np.inf), is_clear(onsets)
        for rows in self.sides:
            side = Onsets(*(values[rows] for values in onsets))
            latest[rows] = latest_times(np.abs(self.offsets[rows]), self.heights[rows], side, clear[rows], period)
        return latest

    def _expected(self, onsets: Onsets, period: float) -> tuple[Array, float]:
        rows = self.usable
        times, shots = onsets.times[rows], self.shots[rows]
        trusted = is_clear(onsets) & (onsets.times <= self._latest(onsets, period))
        weights = np.where(trusted, np.minimum(onsets.strengths / STRONG, 1), 1e-4)[rows]
        expected = np.full(len(self.data), np.nan)
        expected[rows], scatter = expected_times(
            shots, self.sources[rows], self.receivers[rows], times, weights, period
        )
        return expected, scatter
