"""A layered earth as settings and results hold it."""

from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from compute.constants import Document
from compute.data.drawings import Resistivity
from compute.data.earth import (
    MAX_CHARGEABILITY,
    THICKNESS_RANGE,
    LayeredEarth,
    Polarisation,
)
from compute.errors import InputError
from compute.schema import Schema, setting

Thickness = Annotated[float, Field(ge=THICKNESS_RANGE[0], le=THICKNESS_RANGE[1])]
Anisotropy = Annotated[float, Field(ge=0.1, le=10)]
Chargeability = Annotated[float, Field(ge=0, le=MAX_CHARGEABILITY)]
Tau = Annotated[float, Field(ge=0, le=1e4)]
Exponent = Annotated[float, Field(ge=0, le=1)]


class Layer(Schema):
    """A row of a table of layers."""

    thickness: Thickness | None = setting(None, "Thickness", "Empty for the last.", unit="m")
    resistivity: Resistivity = setting(..., "Resistivity", "", unit="Ωm")


def layers_of(layers: tuple[Layer, ...], name: str) -> Document:
    """Return a table's rows as the values of a `LayeredModel`. Errors call the table `name`."""
    if not layers or not all(layer.thickness for layer in layers[:-1]):
        raise InputError(f"The {name} needs a layer, and each layer but the last a thickness.")
    thickness = [layer.thickness for layer in layers[:-1]]
    return {"resistivity": [layer.resistivity for layer in layers], "thickness": thickness}


class LayeredModel(Schema):
    """Layers from the top down; the last is a half-space."""

    resistivity: list[Resistivity] = setting(
        ...,
        "Resistivity",
        "One per layer: horizontal, and at DC.",
        unit="Ωm",
        min_length=1,
        max_length=1000,
    )
    thickness: list[Thickness] = setting([], "Thickness", "One fewer than layers.", unit="m")
    anisotropy: list[Anisotropy] | None = setting(
        None, "Anisotropy", "For DC: √(vertical / horizontal resistivity) of each layer."
    )
    chargeability: list[Chargeability] | None = setting(
        None, "Chargeability", "For loop TEM: Pelton's m of each layer, with tau and c."
    )
    tau: list[Tau] | None = setting(None, "Time constant", "Ignored where m is 0.", unit="s")
    c: list[Exponent] | None = setting(None, "Exponent", "Ignored where m is 0.")

    @model_validator(mode="after")
    def _check_lengths(self) -> Self:
        layers = len(self.resistivity)
        if len(self.thickness) != layers - 1:
            raise ValueError(
                f"{layers} resistivities need {layers - 1} values of thickness, not "
                f"{len(self.thickness)}"
            )
        cole_cole = (
            ("chargeability", "tau", "c") if self.chargeability or self.tau or self.c else ()
        )
        anisotropy = () if self.anisotropy is None else ("anisotropy",)
        for name in (*cole_cole, *anisotropy):
            if len(getattr(self, name) or ()) != layers:
                raise ValueError(f"{name} needs one value for each of the {layers} layers")
        for m, tau, c in zip(self.chargeability or (), self.tau or (), self.c or (), strict=True):
            if m and (tau < 1e-12 or c < 0.01):
                raise ValueError("a polarisable layer needs a tau and a c above zero")
        return self

    @property
    def earth(self) -> LayeredEarth:
        """The layers as arrays, with their anisotropy and any polarisation."""
        polarisation = None
        if self.chargeability and any(self.chargeability):
            m = np.array(self.chargeability)
            polarisation = Polarisation(
                m, *(np.where(m, parameter or [], 1.0) for parameter in (self.tau, self.c))
            )
        anisotropy = np.array(self.anisotropy) if self.anisotropy else None
        return LayeredEarth(
            np.array(self.resistivity), np.array(self.thickness), anisotropy, polarisation
        )
