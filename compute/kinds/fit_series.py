"""Fits of the series model."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from compute.data.spectra import Spectrum
from compute.errors import InputError
from compute.kinds.base import Kind
from compute.lab import series
from compute.lab.relaxations import information_criterion
from compute.methods.capabilities import SPECTRA
from compute.parts import Progress
from compute.results.base import dumping
from compute.results.laboratory import SeriesElement, SeriesResult, SeriesSample
from compute.schema import setting
from compute.workflows import spectra


class SeriesSettings(spectra.BandSettings):
    elements: int | None = setting(
        None,
        "Elements",
        "If empty, the information criterion chooses from one to three.",
        ge=1,
        le=3,
    )


def _compute(settings: SeriesSettings, inputs: Sequence[Spectrum], _: Progress) -> SeriesSample:
    band = settings.band(inputs[0])
    supported = (2 * len(np.unique(band.frequency)) - 2) // 3
    if (settings.elements or 1) > supported:
        raise InputError(
            f"Its {len(band.frequency)} frequencies support at most {supported} elements."
        )
    fits = series.fit_each(band, settings.elements or min(supported, 3))
    # The paper's weights are not the errors, so they would take noise for a further element.
    residuals = (band.residual(series.response(fit.parameters, band.log_angular)) for fit in fits)
    scores = [
        information_criterion(band, residual, 3 * count)
        for count, residual in enumerate(residuals, 1)
    ]
    best = fits[-1 if settings.elements else int(np.argmin(scores))].parameters
    band = band.with_noise_from(band.residual(series.response(best, band.log_angular)), len(best))
    elements = [
        SeriesElement(
            rho=float(np.exp(log_size)),
            tau=float(np.exp(exponent * log_time) * np.sin(np.pi * exponent / 2)),
            n=exponent,
            peak_frequency=float(np.exp(-log_time) / (2 * np.pi)),
        )
        for log_size, log_time, exponent in sorted(
            best.reshape(-1, 3).tolist(), key=lambda element: -element[1]
        )
    ]
    rho0 = sum(element.rho for element in elements)
    fitted = spectra.describe_fit(inputs[0], band, partial(series.response, best), rho0)
    return SeriesSample(**dict(fitted), elements=elements)


FIT_SERIES = Kind(
    name="fit-series",
    title="Series model fit",
    description="Up to three elements ρ / (1 + τ ωⁿ (cot(nπ/2) + i)) in series, for each spectrum. "
    "It minimises real and imaginary residuals, each relative to its observed value.",
    methods=tuple(SPECTRA.methods()),
    settings=SeriesSettings,
    result=SeriesResult,
    part_result=SeriesSample,
    compute=dumping(_compute),
    split=spectra.one_part_each,
    merge=spectra.merge,
)
