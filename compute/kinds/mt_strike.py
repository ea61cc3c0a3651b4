"""Dimensionality, strike and distortion of MT stations."""

from collections.abc import Sequence

import numpy as np

from compute.data.documents import numbers
from compute.data.mt import MtSounding
from compute.diagnostics.mt.strike import strike_findings
from compute.errors import InputError
from compute.kinds.base import Kind
from compute.methods.capabilities import IMPEDANCES
from compute.mt_analysis import dimensionality, strike
from compute.mt_analysis.transfer import Transfer, by_station
from compute.parts import Progress
from compute.results.base import dumping
from compute.results.tensors import InversionAdvice, PeriodDecade, StrikeResult, StrikeScan
from compute.results.trust import verdict
from compute.schema import setting
from compute.settings.shared import Band
from compute.workflows.station_tensors import analyse_station

_MAX_TENSORS = 100_000


class StrikeSettings(Band):
    frame: float | None = setting(
        None, "Frame", "Azimuth of x. Empty for the strike.", unit="°", ge=-360, le=360
    )
    error_floor: float = setting(
        0.03, "Error floor", "Of the apparent resistivity.", unit="fraction", ge=1e-4, le=1
    )


def transfers(settings: StrikeSettings, soundings: Sequence[MtSounding]) -> dict[str, Transfer]:
    """Return each station's data within the band, by name, with the error floor applied.

    Raises `InputError` if no station has any.
    """
    limits, found = (settings.min_period, settings.max_period), {}
    for name, group in by_station(soundings).items():
        if len(inside := Transfer.of(group).within(*limits)):
            found[name] = inside.floored(settings.error_floor)
    if not found:
        raise InputError("No station has data at these periods.")
    return found


def analyse(settings: StrikeSettings, stations: dict[str, Transfer]) -> StrikeResult:
    """Find the dimensionality, strike and distortion, of all stations together and of each.

    Parameters
    ----------
    settings : StrikeSettings
        Its `frame` is the azimuth of x in the result, in degrees east of north.
    stations : dict
        What `transfers` returns. Unlike a run, it takes stations that have a single component.
    """
    everything = Transfer.joined(list(stations.values()))
    found, bands = strike.regional_strike(everything), dimensionality.analyse_decades(everything)
    frame = found.azimuth if found and settings.frame is None else settings.frame
    frame = float(np.median(everything.frame)) if frame is None else frame
    recommendation = dimensionality.recommend(stations, bands)
    result = StrikeResult(
        **dimensionality.describe_strike(found),
        frame=frame,
        notes=[] if found else ["No period has all four elements, which a strike needs."],
        scan=StrikeScan(angle=found.angles.tolist(), misfit=numbers(found.misfits))
        if found
        else None,
        arrow_azimuth=strike.arrow_azimuth(everything),
        bands=[PeriodDecade(**band) for band in bands],
        recommendation=InversionAdvice(**recommendation) if recommendation else None,
        stations=[analyse_station(name, transfer, frame) for name, transfer in stations.items()],
    )
    return result.model_copy(update=verdict(strike_findings(result, stations)))


def _excess(settings: StrikeSettings, points: int) -> str:
    return f"up to {_MAX_TENSORS:,} periods in all." if points > _MAX_TENSORS else ""


def _screened(settings: StrikeSettings, soundings: Sequence[MtSounding]) -> dict[str, Transfer]:
    stations = transfers(settings, soundings)
    if not any(len(sounding.channels) > 1 for sounding in soundings):
        raise InputError("A strike needs tensors, and these data have one component.")
    return stations


def _compute(
    settings: StrikeSettings, soundings: Sequence[MtSounding], _: Progress
) -> StrikeResult:
    return analyse(settings, _screened(settings, soundings))


MT_STRIKE = Kind(
    name="mt-strike",
    title="Strike analysis",
    description="Whether MT data are 1D, 2D or 3D, their strike, and each station's distortion.",
    methods=tuple(IMPEDANCES.methods()),
    settings=StrikeSettings,
    result=StrikeResult,
    compute=dumping(_compute),
    excess=_excess,
    screen=_screened,
    placed=True,
)
