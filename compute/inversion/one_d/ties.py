"""The lateral constraints between neighbouring stations' layered earths."""

from collections.abc import Sequence

import numpy as np
from scipy import sparse

from compute.constants import Floats
from compute.inversion.engine.regularisation import SparseRegularisation
from compute.inversion.one_d.family import Fit
from compute.inversion.one_d.neighbours import Network

# The usual sizes of the parameters that are no logarithms: φmax in rad, and c.
_SIZES = {"chargeability": 0.3, "exponent": 0.5}


def smooth_ties(thickness: Floats, network: Network) -> sparse.csr_array:
    """Return the matrix of each layer less its neighbour's ground at the same elevation.

    It has a row for each layer of each pair in both directions, and a column for each layer of
    each station. `thickness` is that of the layers which all stations share, in m.
    """
    layers = len(thickness) + 1
    middle = np.append(np.cumsum(thickness) - thickness / 2, thickness.sum() + thickness[-1] / 2)
    own, other = np.vstack([network.pairs, network.pairs[:, ::-1]]).T
    depth = middle + (network.elevation[other] - network.elevation[own])[:, None]
    place = np.interp(depth, middle, np.arange(layers))
    above = np.minimum(place.astype(int), layers - 2)
    weight = (depth > 0) / np.sqrt(2 * np.tile(network.gap, 2))[:, None]
    entries = weight * np.array([np.ones_like(place), place - above - 1, above - place])
    beside = other[:, None] * layers + above
    columns = np.array([own[:, None] * layers + np.arange(layers), beside, beside + 1])
    shape = (place.size, len(network.elevation) * layers)
    return sparse.csr_array(
        (entries.ravel(), (np.tile(np.arange(place.size), 3), columns.ravel())), shape
    )


def station_ties(network: Network) -> sparse.csr_array:
    """Return the matrix of each station's value less its neighbour's, shape (pairs, stations)."""
    stations = sparse.eye_array(len(network.elevation), format="csr")
    first, second = network.pairs.T
    return sparse.csr_array(
        sparse.diags_array(network.gap**-0.5) @ (stations[first] - stations[second])
    )


def layered_ties(fits: Sequence[Fit], network: Network, change: float) -> SparseRegularisation:
    """Return ties on the layers' properties and on the elevations of their boundaries.

    Each station's own faint regularisation follows as further rows. `change` is the standard
    deviation of a logarithm over the usual gap. A boundary may move by that share of its depth
    in `fits`. Polarisable layers are tied in the parameters of `ByPhase`.
    """
    family = fits[0].family
    size, layers = len(family.names), family.layers
    boundaries = slice(layers, 2 * layers - 1)
    first, second = network.pairs.T
    depth = np.array([fit.earth.tops[1:] for fit in fits])
    scale = np.tile([_SIZES.get(name, 1.0) for name, _ in family.names], (len(first), 1))
    scale[:, boundaries] = (depth[first] + depth[second]) / 2
    weight = sparse.diags_array(1 / (change * np.sqrt(network.gap)[:, None] * scale).ravel())
    stations = sparse.eye_array(len(fits), format="csr")
    differences = weight @ sparse.kron(stations[first] - stations[second], sparse.eye_array(size))
    summing = np.eye(size)  # Turns thicknesses into depths.
    summing[boundaries, boundaries] = np.tri(layers - 1)
    by_thickness = differences @ sparse.kron(stations, summing)
    values, vectors = np.linalg.eigh(family.penalty)
    own = sparse.kron(stations, (vectors * np.sqrt(abs(values))).T)

    def residual(parameters: Floats) -> Floats:
        tied = parameters.copy()
        depths = np.cumsum(np.exp(parameters[:, boundaries]), axis=1)
        tied[:, boundaries] = depths - network.elevation[:, None]
        return np.append(differences @ tied.ravel(), own @ parameters.ravel())

    def jacobian(parameters: Floats) -> sparse.csr_array:
        slope = np.ones_like(parameters)
        slope[:, boundaries] = np.exp(parameters[:, boundaries])
        lateral = by_thickness @ sparse.diags_array(slope.ravel())
        return sparse.csr_array(sparse.vstack([lateral, own]))

    return SparseRegularisation(residual, jacobian)
