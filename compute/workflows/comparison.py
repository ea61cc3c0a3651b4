"""Measured beside calculated data, station by station, as results of 2D and 3D kinds list them."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from compute.constants import Complexes, Document, Floats
from compute.data.documents import rounded
from compute.data.soundings import Sounding
from compute.inversion.two_d.readings import MODES, Readings
from compute.inversion.two_d.tem_data import LoopData
from compute.parts import Outcome, results_of
from compute.workflows import mesh_checks

STATIONS = (
    "For each its `distance` and `rms`. `data` has by mode the `measured`, `calculated` and "
    "`residual` values: ρa and phase, or a tipper's real and imaginary part, against `frequency`; "
    "or for `tem` the voltage and late-time ρa against `time`."
)

Curve = tuple[str, str, Document]  # The station, the mode and its lists.


def of_loops(data: LoopData, voltages: Sequence[Floats]) -> Iterator[Curve]:
    for sounding, voltage, residual in zip(
        data.soundings, voltages, data.residuals(voltages), strict=True
    ):
        time, measured = (
            sounding.time[sounding.usable],
            sounding.columns["voltage"][sounding.usable],
        )
        lists = {
            name: rounded([each, sounding.apparent_resistivity(time, each)], 5)
            for name, each in (("measured", measured), ("calculated", voltage))
        }
        yield (
            sounding.station,
            "tem",
            lists | {"time": rounded(time, 6), "residual": rounded([residual], 4)},
        )


def of_readings(
    names: Sequence[str], readings: Readings, predicted: Complexes, modes: Sequence[str] = MODES
) -> Iterator[Curve]:
    left = readings.value - predicted
    residual = np.array([left.real / readings.error.real, left.imag / readings.error.imag])
    for station, mode in np.unique(np.column_stack([readings.station, readings.mode]), axis=0):
        rows = np.flatnonzero((readings.station == station) & (readings.mode == mode))
        rows = rows[np.argsort(-readings.frequency[rows], kind="stable")]
        lists = {
            "frequency": rounded(readings.frequency[rows], 6),
            "measured": _shown(readings.value[rows], modes[mode]),
            "calculated": _shown(predicted[rows], modes[mode]),
            "residual": rounded(residual[:, rows], 4),
        }
        yield names[station], modes[mode], lists


def _shown(values: Complexes, mode: str) -> list:
    if mode.startswith("tipper"):
        return rounded([values.real, values.imag], 4)
    return rounded([np.exp(values.real), np.degrees(values.imag / 2)], 5)


def places_of(soundings: Iterable[Sounding]) -> list[Document]:
    first = {each.station: each for each in reversed(list(soundings))}
    return [
        {"station": name, "dataset": each.key, "distance": each.position.distance}
        for name, each in first.items()
    ][::-1]


def compared(places: Iterable[Document], curves: Iterable[Curve]) -> Document:
    """Return the `stations` that have curves, with the `rms` of all and the `misfits` by mode.

    Curves of the same station and mode are joined.
    """
    stations: dict[str, Document] = {}
    for place in places:
        stations[place["station"]] = stations.get(place["station"], {}) | place | {"data": {}}
    by_mode: dict[str, list[Document]] = {}
    for name, mode, lists in curves:
        own = stations[name]["data"]
        own[mode] = (
            {key: _joined(own[mode][key], lists[key]) for key in lists} if mode in own else lists
        )
        by_mode.setdefault(mode, []).append(lists)
    listed = [
        each | {"rms": _rms(each["data"].values())} for each in stations.values() if each["data"]
    ]
    return {
        "rms": _rms(lists for each in by_mode.values() for lists in each),
        "misfits": {mode: _rms(each) for mode, each in by_mode.items()},
        "stations": listed,
    }


def _joined(one: list, other: list) -> list:
    nested = isinstance(one[0], list)
    return [a + b for a, b in zip(one, other, strict=True)] if nested else one + other


def _rms(curves: Iterable[Document]) -> float:
    residuals = np.concatenate([np.ravel(each["residual"]) for each in curves])
    return float(np.sqrt(np.mean(residuals**2)))


def merge(outcomes: Sequence[Outcome]) -> Document:
    results = results_of(outcomes)
    stations = sorted(
        (s for each in results for s in each["stations"]), key=lambda s: s["distance"]
    )
    curves = [(each["station"], *pair) for each in stations for pair in each["data"].items()]
    return compared(stations, curves) | mesh_checks.merged(results)
