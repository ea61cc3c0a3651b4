"""A layered earth as results hold it."""

from typing import Annotated, Self

import numpy as np

from compute.data.earth import LayeredEarth, Polarisation
from compute.results.base import Numbers, Result, about, optional


class IsotropicLayers(Result):
    resistivity: Annotated[Numbers, about("From the top down.", "Ωm")]
    thickness: Annotated[Numbers, about("Of all layers but the last.", "m")]

    def isotropic_earth(self) -> LayeredEarth:
        """Return the resistivities and thicknesses as an earth, without any other property."""
        return LayeredEarth(np.array(self.resistivity), np.array(self.thickness))


class EarthLayers(IsotropicLayers):
    """A layered earth, as `forward-1d` takes it."""

    anisotropy: Annotated[Numbers | None, optional("Each layer's coefficient.", "1")] = None
    chargeability: Annotated[Numbers | None, optional("Cole-Cole, if polarisable.", "1")] = None
    tau: Annotated[Numbers | None, optional("Cole-Cole time constant.", "s")] = None
    c: Annotated[Numbers | None, optional("Cole-Cole exponent.", "1")] = None

    def earth(self) -> LayeredEarth:
        """Return the layers as arrays, with their anisotropy and any polarisation."""
        lists = (self.chargeability, self.tau, self.c)
        return LayeredEarth(
            np.array(self.resistivity),
            np.array(self.thickness),
            np.array(self.anisotropy) if self.anisotropy else None,
            Polarisation(*np.array(lists)) if self.chargeability else None,
        )

    @classmethod
    def of(cls, earth: LayeredEarth) -> Self:
        """Return an earth as results hold it.

        Examples
        --------
        >>> EarthLayers.of(LayeredEarth(np.array([100.0, 10.0]), np.array([20.0]))).dump()
        {'resistivity': [100.0, 10.0], 'thickness': [20.0]}
        """
        lists = {"resistivity": earth.resistivity, "thickness": earth.thickness}
        if earth.anisotropy is not None:
            lists["anisotropy"] = earth.anisotropy
        if own := earth.polarisation:
            lists |= {"chargeability": own.chargeability, "tau": own.tau, "c": own.exponent}
        return cls(**{name: values.tolist() for name, values in lists.items()})
