"""Impedances and tippers from MT time series."""

from collections.abc import Sequence

import numpy as np

from compute.constants import Complexes, Document
from compute.data.distortion import with_tensor
from compute.data.documents import numbers, rounded, to_document
from compute.data.mt import COMPONENTS, MtSounding
from compute.data.records import SERIES, Record
from compute.errors import InputError
from compute.kinds.base import Kind, Limits
from compute.parts import Outcome, Part, Progress, gather
from compute.processing.estimates import Estimate, estimate
from compute.processing.series import aligned
from compute.processing.series_recipe import SeriesSettings
from compute.processing.spectra import FEWEST_WINDOWS, WINDOW, bands

_CURVES = ("down", "up", "mean", "remote")


def _is_remote(settings: SeriesSettings, record: Record) -> bool:
    return settings.remote in (
        record.name,
        record.station,
        record.name.replace("\\", "/").rsplit("/")[-1],
    )


def _divide(
    settings: SeriesSettings, records: Sequence[Record]
) -> tuple[SeriesSettings, list[Part]]:
    if settings.remote is None:
        pair = len(records) == 2 and records[0].station != records[1].station
        settings = settings.model_copy(update={"remote": records[1].name if pair else ""})
    remotes = [
        index
        for index, each in enumerate(records)
        if settings.remote and _is_remote(settings, each)
    ]
    if settings.remote and (len(remotes) != 1 or len(records) < 2):
        raise InputError(f'The remote "{settings.remote}" must name one record, beside another.')
    own = [index for index in range(len(records)) if index not in remotes]
    return settings, [
        Part(f"{records[n].station} ({number})"[-200:], (n, *remotes))
        for number, n in enumerate(own, 1)
    ]


def _compute(settings: SeriesSettings, records: Sequence[Record], progress: Progress) -> Document:
    remote = next(
        (each for each in records if settings.remote and _is_remote(settings, each)), None
    )
    local = next(each for each in records if each is not remote)
    series, found = aligned(local, remote, settings), list[Estimate]()
    progress(0.3)
    for band in bands(series.values, series.unusable, series.rate):
        if each := estimate(band, series.names, settings):
            found.append(each)
        progress(1 - 0.7 * 0.8 ** len(found))
    if not found:
        seconds = 3 * WINDOW / series.rate
        raise InputError(
            f"No period gives an estimate. That needs {FEWEST_WINDOWS} windows without gaps, over "
            f"{seconds:.3g} s or more, in which Hx and Hy differ and the selection keeps data."
        )
    sounding, notes = _sounding(local.station, found), series.notes
    for row, (component, sign) in enumerate((("xy", 1), ("yx", -1))):
        parts = np.array([sign * each.impedance[row, 1 - row].real for each in found])
        if (parts < 0).sum() > 2 * (parts > 0).sum():
            notes.append(
                f"The {component} phase lies in the opposite quadrant: the polarity of "
                f"E{component[0]} is reversed, or that of H{component[1]}. It is listed as "
                "recorded; the setting reverse turns it."
            )
    frequency = sounding.frequency
    return {
        "station": local.station,
        "name": local.name,
        "columns": to_document(sounding)["columns"],
        "datasets": [to_document(sounding)],
        "notes": notes,
        "start": series.begin,
        "coherence": rounded([each.coherence for each in found], 4),
        "windows": [each.windows for each in found],
        "estimates": {
            name: _curves(frequency, np.array([each.curves[name] for each in found]))
            for name in _CURVES
            if name in found[0].curves
        },
        "segments": found[len(found) // 4].segments
        | {"frequency": found[len(found) // 4].frequency},
        "monitoring": [
            {"frequency": each.frequency, "time": rounded(each.history[0], 9)}
            | _curves(each.frequency, each.history[1])
            | {"relative_error": rounded(each.history[2], 3)}
            for each in found
            if each.history
        ],
    } | ({"to_remote": _listed(np.array([each.to_remote for each in found]))} if remote else {})


def _listed(values: Complexes) -> Document:
    return {"real": rounded(values.real, 5), "imaginary": rounded(values.imag, 5)}


def _curves(frequency: np.ndarray | float, impedance: Complexes) -> Document:
    pairs = {"xy": impedance[:, 0, 1], "yx": impedance[:, 1, 0]}
    curves = {
        f"rho_{name}": rounded(abs(each) ** 2 / (5 * frequency), 5) for name, each in pairs.items()
    }
    return curves | {
        f"phase_{name}": numbers(np.angle(each, deg=True).round(2)) for name, each in pairs.items()
    }


def _sounding(station: str, found: Sequence[Estimate]) -> MtSounding:
    columns = {"frequency": np.array([each.frequency for each in found])}
    transfer, error = (
        np.array([getattr(each, name) for each in found]) for name in ("transfer", "error")
    )
    if np.isfinite(transfer[:, 2]).any():
        for index, axis in enumerate("xy"):
            parts = transfer[:, 2, index].real, transfer[:, 2, index].imag, error[:, 2, index]
            columns |= {
                f"tipper_{axis}_{n}": v
                for n, v in zip(("real", "imaginary", "error"), parts, strict=True)
            }
    for row, name in enumerate(("xy", "yx")):
        columns[f"quality_{name}"] = np.array([each.significant[row] for each in found], float)
    if found[0].to_remote is not None:
        anomalies = (
            np.array([each.to_remote for each in found])[:, 2:].reshape(-1, 4) - np.eye(2).ravel()
        )
        for name, values in zip(COMPONENTS, anomalies.T, strict=True):
            columns |= {
                f"perturbation_{name}_real": values.real,
                f"perturbation_{name}_imaginary": values.imag,
            }
    return with_tensor(MtSounding(station=station, columns=columns), transfer[:, :2], error[:, :2])


def _merge(outcomes: Sequence[Outcome]) -> Document:
    result = gather(outcomes, "station")
    return result | {name: result["stations"][0][name] for name in ("columns", "notes")}


MT_PROCESS = Kind(
    name="mt-process",
    title="Processing",
    description="The impedance tensor and tipper of MT time series, with their errors.",
    methods=(SERIES,),
    settings=SeriesSettings,
    result={
        "columns": "As in an `mt` dataset, of the first record. `notes` say what was noticed.",
        "stations": "For each record its `columns`, `notes`, and the `datasets` to be saved. By "
        "frequency: the `coherence` of Ex, Ey and Hz, the number of `windows`, the `estimates` "
        "that are biased `down` and `up`, their `mean` and the `remote` one, and `to_remote`, the "
        "matrix from the remote's Hx and Hy to Ex, Ey, Hx and Hy. "
        "`monitoring` is by `time` in s from the `start`.",
    },
    compute=_compute,
    merge=_merge,
    limits=Limits("long", 1800, 4000),
    divide=_divide,
)
