"""What the kinds that fit spectra share."""

from collections.abc import Callable, Sequence
from typing import Self

import numpy as np
from pydantic import model_validator

from compute.constants import Complexes, Document, Floats
from compute.data.spectra import Spectrum
from compute.lab.relaxations import Band
from compute.parts import Outcome, Part, gather
from compute.results.laboratory import ModelSpectrum, SpectrumFit, SpectrumResiduals
from compute.schema import Schema, setting

_CURVE_POINTS = 80


class BandSettings(Schema):
    min_frequency: float | None = setting(
        None, "Lowest frequency", "If empty, every unmasked one is fitted.", unit="Hz", gt=0
    )
    max_frequency: float | None = setting(
        None, "Highest frequency", "If empty, every unmasked one is fitted.", unit="Hz", gt=0
    )
    error_floor: float | None = setting(
        None,
        "Error floor",
        "The least relative error of a magnitude, and of a phase in radians. Errors that are "
        "neither stated nor given here are estimated from the fit.",
        unit="fraction",
        ge=1e-6,
        le=1,
    )

    @model_validator(mode="after")
    def _check_band(self) -> Self:
        if (self.min_frequency or 0) >= (self.max_frequency or np.inf):
            raise ValueError("the lowest frequency must lie below the highest")
        return self

    def band(self, spectrum: Spectrum) -> Band:
        """Return the unmasked values of a spectrum within these limits, with their errors."""
        floor = self.error_floor or spectrum.error_floor
        return Band.of(spectrum, self.min_frequency, self.max_frequency, floor)


def describe_fit(
    spectrum: Spectrum, band: Band, response: Callable[[Floats], Complexes], rho0: float
) -> SpectrumFit:
    """Describe how a model fits a spectrum. Each kind adds its own parameters to that.

    Parameters
    ----------
    spectrum : Spectrum
        What was measured.
    band : Band
        The values of it that were fitted, with their errors.
    response : callable
        Takes ln ω, with ω in rad/s, and returns the model's complex values in the spectrum's unit.
    rho0 : float
        The model's DC value, in that unit.
    """
    residual = band.residual(response(band.log_angular)).reshape(2, -1)
    misfit = np.sqrt(np.mean((residual * band.error) ** 2, axis=1))
    frequency = np.geomspace(band.frequency.min(), band.frequency.max(), _CURVE_POINTS)
    curve = response(np.log(2 * np.pi * frequency))
    return SpectrumFit(
        sample=spectrum.station,
        dataset=spectrum.key,
        unit=spectrum.unit,
        rms=float(np.sqrt(np.mean(residual**2))),
        errors_estimated=bool(band.estimated.any()),
        magnitude_misfit=float(misfit[0]),
        phase_misfit=1e3 * float(misfit[1]),
        curve=ModelSpectrum(
            frequency=frequency.tolist(),
            magnitude=abs(curve).tolist(),
            phase=(1e3 * np.angle(curve)).tolist(),
        ),
        residual=SpectrumResiduals(
            frequency=band.frequency.tolist(),
            magnitude=residual[0].tolist(),
            phase=residual[1].tolist(),
        ),
        rho0=rho0,
    )


def one_part_each(samples: Sequence[str]) -> list[Part]:
    """Return a part for each spectrum, given the name of each one's sample."""
    return [Part(name, (index,)) for index, name in enumerate(samples)]


def merge(outcomes: Sequence[Outcome]) -> Document:
    """List the fits under "samples", and the rest under "failed"."""
    return gather(outcomes, "sample")
