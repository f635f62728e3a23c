"""What is believed of the ground before the picks are seen, as rows of a least-squares problem.

Boundaries wander, velocities drift and triggers jitter. How much is learnt from each line's own picks,
starting from the modest figures here.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from velan.arrays import Array
from velan.refraction.model import Model

# Over a distance of ten times its depth, a boundary wanders by a fifth of that depth.
WANDER = 0.2 / np.sqrt(10)
TILT = 0.1
# The change of velocity from one end of the line to the other.
SOIL_DRIFT, REFRACTOR_DRIFT = 0.15, 0.05
TRIGGER_JITTER, LAG = 0.0003, 0.001
RIGID = 1e-4


@dataclass
class Belief:
    """Each row of `matrix @ unknowns - mean` has this deviation. `firmness` counts as so many observations."""

    matrix: sparse.csr_array
    mean: float
    usual: float
    firmness: float = np.inf
    widest: float = np.inf

    def __post_init__(self) -> None:
        self.deviation = self.usual

    def learn(self, unknowns: Array, covariance: Array) -> None:
        """MacKay's update, which raises the evidence for the model."""
        if np.isfinite(self.firmness):
            doubt = self.matrix.multiply(self.matrix @ covariance).sum() / self.deviation**2
            known = max(self.matrix.shape[0] - doubt, 0)
            squares = np.sum((self.matrix @ unknowns - self.mean) ** 2)
            self.deviation = np.sqrt((squares + self.firmness * self.usual**2) / (known + self.firmness))
            self.deviation = min(self.deviation, self.widest)


def beliefs_about(model: Model, start: Array, mistimed: Array, v1: float | None, is_plane: bool) -> list[Belief]:
    index, parts = model.index, model.parts(start)
    unit = sparse.eye_array(model.size, format="csr")
    beliefs = [
        Belief(unit[index.lag], 0, LAG),
        Belief(unit[index.triggers[~mistimed]], 0, TRIGGER_JITTER, 4, widest=5 * TRIGGER_JITTER),
        Belief(unit[index.triggers[mistimed]], 0, 0.1),
        Belief(unit[index.bends[:-1]], 0, 1e-7),
        Belief(unit[index.bends[-1:]], 0, 0.01 if model.is_bent else 1e-7),
        Belief(unit[index.tilts], 0, TILT),
        Belief(unit[index.levelness], *((1, RIGID) if is_plane else (0.5, 0.5))),
    ]
    for layer, knots in enumerate(index.log_slownesses):
        is_given = bool(v1) and not layer
        mean = -np.log(v1) if v1 and is_given else parts.log_slownesses[layer].mean()
        beliefs.append(Belief(sparse.csr_array(unit[knots].mean(axis=0)[None]), mean, RIGID if is_given else 0.5))
        drift = (REFRACTOR_DRIFT if layer and not model.is_varied else SOIL_DRIFT) / np.sqrt(len(knots) - 1)
        # A refractor's drift is learnt only on trial: given the freedom, it stands in for every flaw of the model.
        firmness = 2 if model.is_varied or not layer else np.inf
        usual, firmness = (RIGID, np.inf) if is_plane or is_given else (drift, firmness)
        beliefs.append(Belief(unit[knots[1:]] - unit[knots[:-1]], 0, usual, firmness))
    gaps = np.diff(model.nodes)
    for boundary, nodes in enumerate(index.depths):
        depth = max(parts.depths[boundary].mean(), model.spacing / 4)
        beliefs.append(Belief(sparse.csr_array(unit[nodes].mean(axis=0)[None]), depth, depth))
        steps = unit[nodes[1:]] - unit[nodes[:-1]]
        steps -= sparse.csr_array(gaps[:, None]) @ unit[index.tilts[[boundary]]]
        steps -= sparse.csr_array(np.diff(model.ground)[:, None]) @ unit[index.levelness[[boundary]]]
        usual, firmness = (RIGID, np.inf) if is_plane else (WANDER * np.sqrt(depth), 2)
        beliefs.append(Belief(sparse.diags_array(gaps**-0.5) @ steps, 0, usual, firmness))
    return [belief for belief in beliefs if belief.matrix.shape[0]]


def weighted_rows(beliefs: list[Belief]) -> tuple[sparse.csr_array, Array]:
    """All beliefs as rows of unit deviation, and their right-hand side."""
    matrix = sparse.vstack([belief.matrix / belief.deviation for belief in beliefs], format="csr")
    return matrix, np.concatenate(
        [np.full(belief.matrix.shape[0], belief.mean / belief.deviation) for belief in beliefs]
    )
