"""The TE and TM parts of transfer functions, from their spatial relations (Becken 2005, §3).

Fields lie on a regular grid, as (x, y, ...). A profile is a grid with one row, along y.
"""

from dataclasses import dataclass

import numpy as np
from scipy import fft

from compute.constants import MU_0, Complexes, Floats
from compute.errors import InputError

_TOLERANCE, _MAX_STEPS = 1e-6, 200
UNIT_1D_TENSOR = np.array([[0, 1], [-1, 0]])  # The tensor of a 1D earth, over its Zxy.


class WavenumberPlane:
    """Fourier transforms over a grid that is carried on with fading values."""

    def __init__(self, shape: tuple[int, ...], spacing: float) -> None:
        self._own = tuple(slice(length) for length in shape[:2])
        times = 16 if shape[0] == 1 else 3
        sizes = [fft.next_fast_len(times * length) if length > 1 else 1 for length in shape[:2]]
        self.x, self.y = np.meshgrid(
            *(2 * np.pi * fft.fftfreq(length, spacing) for length in sizes), indexing="ij"
        )
        self.size = np.hypot(self.x, self.y)
        self.size[0, 0] = np.inf
        nearest, fading = [], []
        for count, size in zip(shape, sizes, strict=False):
            index = np.arange(size)
            index = np.where(index - count < size - index, index, index - size)
            nearest.append(index.clip(0, count - 1))
            # The vertical field of a bounded anomaly falls as the cube of the distance.
            fading.append((1 + 2 * abs(index - nearest[-1]) / count) ** -3.0)
        self._nearest, self._fading = np.ix_(*nearest), np.outer(*fading)
        self._far = self._fading <= 1.5 * self._fading.min()

    def filtered(
        self, field: Complexes, factor: Complexes | Floats, grounded: bool = False
    ) -> Complexes:
        """Multiply the spectra of (x, y, 2). If `grounded`, the result vanishes far away."""
        spectrum = fft.fft2(field[self._nearest] * self._fading[..., None], axes=(0, 1))
        found = fft.ifft2(spectrum * factor[..., None], axes=(0, 1))
        return found[self._own] - grounded * found[self._far].mean(axis=0)


@dataclass(frozen=True)
class SeparatedModes:
    """The anomalous fields under unit normal fields along x and y, which are the last axis.

    `magnetic` has rows for x, y and z. `inductive` is the TE part of the impedance in ohm.
    """

    plane: WavenumberPlane
    magnetic: Complexes
    inductive: Complexes

    @classmethod
    def of(
        cls, tipper: Complexes, spacing: float, frequency: float, normal: complex
    ) -> "SeparatedModes":
        """Return the TE fields, by iterating between Hz = T H and the potential field of Hz.

        Parameters
        ----------
        tipper : ndarray, shape (x, y, 2)
            On a regular grid.
        spacing : float
            Of the grid, in m.
        frequency : float
            In Hz.
        normal : complex
            The 1D impedance far away, in ohm.

        Raises
        ------
        InputError
            If the iteration does not converge.
        """
        plane, vertical = WavenumberPlane(tipper.shape, spacing), tipper
        slopes = [1j * wavenumber / plane.size for wavenumber in (plane.x, plane.y)]
        for _ in range(_MAX_STEPS):
            anomaly = np.stack([plane.filtered(vertical, slope) for slope in slopes], axis=2)
            before, vertical = vertical, tipper + np.einsum("xya,xyab->xyb", tipper, anomaly)
            if abs(vertical - before).max() < _TOLERANCE or abs(vertical).max() > 1e3:
                break
        horizontal = np.eye(2) + anomaly
        if (
            abs(vertical - before).max() >= _TOLERANCE
            or abs(np.linalg.det(horizontal)).min() < 0.01
        ):
            raise InputError("The tippers are too large to be the field of currents in the ground.")
        scale = 2 * np.pi * frequency * MU_0 / plane.size**2
        electric = np.stack(
            [
                plane.filtered(vertical, wavenumber * scale, True)
                for wavenumber in (plane.y, -plane.x)
            ],
            axis=2,
        )
        inductive = (normal * UNIT_1D_TENSOR + electric) @ np.linalg.inv(horizontal)
        return cls(plane, np.concatenate([anomaly, vertical[:, :, None]], axis=2), inductive)

    def galvanic(self, impedance: Complexes) -> Complexes:
        """Return the TM part of the anomalous electric field, with rows for x, y and z.

        Parameters
        ----------
        impedance : ndarray, shape (x, y, 2, 2)
            The measured one on the grid, in ohm.
        """
        horizontal, plane = (
            (impedance - self.inductive) @ (np.eye(2) + self.magnetic[:, :, :2]),
            self.plane,
        )
        # E jumps at contacts, so its shortest waves would only ring.
        taper = np.cos(np.minimum(plane.size / abs(plane.y).max(), 1) * np.pi / 2) ** 2
        vertical = sum(
            plane.filtered(horizontal[:, :, row], -1j * taper * wavenumber / plane.size)
            for row, wavenumber in enumerate((plane.x, plane.y))
        )
        return np.concatenate([horizontal, np.asarray(vertical)[:, :, None]], axis=2)
