"""The troubles of a station that only a fit can show, and their treatment."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from compute.data.soundings import Sounding
from compute.diagnostics.dc import smearing
from compute.diagnostics.dc.roughness import rough_curve
from compute.diagnostics.misfit import POOR_RMS
from compute.diagnostics.mt.tensor import STATIC_SHIFT
from compute.diagnostics.points import marked
from compute.diagnostics.screening import Screened, as_set, with_masks_of
from compute.diagnostics.tem import segments, tails, turn_off
from compute.diagnostics.tem.corrections import corrected
from compute.diagnostics.trials import Trial
from compute.diagnostics.wild_points import wild_points
from compute.inversion.one_d.observations import Observations, Treatment
from compute.inversion.one_d.smooth_earth import SmoothModels
from compute.methods.capabilities import GATES
from compute.methods.error_floors import error_model, noise_of
from compute.results.trust import Finding
from compute.settings.troubles import TroubleSettings

_EXPLAINERS = (
    tails.offsets,
    tails.magnetic_soil,
    segments.shifted_segments,
    turn_off.unstated_ramps,
    turn_off.distorted_starts,
    smearing.smeared_resistors,
)
_MAX_EXPLANATIONS = 7
_CALMER = 2.0  # The factor by which masking a swing must lower a curve's floor.


@dataclass(frozen=True)
class Examined:
    """A station's data after treatment, and what was found."""

    trial: Trial
    findings: list[Finding]

    @property
    def soundings(self) -> Sequence[Sounding]:
        return self.trial.soundings

    @property
    def treatment(self) -> Treatment:
        return self.trial.treatment

    @property
    def observations(self) -> Observations:
        return self.trial.observations

    @property
    def smooth(self) -> SmoothModels:
        return self.trial.smooth

    def corrected(self) -> list[Sounding]:
        """Return the soundings without their offsets, tails and calibration factors."""
        return [corrected(sounding, self.trial) for sounding in self.soundings]


def examine(
    screened: Screened,
    treatment: Treatment,
    settings: TroubleSettings,
    invert: Callable[[Observations], SmoothModels],
    target: float,
) -> Examined:
    """Fit a smooth earth without polarisation, and treat what it leaves unexplained.

    Wild points go first, since they would bias all else. Then the explanation that gains most is
    adopted, and the others are tried again on top of it.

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
    target : float
        The RMS at which `invert` stops.
    """
    # Another method fixes the level that a distorted tensor leaves open.
    settled = {STATIC_SHIFT} if "mt" in treatment.adjusted else set()
    findings = [finding for finding in screened.findings if finding.code not in settled]
    examined = Examined(
        _out_of_false_minimum(Trial(screened.soundings, treatment, invert)), findings
    )
    examined = _masking(_calmed(examined, screened.estimated, settings), settings, ends=False)
    examined = _explained_without_strays(examined, settings)
    examined = _masking(examined, settings, ends=True)
    if target <= 1:  # A misfit that was asked for says nothing about the curve.
        examined = _roughened(examined, screened.estimated, settings)
    trial = _without_false_outliers(examined.trial)
    findings = [*examined.findings, *segments.remaining_disagreement(trial)]
    return Examined(trial, _without_repeats(findings))


def _out_of_false_minimum(trial: Trial) -> Trial:
    """Take least squares if they do better, since far from a fit the robust misfit is flat."""
    if not trial.treatment.robust or trial.smooth.rms <= POOR_RMS:
        return trial
    plain = trial.treated(robust=False)
    return plain if plain.smooth.rms < trial.smooth.rms / 2 else trial


