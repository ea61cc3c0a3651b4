"""Results for rock samples: fits of spectra, permeability, porosity, chemistry and age."""

from typing import Annotated

from compute.results.base import (
    DatasetId,
    Frequencies,
    Notes,
    Numbers,
    Result,
    Rows,
    RunResult,
    about,
    optional,
)
from compute.results.trust import Judged

SampleName = Annotated[str, about("Its name when the run was started.")]


class FailedSample(Result):
    sample: SampleName
    error: Annotated[str, about("Why it has no fit.")]


FailedSamples = Annotated[list[FailedSample], about("The spectra without a fit.")]


class ModelSpectrum(Result):
    frequency: Frequencies
    magnitude: Annotated[Numbers, about("In the sample's `unit`.")]
    phase: Annotated[Numbers, about("Negative for a polarisable rock.", "mrad")]


class SpectrumResiduals(Result):
    frequency: Frequencies
    magnitude: Annotated[Numbers, about("Over its error.", "1")]
    phase: Annotated[Numbers, about("Over its error.", "1")]


class SpectrumFit(Judged):
    """What all fits of a spectrum have."""

    sample: SampleName
    dataset: DatasetId
    unit: Annotated[str, about("Ωm, or Ω without a geometric factor.")]
    rms: Annotated[float, about("The misfit, over the errors that the fit used.", "1")]
    stated_rms: Annotated[
        float | None, optional("Over the stated errors, if they were only repeatability.", "1")
    ] = None
    errors_estimated: Annotated[bool, about("Whether the errors came from the data's scatter.")]
    magnitude_misfit: Annotated[float, about("The RMS of the relative differences.", "1")]
    phase_misfit: Annotated[float, about("The RMS of the differences.", "mrad")]
    curve: Annotated[ModelSpectrum, about("The model, finely sampled.")]
    residual: Annotated[SpectrumResiduals, about("At each fitted frequency.")]
    rho0: Annotated[float, about("The model's DC value, in `unit`.")]


class ColeColeTerm(Result):
    m: Annotated[float, about("The chargeability.", "1")]
    tau: Annotated[float, about("The time constant.", "s")]
    c: Annotated[float, about("The exponent.", "1")]


class ColeColeParameter(Result):
    name: Annotated[str, about("`rho0`, `m1`, `tau1`, `c1` and so on, or `coupling`.")]
    value: Annotated[float, about("In the unit of that parameter.")]
    interval: Annotated[Numbers, about("The ends of its 95 % interval, which holds `value`.")]
    resolved: Annotated[bool, about("False if that is wide, or the peak lies outside the band.")]

    @property
    def is_time(self) -> bool:
        """Whether its unit is s."""
        return self.name.startswith("tau") or self.name == "coupling"


class ColeColeSample(SpectrumFit):
    """A part of `fit-cole-cole`."""

    terms: Annotated[list[ColeColeTerm], about("The slowest first.")]
    coupling: Annotated[float | None, about("The time constant of that term, if fitted.", "s")]
    parameters: Annotated[list[ColeColeParameter], about("All of these, with their uncertainty.")]
    correlation: Annotated[Rows, about("Of the `parameters`, with ln ρ0 and ln τ.", "1")]
    sampled: Annotated[bool, about("Whether the uncertainty is sampled, or else linearised.")]
    criterion: Annotated[
        Numbers,
        about("The information criterion for one term, two, and so on. Lower is better.", "1"),
    ]
    notes: Notes


class ColeColeResult(RunResult):
    samples: Annotated[list[ColeColeSample], about("One for each spectrum with a fit.")]
    failed: FailedSamples


class RelaxationTimes(Result):
    tau: Annotated[Numbers, about("Of each Debye term.", "s")]
    m: Annotated[Numbers, about("Its chargeability.", "1")]


class DebyeSample(SpectrumFit):
    """A part of `fit-debye`."""

    m: Annotated[float, about("The total chargeability.", "1")]
    mean_tau: Annotated[float | None, about("Logarithmic. Null without chargeability.", "s")]
    median_tau: Annotated[float | None, about("Null without chargeability.", "s")]
    distribution: Annotated[RelaxationTimes, about("Of the chargeability.")]


class DebyeResult(RunResult):
    samples: Annotated[list[DebyeSample], about("One for each spectrum with a fit.")]
    failed: FailedSamples


class SeriesElement(Result):
    rho: Annotated[float, about("Its part of `rho0`.")]
    tau: Annotated[float, about("The factor of ωⁿ.", "sⁿ")]
    n: Annotated[float, about("The exponent.", "1")]
    peak_frequency: Annotated[float, about("Of its imaginary part.", "Hz")]


class SeriesSample(SpectrumFit):
    """A part of `fit-series`."""

    elements: Annotated[list[SeriesElement], about("The slowest first.")]


class SeriesResult(RunResult):
    samples: Annotated[list[SeriesSample], about("One for each spectrum with a fit.")]
    failed: FailedSamples


class ArchieResult(Judged, RunResult):
    porosity: Annotated[float, about("As a fraction.", "1")]
    water_resistivity: Annotated[float, about("At its temperature.", "Ωm")]
    formation_factor: Annotated[float, about("The saturated rock's resistivity over that.", "1")]
    salinity: Annotated[float | None, about("As NaCl. Null near saturation.", "mg/kg")]


class GeochemistryResult(RunResult):
    fields: Annotated[
        dict[str, str | None],
        about(
            "By diagram: `rubidium`, `niobium` and `gallium`. Null under 56 % SiO2, or outside it."
        ),
    ]
    mantle: Annotated[dict[str, float], about("Each element over its amount there.", "1")]
    chondrite: Annotated[dict[str, float], about("Each element over its amount there.", "1")]


class AgeResult(RunResult):
    age: Annotated[float, about("Since the mineral began to hold its argon.", "Ma")]
    error: Annotated[float | None, about("As 1σ.", "Ma")]


class PressureStep(Result):
    pressure: Annotated[float, about("Confining.", "MPa")]
    permeability: Annotated[float, about("As given, or from the pulse.", "m²")]
    error: Annotated[float | None, about("Null if it was given.", "m²")]
    rate: Annotated[float | None, optional("Of the pulse's decay.", "1/s")] = None
    time: Annotated[Numbers | None, optional("From its first reading.", "s")] = None
    share: Annotated[Numbers | None, optional("Of the pulse that is left then.", "1")] = None


class PressureFit(Result):
    k0: Annotated[float, about("The permeability without pressure.", "m²")]
    p0: Annotated[float, about("The pressure at which an eighth is left.", "MPa")]
    k0_error: Annotated[float, about("As 1σ.", "m²")]
    p0_error: Annotated[float, about("As 1σ.", "MPa")]
    in_situ: Annotated[float | None, optional("The permeability in place.", "m²")] = None


class PulseDecayResult(Judged, RunResult):
    steps: Annotated[list[PressureStep], about("In the order of the readings.")]
    fit: Annotated[PressureFit | None, about("Of k0/(1 + P/p0)³. `notes` say why if it is null.")]
    notes: Notes
