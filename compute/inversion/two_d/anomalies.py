"""The conductors and resistors of a section, and whether its data need them.

The numbers are our own, from synthetic lines with and without bodies.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from compute.constants import Flags, Floats
from compute.forward.mesh.draped import Mesh
from compute.inversion.two_d.residuals import LineResiduals

_CORE, _PEAK = np.log(2.0), np.log(2.5)  # Departures that bound an anomaly, and that it must reach.
_RIM_CELLS = 2  # Around its core, which are replaced with it.
_ROWS_AROUND = 8  # Above and below a row. They span about a factor of four in depth, each way.
_MAX_CANDIDATES, _MAX_SIMULATIONS = 16, 6
_CLEARLY = 3.0  # A cautious linear estimate of this many thresholds needs no simulation.
_LEAST_RISE = 25.0  # Of χ². Fitting noise alone gains up to about this much from one body.


@dataclass(frozen=True)
class Anomaly:
    """Connected cells that stand out from their surroundings.

    Attributes
    ----------
    core : ndarray of bool, shape (columns, rows)
    change : ndarray, shape (columns, rows)
        Of ln resistivity, which replaces the core and its rim by the surroundings.
    peak : tuple of int
        The column and the row of the cell under the stations that stands out most.
    """

    core: Flags
    change: Floats
    peak: tuple[int, int]

    @property
    def conductive(self) -> bool:
        return bool(self.change.sum() > 0)

    @property
    def cautious_change(self) -> Floats:
        """`change` for a linear estimate: a thin conductor acts by σ, and a thin resistor by ρ."""
        return np.asarray(np.sign(self.change) * -np.expm1(-abs(self.change)))


@dataclass(frozen=True)
class Trial:
    """By how much χ² rises without an anomaly, and how much would show that it is needed."""

    anomaly: Anomaly
    rise: float
    threshold: float
    simulated: bool

    @property
    def needed(self) -> bool:
        return self.rise >= self.threshold


def find_anomalies(
    mesh: Mesh, nodes: np.ndarray, model: Floats, free: Flags, deepest: float
) -> list[Anomaly]:
    """Return the strongest anomalies that lie under the stations.

    The surroundings of a row are the median of the rows around it, along the whole line.

    Parameters
    ----------
    mesh : Mesh
    nodes : ndarray of int, shape (stations,)
        The column edge at which each station stands.
    model, free : ndarray, shape (columns, rows)
        ln resistivity, and which cells are not locked.
    deepest : float
        In m. What lies wholly below it is passed over.
    """
    under = slice(nodes.min() - 1, nodes.max() + 1)
    rows = mesh.shape[1]
    padded = np.pad(model[under], ((0, 0), (_ROWS_AROUND, _ROWS_AROUND)), mode="edge")
    surroundings = [np.median(padded[:, row : row + 2 * _ROWS_AROUND + 1]) for row in range(rows)]
    departure = np.where(free, model - surroundings, 0.0)
    shown = np.zeros(mesh.shape, bool)
    shown[under] = mesh.depth[:-1] < deepest

    found = []
    for sign in (-1, 1):
        standing_out = sign * departure
        labels, count = ndimage.label(standing_out > _CORE)
        for core in (labels == label for label in range(1, count + 1)):
            inside = np.where(core & shown, standing_out, 0.0)
            if inside.max() >= _PEAK:
                rim = (standing_out > 0) & (labels == 0)
                body = ndimage.binary_dilation(core, iterations=_RIM_CELLS, mask=rim)
                peak = divmod(int(inside.argmax()), rows)
                found.append(Anomaly(core, np.where(body, -departure, 0.0), peak))
    found.sort(key=lambda anomaly: -abs(anomaly.change[shown]).sum())
    return found[:_MAX_CANDIDATES]


def try_without(
    anomalies: Sequence[tuple[Anomaly, Floats]],
    residuals: LineResiduals,
    simulate: Callable[[Floats], Floats],
) -> Iterator[Trial]:
    """Replace each anomaly by its surroundings, and yield what the misfit says.

    Only a simulation can fail one. Conductors have the first claim on the few that are afforded.

    Parameters
    ----------
    anomalies : sequence of (Anomaly, ndarray)
        The strongest first, each with the linear effect of its `cautious_change` on the data.
    residuals : LineResiduals
        Of the section as it is.
    simulate : callable
        Returns the residuals after a change of the cells.
    """
    simulations = 0
    for anomaly, effect in sorted(anomalies, key=lambda pair: not pair[0].conductive):
        threshold = _threshold(residuals.unshifted(effect) * residuals.weights)
        estimate = residuals.rise(residuals.values - effect)
        if estimate >= _CLEARLY * threshold:
            yield Trial(anomaly, estimate, threshold, simulated=False)
        elif simulations < _MAX_SIMULATIONS:
            simulations += 1
            rise = residuals.rise(simulate(anomaly.change))
            yield Trial(anomaly, rise, threshold, simulated=True)


def _threshold(effect: Floats) -> float:
    """Return the rise of χ² that stands out: twice its scatter over the data that are affected."""
    affected = (effect @ effect) ** 2 / max(np.sum(effect**4), 1e-300)
    return max(_LEAST_RISE, 2 * float(np.sqrt(2 * affected)))
