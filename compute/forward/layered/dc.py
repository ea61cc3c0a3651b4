"""The DC response of a layered earth, and its Jacobian.

The potential of an electrode is ∫ T(λ) J0(λr) dλ / 2π, a convolution in ln λ. The resistivity
transform T is smooth there, so a few samples a decade hold all of it, and each reading is a
fixed weighted sum of them. The weights follow from the Mellin transform of J0.
"""

import math
from functools import lru_cache

import numpy as np
from scipy.special import erfc, loggamma

from compute.constants import Floats
from compute.data.dc import SIGNS
from compute.data.earth import LayeredEarth
from compute.kernels import kernel

_STEP = 0.17  # In ln λ.
_MARGINS = (7.0, 9.0)  # In ln λ, beyond the longest and the shortest distance.
_OUT_OF_REACH = 20.0  # λ × depth, beyond which a layer has no effect: exp(-40) there and back.
_TAPER = 1.6  # Of the spectrum, around its Nyquist limit. It keeps the weights short.


def dc_forward(distances: Floats) -> "DcForward":
    """Return the forward model of some readings. Equal layouts share one.

    Parameters
    ----------
    distances : ndarray, shape (readings, 4)
        The electrode distances AM, AN, BM and BN in m; infinite to a remote B or N.

    Examples
    --------
    >>> wenner = dc_forward(np.array([[10.0, 20.0, 20.0, 10.0]]))
    >>> wenner.linearise(LayeredEarth(np.array([50.0]), np.zeros(0)))[0].round(3)
    array([50.])
    """
    return _cached_forward(distances.tobytes())


@lru_cache(maxsize=64)
def _cached_forward(packed: bytes) -> "DcForward":
    return DcForward(np.frombuffer(packed).reshape(-1, 4))


class DcForward:
    """The apparent resistivities of readings, given as rows of AM, AN, BM and BN in m."""

    def __init__(self, distances: Floats) -> None:
        # A remote electrode has no weight, so any finite distance may stand for it here.
        logarithms = np.log(np.where(np.isinf(distances), distances[:, :1], distances))
        samples = np.arange(-logarithms.max() - _MARGINS[0], _MARGINS[1] - logarithms.min(), _STEP)
        spacing = 2 * np.pi / (np.ptp(samples) + 10)
        log_frequency = np.arange(spacing / 2, np.pi / _STEP + 5 * _TAPER, spacing)
        mellin = np.exp(
            1j * (log_frequency * np.log(2) + 2 * loggamma(0.5 + 0.5j * log_frequency).imag)
        )
        window = erfc((log_frequency - np.pi / _STEP) / _TAPER) / 2

        electrode_weights = SIGNS / distances
        electrode_weights /= electrode_weights.sum(axis=1, keepdims=True)
        spectrum = np.einsum(
            "de,dep->dp", electrode_weights, np.exp(-1j * logarithms[..., None] * log_frequency)
        )
        waves = np.exp(-1j * np.outer(log_frequency, samples))
        self._weights = (spectrum * mellin * window @ waves).real * spacing * _STEP / np.pi
        # T has reached the resistivity of the half-space at the first sample.
        self._weights[:, 0] += 1 - self._weights.sum(axis=1)
        self._wavenumber = np.exp(samples)

    def linearise(self, earth: LayeredEarth) -> tuple[Floats, Floats]:
        """Return the apparent resistivities and their Jacobian.

        Parameters
        ----------
        earth : LayeredEarth
            Resistivities in ohm m and thicknesses in m.

        Returns
        -------
        resistivity : ndarray, shape (readings,)
            In ohm m.
        jacobian : ndarray, shape (readings, parameters)
            By ln resistivity, then ln thickness, then ln anisotropy if the earth has any.
        """
        resistivity, thickness, anisotropy = earth.resistivity, earth.thickness, earth.anisotropy
        if anisotropy is not None:  # Such a layer acts as a thicker one of the mean resistivity.
            resistivity, thickness = resistivity * anisotropy, thickness * anisotropy[:-1]
        transform, derivatives = _sweep(self._wavenumber, resistivity, thickness)
        if anisotropy is not None:
            by_anisotropy = derivatives[: len(anisotropy)].copy()
            by_anisotropy[:-1] += derivatives[len(anisotropy) :]
            derivatives = np.vstack([derivatives, by_anisotropy])
        # Rounding must not take an extreme contrast below what any earth can give.
        resistivity = np.maximum(self._weights @ transform, 0.1 * earth.resistivity.min())
        return resistivity, self._weights @ derivatives.T


@kernel
def _sweep(wavenumber: Floats, resistivity: Floats, thickness: Floats) -> tuple[Floats, Floats]:
    """Return T by Pekeris's recursion, and its derivatives as (parameters, wavenumbers)."""
    count, layers = len(wavenumber), len(resistivity)
    transform, derivatives = np.empty(count), np.zeros((2 * layers - 1, count))
    passed = np.empty(layers)  # How much of a change beneath a layer shows at its top.
    for lane in range(count):
        reached, path = 0, 0.0
        while reached < layers - 1 and path + wavenumber[lane] * thickness[reached] < _OUT_OF_REACH:
            path += wavenumber[lane] * thickness[reached]
            reached += 1
        below = resistivity[reached]
        derivatives[reached, lane] = below
        for layer in range(reached - 1, -1, -1):
            layer_resistivity, electrical_thickness = (
                resistivity[layer],
                wavenumber[lane] * thickness[layer],
            )
            tangent = math.tanh(electrical_thickness)
            scale = layer_resistivity / (layer_resistivity + below * tangent)
            passed[layer] = (1 - tangent * tangent) * scale * scale
            above = (below + layer_resistivity * tangent) * scale
            derivatives[layer, lane] = above - below * passed[layer]
            derivatives[layers + layer, lane] = (
                electrical_thickness
                * passed[layer]
                * (layer_resistivity - below**2 / layer_resistivity)
            )
            below = above
        transform[lane], share = below, 1.0
        for layer in range(reached):
            derivatives[layers + layer, lane] *= share
            share *= passed[layer]
            derivatives[layer + 1, lane] *= share
    return transform, derivatives
