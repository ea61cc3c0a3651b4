"""The stations of a line or an area, with the masks and error floors that 1D gives them."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from compute.data.soundings import MtSounding, Sounding
from compute.diagnostics.screening import Screened, screen
from compute.errors import InputError
from compute.inversion.one_d.residuals import floor_of
from compute.methods.capabilities import LOOP_TRANSIENTS
from compute.mt_analysis.transfer import Transfer, by_station
from compute.results.trust import Finding
from compute.settings.invert_1d import InversionSettings
from compute.settings.troubles import TroubleSettings
from compute.workflows.station import Station

# The codes of findings that say no more than that the ground is not layered.
_NOT_LAYERED: tuple[str, ...] = ()


def screen_stations(
    soundings: Sequence[Sounding],
    settings: TroubleSettings,
    error_floor: float | None,
    *,
    examine: bool,
    least_floor: float = 0.0,
) -> Screened:
    """Return the soundings in their order, and the findings, each with its `station`.

    Parameters
    ----------
    soundings : sequence of Sounding
        Each method of each station is screened by itself, as a 1D inversion takes it.
    settings : TroubleSettings
        Those of the run. Remedies that they have no setting for are dropped.
    error_floor : float or None
        As a fraction. It replaces each sounding's own, or the one from its scatter.
    examine : bool
        Whether to treat the troubles of transients that only a 1D fit shows. A check of the
        input or an estimate of the cost can do without.
    least_floor : float
        The least floor of a sounding, unless `error_floor` is given.
    """
    groups: dict[tuple[str, str], list[int]] = {}
    for index, sounding in enumerate(soundings):
        groups.setdefault((sounding.station, sounding.method), []).append(index)
    screened, findings = list(soundings), list[Finding]()
    for (name, _), members in groups.items():
        own = _screen([soundings[index] for index in members], settings, error_floor, examine)
        for index, sounding in zip(members, own.soundings, strict=True):
            floor = error_floor or max(sounding.error_floor or 0.0, least_floor)
            screened[index] = replace(_without_masked_tipper(sounding, own), error_floor=floor)
        findings += [
            _placed(finding, name, settings)
            for finding in own.findings
            if finding.code not in _NOT_LAYERED
        ]
    return Screened(screened, findings)


def floored_transfers(soundings: Sequence[MtSounding]) -> dict[str, Transfer]:
    """Return the tensors of each station, with errors of at least their sounding's floor."""
    return {
        name: Transfer.joined([Transfer.of([own]).floored(floor_of(own)) for own in group])
        for name, group in by_station(soundings).items()
    }


def _screen(
    soundings: list[Sounding], settings: TroubleSettings, error_floor: float | None, examine: bool
) -> Screened:
    if examine and LOOP_TRANSIENTS.held_by(soundings[0]):
        alike = InversionSettings(
            error_floor=error_floor,
            treat_troubles=settings.treat_troubles,
            untreated=settings.untreated,
        )
        with suppress(InputError):  # Gates too few for a model of their own still count in a line.
            station = Station(alike, soundings)
            return Screened(station.examined.corrected(), station.findings)
    return screen(soundings, settings, error_floor)


def _without_masked_tipper(sounding: Sounding, screened: Screened) -> Sounding:
    """Blank the tipper where troubles mask every channel, since it shares their magnetic field."""
    tipper = [name for name in sounding.columns if name.endswith(("_real", "_imaginary"))]
    if not (tipper and sounding.channels and sounding.masks):
        return sounding
    codes = [finding.code for finding in screened.findings]
    masked = np.all([np.isin(sounding.masks[name], codes) for name in sounding.channels], axis=0)
    blanked = {name: np.where(masked, np.nan, sounding.columns[name]) for name in tipper}
    return replace(sounding, columns={**sounding.columns, **blanked})


def _placed(finding: Finding, station: str, settings: TroubleSettings) -> Finding:
    known = type(settings).model_fields.keys()
    remedies = [remedy for remedy in finding.remedies if remedy.settings.keys() <= known]
    return finding.model_copy(update={"station": station, "remedies": remedies})