def _calmed(examined: Examined, estimated: Sequence[bool], settings: TroubleSettings) -> Examined:
    """Look for a swing that has raised a transient's floor so far that it hides below it."""
    for sounding, automatic in zip(examined.soundings, estimated, strict=False):
        least, raised = error_model(sounding).least_floor, sounding.error_floor or 0.0
        if not (automatic and sounding.method in GATES.methods() and raised > _CALMER * least):
            continue
        strict = replace(sounding, error_floor=least)
        for own, seen in wild_points(examined.trial.replacing(sounding, strict), ends=False):
            finding = as_set(seen, settings)
            calm = with_masks_of(finding, own) if own is strict else sounding
            if (floor := noise_of(calm, examined.soundings).floor) * _CALMER <= raised:
                trial = examined.trial.replacing(sounding, replace(calm, error_floor=floor))
                examined = Examined(trial, [*examined.findings, finding])
    return examined


def _roughened(
    examined: Examined, estimated: Sequence[bool], settings: TroubleSettings
) -> Examined:
    """Raise a DC curve's automatic floor to what layers can reach, and say that they cannot."""
    if not all(estimated) or not (rough := rough_curve(examined.trial)):
        return examined
    finding = as_set(rough.finding, settings)
    return Examined(
        rough.trial if finding.action else examined.trial, [*examined.findings, finding]
    )


def _without_false_outliers(trial: Trial) -> Trial:
    """Fit again if the smooth model has set points aside that a slightly rougher one follows."""
    outliers = trial.observations.outliers
    false = (
        outliers(trial.smooth.chosen.state.misfit).any()
        and not outliers(trial.best.state.misfit).any()
    )
    return trial.treated(counts_outliers=True) if trial.treatment.robust and false else trial


def _explained_without_strays(start: Examined, settings: TroubleSettings) -> Examined:
    """Drop a segment only if nothing else explains it, and then explain the rest afresh."""
    examined = _explained(start, settings)
    if (stray := segments.stray_segment(examined.trial)) is None:
        return examined
    place, finding = stray[0], as_set(stray[1], settings)
    if not finding.action:
        return Examined(examined.trial, [*examined.findings, finding])
    sounding: Any = start.soundings[place]
    whole = finding.model_copy(update={"points": [marked(sounding, "voltage", sounding.usable)]})
    trial = start.trial.replacing(sounding, with_masks_of(whole, sounding))
    return _explained_without_strays(Examined(trial, [*start.findings, whole]), settings)


def _explained(examined: Examined, settings: TroubleSettings) -> Examined:
    for _ in range(_MAX_EXPLANATIONS):
        # One without an action leaves the data as they were, and would be found for ever.
        named = {finding.code for finding in examined.findings if not finding.action}
        found = [
            explanation
            for explain in _EXPLAINERS
            for explanation in explain(examined.trial)
            if explanation.finding.code not in named
        ]
        if not found:
            break
        best = max(found, key=lambda explanation: explanation.gain)
        finding = as_set(best.finding, settings)
        declined = best.finding.action and not finding.action
        trial = examined.trial if declined else best.trial
        examined = Examined(trial, [*examined.findings, finding])
    return examined


def _masking(examined: Examined, settings: TroubleSettings, *, ends: bool) -> Examined:
    trial, findings = examined.trial, list(examined.findings)
    for sounding, seen in wild_points(examined.trial, ends=ends):
        finding = as_set(seen, settings)
        if finding.action:
            trial = trial.replacing(sounding, with_masks_of(finding, sounding))
        named = any(own.code == finding.code for own in findings)
        if finding.action or (ends and not named):
            findings.append(finding)
    return Examined(trial, findings)


def _without_repeats(findings: list[Finding]) -> list[Finding]:
    """Drop the findings whose points another has since masked as a whole."""

    def places(finding: Finding) -> set[tuple[int | None, int, float]]:
        return {
            (points.dataset, *place)
            for points in finding.points
            for place in zip(points.index, points.axis, strict=True)
        }

    masked = set().union(*(places(own) for own in findings if own.action == "masked"))
    return [
        own
        for own in findings
        if own.action == "masked" or not (own.points and places(own) <= masked)
    ]
