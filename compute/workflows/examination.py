"""The troubles of a station that only a fit can show, and their treatment."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from compute.data.soundings import Sounding
from compute.diagnostics.screening import Screened
from compute.inversion.one_d.observations import Observations, Treatment
from compute.inversion.one_d.smooth_earth import SmoothModels
from compute.results.trust import Finding
from compute.settings.troubles import TroubleSettings


@dataclass(frozen=True)
class Examined:
    """A station's data after treatment, what was found, and their smooth models."""

    soundings: Sequence[Sounding]
    treatment: Treatment
    observations: Observations
    smooth: SmoothModels
    findings: list[Finding]


def examine(
    screened: Screened,
    treatment: Treatment,
    settings: TroubleSettings,
    invert: Callable[[Observations], SmoothModels],
) -> Examined:
    """Fit a smooth earth without polarisation, and treat what it leaves unexplained.

    Parameters
    ----------
    screened : Screened
        The station's data.
    treatment : Treatment
        As the settings ask for it. What else must be solved for is added.
    settings : TroubleSettings
        Which troubles are treated.
    invert : callable
        Returns the smooth models of some data.
    """
    observations = Observations(screened.soundings, treatment)
    smooth = invert(observations)
    return Examined(screened.soundings, treatment, observations, smooth, screened.findings)
