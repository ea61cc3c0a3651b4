"""Galvanic distortion of an MT sounding, and taking it out."""

from dataclasses import replace
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from compute.constants import Complexes, Floats
from compute.data.mt import COMPONENTS, MtSounding
from compute.errors import InputError
from compute.schema import Schema, setting

_Row = tuple[Annotated[float, Field(ge=-1e3, le=1e3)], Annotated[float, Field(ge=-1e3, le=1e3)]]
_NEGLIGIBLE = 1e-6


class Distortion(Schema):
    distortion: tuple[_Row, _Row] = setting(
        ..., "Distortion", "The real matrix D, north and east, in measured Z = D × true Z."
    )

    @model_validator(mode="after")
    def _check_inverse(self) -> Self:
        if np.linalg.det(self.distortion) < 1e-6 or np.linalg.cond(self.distortion) > 1e3:
            raise ValueError("the distortion needs a positive determinant and a sound inverse")
        return self


def rotation(angle: Floats | float) -> Floats:
    """Return the matrices that turn the frame clockwise by these angles in degrees.

    Parameters
    ----------
    angle : float or ndarray
        In degrees.

    Returns
    -------
    ndarray
        The shape of `angle`, followed by (2, 2).
    """
    cosine, sine = np.cos(np.radians(angle)), np.sin(np.radians(angle))
    return np.stack([np.stack([cosine, sine], -1), np.stack([-sine, cosine], -1)], -2)


def mixed(
    left: Floats, values: Complexes, errors: Floats, right: Floats, negligible: float = _NEGLIGIBLE
) -> tuple[Complexes, Floats]:
    """Return left × values × rightᵀ with its errors.

    An element is missing if more than a `negligible` share of its variance would be.

    Parameters
    ----------
    left, right : ndarray, shape (..., n, n)
        Real matrices.
    values, errors : ndarray, shape (frequencies, rows, 2)
        A transfer function and its independent standard errors, NaN where missing.
    negligible : float
        A share of the variance.
    """
    squares, others = left**2, (right**2).swapaxes(-1, -2)
    lost, unknown = (squares @ np.isnan(array) @ others > negligible for array in (values, errors))
    return (
        np.where(lost, np.nan, left @ np.nan_to_num(values) @ right.swapaxes(-1, -2)),
        np.where(lost | unknown, np.nan, np.sqrt(squares @ np.nan_to_num(errors) ** 2 @ others)),
    )


def with_tensor(sounding: MtSounding, impedance: Complexes, errors: Floats) -> MtSounding:
    """Return a sounding with another Z, in (mV/km)/nT and in its own frame.

    Parameters
    ----------
    sounding : MtSounding
        Its other columns are kept.
    impedance, errors : ndarray, shape (frequencies, 2, 2)
        Z and its standard errors.
    """
    columns = dict(sounding.columns)
    for name, value, error in zip(
        COMPONENTS, impedance.reshape(-1, 4).T, errors.reshape(-1, 4).T, strict=True
    ):
        size = np.where(value == 0, np.nan, abs(value))
        resistivity = size**2 / (5 * sounding.frequency)
        columns[f"rho_{name}"], columns[f"phase_{name}"] = resistivity, np.angle(value, deg=True)
        columns[f"rho_{name}_error"] = 2 * resistivity * error / size
        columns[f"phase_{name}_error"] = np.degrees(error / size)
    return replace(sounding, columns=columns)


def undistorted(sounding: MtSounding, distortion: Floats) -> MtSounding:
    """Return D⁻¹Z. A static shift along the sounding's own axes leaves its phases as listed.

    Parameters
    ----------
    sounding : MtSounding
        As measured.
    distortion : ndarray, shape (2, 2)
        The real matrix D, with x north and y east, in measured Z = D × true Z.
    """
    turn = rotation(sounding.frame)
    inverse = turn @ np.linalg.inv(distortion) @ turn.swapaxes(1, 2)
    gains = np.einsum("nii->ni", inverse)
    if (abs(inverse[:, [0, 1], [1, 0]]) <= _NEGLIGIBLE * gains).all():
        columns = {
            name: values * gains[:, "xy".index(name[4])] ** 2 if name.startswith("rho") else values
            for name, values in sounding.columns.items()
        }
        return replace(sounding, columns=columns)
    corrected = with_tensor(sounding, *mixed(inverse, *sounding.tensor(), np.eye(2)))
    if corrected.channels != sounding.channels:
        raise InputError(
            f"{sounding.station} lacks elements of the tensor, so only a static shift along its "
            "own axes can be taken out."
        )
    # Z is now that of exp(+iωt), and the magnetic transfer functions must follow it.
    magnetic = {
        name: sounding.time_sign * values
        for name, values in sounding.columns.items()
        if name.endswith("_imaginary")
    }
    return replace(corrected, columns={**corrected.columns, **magnetic})
