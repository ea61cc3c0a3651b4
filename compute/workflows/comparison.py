"""Measured beside calculated data, station by station, as results of 2D and 3D kinds list them."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain

import numpy as np

from compute.constants import Complexes, Document, Floats
from compute.data.documents import rounded
from compute.data.soundings import Sounding
from compute.diagnostics.sections import line_fit
from compute.inversion.two_d.readings import MODES, Readings
from compute.inversion.two_d.tem_data import LoopData
from compute.parts import Outcome, results_of
from compute.results.sections import (
    TEM_MODE,
    TIPPER_MODE,
    ComparedCurve,
    ComparedStation,
    DataComparison,
    ModelTestResult,
)
from compute.workflows import mesh_checks

Curve = tuple[str, str, ComparedCurve]  # With the name of its station, and its mode.


def of_loops(data: LoopData, voltages: Sequence[Floats]) -> Iterator[Curve]:
    """Yield each TEM sounding beside its calculated unmasked gates, in V/(A·m²)."""
    for sounding, voltage, residual in zip(
        data.soundings, voltages, data.residuals(voltages), strict=True
    ):
        time, measured = (
            sounding.time[sounding.usable],
            sounding.columns["voltage"][sounding.usable],
        )
        curve = ComparedCurve(
            measured=rounded([measured, sounding.apparent_resistivity(time, measured)], 5),
            calculated=rounded([voltage, sounding.apparent_resistivity(time, voltage)], 5),
            time=rounded(time, 6),
            residual=rounded([residual], 4),
        )
        yield sounding.station, TEM_MODE, curve


def of_readings(
    names: Sequence[str], readings: Readings, predicted: Complexes, modes: Sequence[str] = MODES
) -> Iterator[Curve]:
    """Yield each mode of each MT station beside its calculated values.

    Parameters
    ----------
    names, modes : sequence of str
        What the indices in `readings.station` and `readings.mode` stand for.
    readings : Readings
        The measured values, with their errors.
    predicted : ndarray, shape (readings,)
        As `readings.value`: ln ρa + 2i × phase in radians, or a tipper.
    """
    left = readings.value - predicted
    residual = np.array([left.real / readings.error.real, left.imag / readings.error.imag])
    for station, mode in np.unique(np.column_stack([readings.station, readings.mode]), axis=0):
        rows = np.flatnonzero((readings.station == station) & (readings.mode == mode))
        rows = rows[np.argsort(-readings.frequency[rows], kind="stable")]
        curve = ComparedCurve(
            frequency=rounded(readings.frequency[rows], 6),
            measured=_shown(readings.value[rows], modes[mode]),
            calculated=_shown(predicted[rows], modes[mode]),
            residual=rounded(residual[:, rows], 4),
        )
        yield names[station], modes[mode], curve


def _shown(values: Complexes, mode: str) -> list:
    if mode.startswith(TIPPER_MODE):
        return rounded([values.real, values.imag], 4)
    return rounded([np.exp(values.real), np.degrees(values.imag / 2)], 5)


def places_of(soundings: Iterable[Sounding]) -> list[Document]:
    """Return each `station` with its first `dataset`, and that one's `distance` in m."""
    first = {sounding.station: sounding for sounding in reversed(list(soundings))}
    return [
        {"station": name, "dataset": sounding.key, "distance": sounding.position.distance}
        for name, sounding in first.items()
    ][::-1]


def compare(places: Iterable[Document], curves: Iterable[Curve]) -> DataComparison:
    """Return the stations that have curves, with the RMS of all and of each mode.

    Parameters
    ----------
    places : iterable of dict
        Fields of a `ComparedStation`, at least those of `places_of`. Those of one name are joined.
    curves : iterable of Curve
        Those of the same station and mode are joined.
    """
    fields: dict[str, Document] = {}
    for place in places:
        fields.setdefault(place["station"], {}).update(place)
    by_station: dict[str, dict[str, ComparedCurve]] = {name: {} for name in fields}
    by_mode: dict[str, list[ComparedCurve]] = {}
    for name, mode, curve in curves:
        data = by_station[name]
        data[mode] = _joined(data[mode], curve) if mode in data else curve
        by_mode.setdefault(mode, []).append(curve)
    return DataComparison(
        rms=_rms(chain.from_iterable(by_mode.values())),
        relative_misfit=_relative_misfit(by_mode),
        misfits={mode: _rms(members) for mode, members in by_mode.items()},
        stations=[
            ComparedStation(**fields[name] | _fit_of(data), data=data)
            for name, data in by_station.items()
            if data
        ],
    )


def _fit_of(data: dict[str, ComparedCurve]) -> Document:
    by_mode = {mode: [curve] for mode, curve in data.items()}
    relative, residual = _relative(by_mode)
    errors = abs(relative[residual != 0] / residual[residual != 0])
    return {
        "rms": _rms(data.values()),
        "relative_misfit": _relative_misfit(by_mode),
        "relative_error": round(float(np.median(errors)), 4) if len(errors) else None,
    }


def _relative(by_mode: dict[str, list[ComparedCurve]]) -> Floats:
    """Return two rows: residuals over their values, and over their errors. Tippers have none."""
    pairs = [np.zeros((2, 0))]
    for mode, curves in by_mode.items():
        for curve in () if mode.startswith(TIPPER_MODE) else curves:
            measured, calculated = (
                np.array(rows, float) for rows in (curve.measured, curve.calculated)
            )
            with np.errstate(divide="ignore", invalid="ignore"):
                ratio = calculated[0] / measured[0]
                phase = 2 * np.radians(measured[1] - calculated[1])
                relative = 1 - ratio if mode == TEM_MODE else np.append(-np.log(ratio), phase)
            pairs.append(np.array([relative, np.ravel(np.array(curve.residual, float))]))
    joined = np.hstack(pairs)
    return joined[:, np.isfinite(joined).all(axis=0)]


def _relative_misfit(by_mode: dict[str, list[ComparedCurve]]) -> float | None:
    relative, _ = _relative(by_mode)
    return float(np.sqrt(np.mean(relative**2))) if len(relative) else None


def _joined(first: ComparedCurve, second: ComparedCurve) -> ComparedCurve:
    def rows(before: list, after: list) -> list:
        return [left + right for left, right in zip(before, after, strict=True)]

    return ComparedCurve(
        frequency=first.frequency and first.frequency + (second.frequency or []),
        measured=rows(first.measured, second.measured),
        calculated=rows(first.calculated, second.calculated),
        time=first.time and first.time + (second.time or []),
        residual=rows(first.residual, second.residual),
    )


def _rms(curves: Iterable[ComparedCurve]) -> float:
    residuals = np.concatenate([np.array(curve.residual, float).ravel() for curve in curves])
    return float(np.sqrt(np.mean(residuals**2)))


def merge(outcomes: Sequence[Outcome]) -> ModelTestResult:
    """Join the parts of a test and judge it, with the stations in the order of their distance."""
    parts = results_of(outcomes, ModelTestResult)
    stations = [station for part in parts for station in part.stations]
    stations.sort(key=lambda station: station.distance)
    places = [station.model_dump(exclude={"data"}, exclude_unset=True) for station in stations]
    curves = [(station.station, *pair) for station in stations for pair in station.data.items()]
    compared, report = compare(places, curves), mesh_checks.combined(parts)
    # The parts of a 3D test share their MT stations, and so their findings.
    findings = {found.model_dump_json(): found for part in parts for found in part.findings}
    judged = line_fit.judge(compared, list(findings.values()), report.mesh_error)
    return ModelTestResult(**dict(compared) | dict(report) | judged)
