"""The stations of a line or an area, with the masks and error floors that 1D gives them."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from compute.data.soundings import MtSounding, Sounding
from compute.data.tem import TemSounding
from compute.diagnostics.misfit import misfit_findings
from compute.diagnostics.mt.tensor import NOT_LAYERED
from compute.diagnostics.screening import screen
from compute.diagnostics.sections import line_layout
from compute.errors import InputError
from compute.forward.layered.tem import TemForward
from compute.inversion.one_d.residuals import floor_of
from compute.methods.capabilities import LOOP_TRANSIENTS
from compute.methods.error_floors import error_model
from compute.methods.masking import default_masks
from compute.mt_analysis.transfer import Transfer, by_station
from compute.results.sections import DataComparison
from compute.results.trust import Finding
from compute.settings.invert_1d import InversionSettings
from compute.settings.troubles import TroubleSettings
from compute.workflows.examination import Examined
from compute.workflows.station import Station

_LOOSENED = "The edge of a body can act alike, so these gates count for less."


@dataclass(frozen=True)
class ScreenedStations:
    """The data of some stations with their masks and error floors, and what was found in them.

    Attributes
    ----------
    soundings : list of Sounding
    findings : list of Finding
        Those of one station have its name.
    suspicions : list of Finding
        Untreated troubles that only the failure of a layered model suggests.
    reach : dict
        By station, a depth in m below which its transients must not be believed.
    """

    soundings: list[Sounding]
    findings: list[Finding]
    suspicions: list[Finding]
    reach: dict[str, float]

    def findings_beside(self, compared: DataComparison) -> list[Finding]:
        """Return the findings, with the suspicions of the stations that a model misses too."""
        fitted = {own.station for own in compared.stations if not misfit_findings(own.rms)}
        return self.findings + [own for own in self.suspicions if own.station not in fitted]


def screen_stations(
    soundings: Sequence[Sounding],
    settings: TroubleSettings,
    error_floor: float | None,
    *,
    examine: bool,
    least_floor: float = 0.0,
) -> ScreenedStations:
    """Screen each station. The soundings keep their order.

    Parameters
    ----------
    soundings : sequence of Sounding
        Each method of each station is screened by itself, as a 1D inversion takes it.
    settings : TroubleSettings
        Those of the run. Remedies that they have no setting for are dropped.
    error_floor : float or None
        As a fraction. It replaces each sounding's own, or the one from its scatter.
    examine : bool
        Whether to look for troubles, which takes 20 to 150 ms a station. A check of the input or
        an estimate of the cost makes do with the default masks and the usual floors.
    least_floor : float
        The least floor of a sounding, unless `error_floor` is given.
    """
    groups: dict[tuple[str, str], list[int]] = {}
    for index, sounding in enumerate(soundings):
        groups.setdefault((sounding.station, sounding.method), []).append(index)
    screened, findings, suspicions = list(soundings), list[Finding](), list[Finding]()
    reach: dict[str, float] = {}
    for (name, _), members in groups.items():
        own = _screen([soundings[index] for index in members], settings, error_floor, examine)
        for index, sounding in zip(members, own.soundings, strict=True):
            floor = error_floor or max(sounding.error_floor or 0.0, least_floor)
            screened[index] = replace(
                _without_masked_tipper(sounding, own.findings), error_floor=floor
            )
        findings += _placed(own.findings, name, settings)
        suspicions += _placed(own.suspicions, name, settings)
        reach |= own.reach
    findings += line_layout.few_data(screened)
    return ScreenedStations(screened, findings, suspicions, reach)


def floored_transfers(soundings: Sequence[MtSounding]) -> dict[str, Transfer]:
    """Return the tensors of each station, with errors of at least their sounding's floor."""
    return {
        name: Transfer.joined([Transfer.of([own]).floored(floor_of(own)) for own in group])
        for name, group in by_station(soundings).items()
    }


def _screen(
    soundings: list[Sounding], settings: TroubleSettings, error_floor: float | None, examine: bool
) -> ScreenedStations:
    if not examine:
        return ScreenedStations([_as_usual(sounding) for sounding in soundings], [], [], {})
    if LOOP_TRANSIENTS.held_by(soundings[0]):
        alike = InversionSettings(
            error_floor=error_floor,
            treat_troubles=settings.treat_troubles,
            untreated=settings.untreated,
        )
        with suppress(InputError):  # Gates too few for a model of their own still count in a line.
            return _examined(Station(alike, soundings))
    screened = screen(soundings, settings, error_floor)
    return ScreenedStations(screened.soundings, screened.findings, [], {})


def _as_usual(sounding: Sounding) -> Sounding:
    floor = sounding.error_floor or error_model(sounding).usual_floor
    return replace(sounding, masks=sounding.masks or default_masks(sounding), error_floor=floor)


def _examined(station: Station) -> ScreenedStations:
    examined, findings, suspicions = station.examined, [], []
    for finding in station.findings:
        if finding.action == "modelled":
            findings.append(
                finding.model_copy(update={"message": f"{finding.message} {_LOOSENED}"})
            )
        elif finding.action or finding.trust == "good" or finding in station.screened.findings:
            findings.append(finding)
        else:
            suspicions.append(finding)
    pairs = zip(
        LOOP_TRANSIENTS.among(station.screened.soundings),
        LOOP_TRANSIENTS.among(examined.corrected()),
        strict=True,
    )
    soundings: list[Sounding] = [_loosened(*pair, examined) for pair in pairs]
    return ScreenedStations(
        soundings, findings, suspicions, {station.name: examined.treatment.reach}
    )


def _loosened(measured: TemSounding, corrected: TemSounding, examined: Examined) -> TemSounding:
    """Add the correction of a transient to its errors.

    A layered model takes the edge of a body for an offset, a tail or a ramp. With such errors a
    section need draw nothing for a true trouble, and is not refuted by a mistaken one.
    """
    voltage, usable = corrected.columns["voltage"], corrected.usable
    doubt = abs(voltage - measured.columns["voltage"])
    if corrected.system != measured.system and usable.any():
        before, after = (
            TemForward([(own.system.for_gates(usable), own.columns["time"][usable])]).response(
                examined.trial.earth
            )
            for own in (measured, corrected)
        )
        doubt[usable] += abs(voltage[usable] * (1 - before / after))
    if not np.nansum(doubt):
        return corrected
    error = np.fmax(corrected.column("error"), floor_of(corrected) * abs(voltage))
    return replace(corrected, columns={**corrected.columns, "error": np.hypot(error, doubt)})


def _without_masked_tipper(sounding: Sounding, findings: Sequence[Finding]) -> Sounding:
    """Blank the tipper where troubles mask every channel, since it shares their magnetic field."""
    tipper = [name for name in sounding.columns if name.endswith(("_real", "_imaginary"))]
    if not (tipper and sounding.channels and sounding.masks):
        return sounding
    codes = [finding.code for finding in findings]
    masked = np.all([np.isin(sounding.masks[name], codes) for name in sounding.channels], axis=0)
    blanked = {name: np.where(masked, np.nan, sounding.columns[name]) for name in tipper}
    return replace(sounding, columns={**sounding.columns, **blanked})


def _placed(findings: Sequence[Finding], station: str, settings: TroubleSettings) -> list[Finding]:
    """Return those that count in 2D, with their station and the remedies that the run can take."""
    known, placed = type(settings).model_fields.keys(), []
    for finding in findings:
        if finding.code not in NOT_LAYERED:
            remedies = [remedy for remedy in finding.remedies if remedy.settings.keys() <= known]
            placed.append(finding.model_copy(update={"station": station, "remedies": remedies}))
    return placed
