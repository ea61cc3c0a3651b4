"""Cole-Cole fits, with their uncertainty."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from compute.constants import Floats
from compute.data.spectra import Spectrum
from compute.errors import InputError
from compute.inversion.engine.sampling import disagreement
from compute.kinds.base import Kind
from compute.lab import cole_cole
from compute.methods.capabilities import SPECTRA
from compute.parts import Progress
from compute.results.base import dumping
from compute.results.laboratory import (
    ColeColeParameter,
    ColeColeResult,
    ColeColeSample,
    ColeColeTerm,
)
from compute.schema import setting
from compute.workflows import spectra

# The widest 95 % intervals that count as resolved. They are rules of thumb of our own.
_MAX_LOG_RHO_WIDTH, _MAX_TAU_RATIO, _MAX_EXPONENT_WIDTH = 0.3, 30, 0.3


class ColeColeSettings(spectra.BandSettings):
    terms: int | None = setting(
        None,
        "Terms",
        "If empty, the information criterion chooses from one to three.",
        ge=1,
        le=cole_cole.MAX_TERMS,
    )
    coupling: bool = setting(
        False, "Coupling term", "Divides the model by 1 + iωτ, for cables and stray capacitance."
    )
    sampling: bool = setting(
        False,
        "Sample the uncertainty",
        "Takes about a second. Otherwise intervals and correlations are linearised.",
    )


def _compute(
    settings: ColeColeSettings, inputs: Sequence[Spectrum], progress: Progress
) -> ColeColeSample:
    band = settings.band(inputs[0])
    supported = (2 * len(np.unique(band.frequency)) - 4 - settings.coupling) // 3
    if (settings.terms or 1) > supported:
        raise InputError(
            f"Its {len(band.frequency)} frequencies support at most {supported} terms."
        )
    fits = cole_cole.fit_each(
        band, settings.terms or min(supported, cole_cole.MAX_TERMS), settings.coupling
    )
    fit = fits[-1] if settings.terms else min(fits, key=lambda fit: fit.criterion)
    model, best = fit.model, fit.state.parameters

    notes = []
    if settings.sampling:
        progress(0.2)
        walk = cole_cole.posterior(fit)
        draws = walk.reshape(-1, len(best))
        ends, covariance = np.percentile(draws, [2.5, 97.5], axis=0), np.cov(draws.T)
        if disagreement(walk).max() > 0.5:
            notes.append("The sampling had not settled, so the intervals may be too narrow.")
    else:
        covariance = fit.covariance()
        ends = np.clip(
            best + np.outer([-1.96, 1.96], np.sqrt(covariance.diagonal())), *model.limits()
        )
    spread = np.sqrt(covariance.diagonal()) + 1e-30
    names = ["rho0", *(f"{name}{n + 1}" for n in range(model.terms) for name in ("m", "tau", "c"))]
    if model.coupling:
        names.append("coupling")
    values, low, high = (_natural(model, row).tolist() for row in (best, *ends))
    if not model.coupling and _outside(model, best).max() > 0:
        notes.append(
            "A term peaks above the band, as coupling does. Try the coupling term, or fewer "
            "high frequencies."
        )
    if fit.inflation > 2:
        notes.append(
            f"The misfit is {fit.inflation:.1f} times the errors; that widens the intervals."
        )
    fitted = spectra.describe_fit(inputs[0], model.band, partial(model.response, best), values[0])
    return ColeColeSample(
        **dict(fitted),
        terms=[
            ColeColeTerm(m=values[start], tau=values[start + 1], c=values[start + 2])
            for start in range(1, 3 * model.terms, 3)
        ],
        coupling=values[-1] if model.coupling else None,
        parameters=[
            ColeColeParameter(name=name, value=value, interval=interval, resolved=resolved)
            for name, value, *interval, resolved in zip(
                names, values, low, high, _resolved(model, best, ends), strict=True
            )
        ],
        correlation=(covariance / np.outer(spread, spread)).tolist(),
        sampled=settings.sampling,
        criterion=[tried.criterion for tried in fits],
        notes=notes,
    )


def _natural(model: cole_cole.Model, parameters: Floats) -> Floats:
    """Undo the logarithms and the scaling of the coupling."""
    values = parameters.copy()
    logarithmic = [0, *range(2, 3 * model.terms, 3)]
    values[logarithmic] = np.exp(values[logarithmic])
    if model.coupling:
        values[-1] /= 2 * np.pi * model.band.frequency.max()
    return values


def _outside(model: cole_cole.Model, best: Floats) -> Floats:
    """Return 1 for each term that peaks well above the band, -1 well below it, and else 0."""
    peak, band = -model.split(best)[1], model.band.log_angular
    return np.select([peak > band.max() + 1, peak < band.min() - 1], [1.0, -1.0])


def _resolved(model: cole_cole.Model, best: Floats, ends: Floats) -> list[bool]:
    """Flag parameters with a wide interval, and relaxations whose peak lies outside the band."""
    width = ends[1] - ends[0]
    chargeability, seen = model.split(best)[0], _outside(model, best) == 0
    of_chargeability, of_time, of_exponent = model.split(width)
    terms = [
        seen & (of_chargeability < chargeability),
        seen & (of_time < np.log(_MAX_TAU_RATIO)),
        of_exponent < _MAX_EXPONENT_WIDTH,
    ]
    flags = [width[0] < _MAX_LOG_RHO_WIDTH, *np.transpose(terms).ravel()]
    if model.coupling:
        flags.append(width[-1] < abs(best[-1]))
    return [bool(flag) for flag in flags]


FIT_COLE_COLE = Kind(
    name="fit-cole-cole",
    title="Cole-Cole fit",
    description="Pelton's model with one to three terms, for each spectrum.",
    methods=tuple(SPECTRA.methods()),
    settings=ColeColeSettings,
    result=ColeColeResult,
    part_result=ColeColeSample,
    compute=dumping(_compute),
    split=spectra.one_part_each,
    merge=spectra.merge,
)
