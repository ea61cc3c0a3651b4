"""The verdict on a 2D or 3D model, from how it fits the data of its stations."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from compute.diagnostics.misfit import misfit_findings, misfit_words
from compute.diagnostics.sections.gathering import gathered, trust_of_line
from compute.results.sections import MODE_NAMES, ComparedStation, DataComparison
from compute.results.trust import Finding, Remedy, Trust, verdict, worst
from compute.wording import figure, listed

# Our own limits. Static shifts spread by about a factor of two, so ten is over three deviations.
_LARGE_SHIFT, _ABSURD_SHIFT = 10.0, 100.0
_COMMON_SHIFT = 2.0  # Shifts have no preferred sense, so their median stays below this.
_LARGE_ERROR, _USELESS_ERROR = 0.15, 0.5  # Of the median relative error, as in 1D.
_MESH_ERROR, _USELESS_MESH_ERROR = 0.05, 0.25  # The first is the usual error floor.
_CLEARLY_WORSE = 1.2  # The RMS of one mode over that of all.
_FEWEST_STATIONS = 2  # That a remedy may leave.


def judge(
    compared: DataComparison,
    findings: Sequence[Finding],
    mesh_error: float | None,
    left_out: Sequence[str] | None = None,
) -> dict[str, Any]:
    """Return the fields of `Judged`, and the `stations` with their own verdicts.

    Parameters
    ----------
    compared : DataComparison
        The model's response beside the data.
    findings : sequence of Finding
        Those of the data and of the model. The ones with a `station` are gathered by their code.
    mesh_error : float or None
        Relative, from the solver's self-check.
    left_out : sequence of str, optional
        The stations that the run leaves out, if it has a setting for that.
    """
    of_stations = [finding for finding in findings if finding.station is not None]
    of_stations += [finding for station in compared.stations for finding in _shifts(station)]
    stations = [_judged_station(station, of_stations) for station in compared.stations]
    count = len({station.station for station in stations} | {own.station for own in of_stations})
    overall = misfit_findings(compared.rms, compared.relative_misfit)
    found = [
        *overall,
        *_station_misfits(stations, left_out),
        *_mode_misfits(compared, worst(finding.trust for finding in overall)),
        *(finding for finding in findings if finding.station is None),
        *gathered(of_stations, count),
        *_common_shift(stations),
        *_large_errors(stations),
        *_mesh(mesh_error),
    ]
    found += _doubtful_stations(stations, worst(finding.trust for finding in found))
    return verdict(found) | {"stations": stations}


def _trust_of(rms: float) -> Trust:
    return worst(finding.trust for finding in misfit_findings(rms))


def _judged_station(station: ComparedStation, findings: Sequence[Finding]) -> ComparedStation:
    own = [finding for finding in findings if finding.station == station.station]
    misfit = [
        finding.model_copy(update={"station": station.station})
        for finding in misfit_findings(station.rms, station.relative_misfit)
    ]
    return station.model_copy(update=verdict([*misfit, *own]))


def _station_misfits(
    stations: Sequence[ComparedStation], left_out: Sequence[str] | None
) -> Iterator[Finding]:
    missed = [station for station in stations if _trust_of(station.rms) != "good"]
    if not missed or len(stations) == 1:
        return
    missed.sort(key=lambda station: -station.rms)
    names, levels = [own.station for own in missed], [_trust_of(own.rms) for own in missed]
    poor, remedies = names[: levels.count("poor")], []
    trust = trust_of_line(levels, len(stations))
    enough = len(stations) - len(poor) >= max(_FEWEST_STATIONS, len(poor))
    if poor and enough and left_out is not None:
        leave_out = {"leave_out": [*left_out, *poor]}
        which = poor[0] if len(poor) == 1 else f"the {len(poor)} worst"
        remedies = [Remedy(label=f"Leave out {which}", settings=leave_out)]
    yield Finding(
        code="station_misfit",
        message=f"The misfit is above the errors at {len(missed)} of {len(stations)} stations: "
        f"{listed(names)}. It is highest at {names[0]} "
        f"({misfit_words(missed[0].rms, missed[0].relative_misfit)}).",
        trust=trust,
        remedies=remedies,
    )


def _mode_misfits(compared: DataComparison, overall: Trust) -> Iterator[Finding]:
    """Name the mode that fits worst, if the RMS of all data hides it."""
    mode, rms = max(compared.misfits.items(), key=lambda pair: pair[1])
    if worst([_trust_of(rms), overall]) != overall and rms > _CLEARLY_WORSE * compared.rms:
        yield Finding(
            code="mode_misfit",
            message=f"The {MODE_NAMES[mode]} data fit worse than the rest: RMS {rms:.2f}, beside "
            f"{compared.rms:.2f} of all data.",
            trust="caution",
        )


def _shifts(station: ComparedStation) -> Iterator[Finding]:
    shifts = {mode: shift for mode, shift in (station.shift or {}).items() if mode in station.data}
    if not shifts:
        return
    mode = max(shifts, key=lambda mode: abs(np.log(shifts[mode])))
    if (factor := max(shifts[mode], 1 / shifts[mode])) > _LARGE_SHIFT:
        yield Finding(
            code="static_shift",
            message=f"The {MODE_NAMES[mode]} resistivities need a static shift of "
            f"{figure(shifts[mode])}, more than shallow ground usually gives.",
            trust="poor" if factor > _ABSURD_SHIFT else "caution",
            station=station.station,
        )


def _common_shift(stations: Sequence[ComparedStation]) -> Iterator[Finding]:
    levels = [
        np.log(shift)
        for station in stations
        for mode, shift in (station.shift or {}).items()
        if mode in station.data
    ]
    median = float(np.exp(np.median(levels))) if levels else 1.0
    if (factor := max(median, 1 / median)) > _COMMON_SHIFT:
        yield Finding(
            code="common_shift",
            message=f"The static shifts share a factor of {figure(median)}, so the model's "
            f"resistivities may all be too {'low' if median > 1 else 'high'}, and its depths too "
            f"{'small' if median > 1 else 'great'}.",
            trust="poor" if factor > _LARGE_SHIFT else "caution",
            remedies=[Remedy(label="Without static shifts", settings={"static_shift": "none"})],
        )


def _large_errors(stations: Sequence[ComparedStation]) -> Iterator[Finding]:
    errors = [station.relative_error for station in stations if station.relative_error]
    if errors and (error := float(np.median(errors))) >= _LARGE_ERROR:
        yield Finding(
            code="large_errors",
            message=f"The errors are typically {100 * error:.0f} %, so very different models "
            "would fit as well.",
            trust="poor" if error >= _USELESS_ERROR else "caution",
        )


def _mesh(error: float | None) -> Iterator[Finding]:
    if error is not None and error > _MESH_ERROR:
        yield Finding(
            code="mesh_error",
            message=f"The mesh is coarse for this model: some responses may be {100 * error:.0f} % "
            "off.",
            trust="poor" if error > _USELESS_MESH_ERROR else "caution",
        )


def _doubtful_stations(stations: Sequence[ComparedStation], so_far: Trust) -> list[Finding]:
    """Count the stations with any trouble, where no single trouble is widespread."""
    levels = [station.trust or "good" for station in stations]
    trust = trust_of_line(levels, len(stations))
    if worst([trust, so_far]) == so_far:
        return []
    names = [station.station for station in stations if station.trust != "good"]
    message = f"{len(names)} of {len(stations)} stations have troubles: {listed(names)}."
    return [Finding(code="doubtful_stations", message=message, trust=trust)]
