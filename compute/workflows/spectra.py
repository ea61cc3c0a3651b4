"""What the kinds that fit spectra share."""

from collections.abc import Callable, Sequence
from typing import Self

import numpy as np
from pydantic import model_validator

from compute.constants import Complexes, Document, Floats
from compute.data.spectra import Spectrum
from compute.lab.relaxations import Band
from compute.parts import Outcome, Part, gather
from compute.schema import Schema, setting

RESULT = {
    "failed": "The `sample` and `error` of each spectrum that has no fit.",
    "samples": "One entry for each other spectrum, with the values below.",
    "sample, dataset, unit": "Its name, id, and Ωm, or Ω without a geometric factor.",
    "rms, errors_estimated": "The misfit. It is near 1 by design if errors came from the fit.",
    "magnitude_misfit, phase_misfit": "RMS differences, as a fraction and in mrad.",
    "curve": "The model's `frequency`, `magnitude` and `phase`, finely sampled.",
    "residual": "Weighted `magnitude` and `phase` residuals at each fitted `frequency`.",
}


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
        floor = self.error_floor or spectrum.error_floor
        return Band.of(spectrum, self.min_frequency, self.max_frequency, floor)


def describe_fit(
    spectrum: Spectrum, band: Band, response: Callable[[Floats], Complexes]
) -> Document:
    """Describe how a model, given as a function of ln ω, fits a band."""
    residual = band.residual(response(band.log_angular)).reshape(2, -1)
    misfit = np.sqrt(np.mean((residual * band.error) ** 2, axis=1))
    frequency = np.geomspace(band.frequency.min(), band.frequency.max(), 80)
    curve = response(np.log(2 * np.pi * frequency))
    return {
        "sample": spectrum.station,
        "dataset": spectrum.key,
        "unit": spectrum.unit,
        "rms": float(np.sqrt(np.mean(residual**2))),
        "errors_estimated": bool(band.estimated.any()),
        "magnitude_misfit": float(misfit[0]),
        "phase_misfit": 1e3 * float(misfit[1]),
        "curve": {
            "frequency": frequency.tolist(),
            "magnitude": abs(curve).tolist(),
            "phase": (1e3 * np.angle(curve)).tolist(),
        },
        "residual": {
            "frequency": band.frequency.tolist(),
            "magnitude": residual[0].tolist(),
            "phase": residual[1].tolist(),
        },
    }


def one_part_each(samples: Sequence[str]) -> list[Part]:
    return [Part(name, (index,)) for index, name in enumerate(samples)]


def merge(outcomes: Sequence[Outcome]) -> Document:
    return gather(outcomes, "sample")
