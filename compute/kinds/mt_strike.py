"""Dimensionality, strike and distortion of MT stations."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from compute.constants import Complexes, Document, Floats
from compute.data.documents import numbers
from compute.data.mt import MtSounding
from compute.errors import InputError
from compute.kinds.base import Kind
from compute.mt_analysis import advice, ellipses, invariants, layering, strike
from compute.mt_analysis.transfer import Transfer, by_station
from compute.parts import Progress
from compute.schema import setting
from compute.settings.shared import Band

_MOST_TENSORS = 100_000
_MOST_FITTED = 400  # Periods of a D+ fit.


class StrikeSettings(Band):
    frame: float | None = setting(
        None, "Frame", "Azimuth of x. Empty for the strike.", unit="°", ge=-360, le=360
    )
    error_floor: float = setting(
        0.03, "Error floor", "Of the apparent resistivity.", unit="fraction", ge=1e-4, le=1
    )


def transfers(settings: StrikeSettings, soundings: Sequence[MtSounding]) -> dict[str, Transfer]:
    """Return each station's data within the band."""
    limits, found = (settings.min_period, settings.max_period), {}
    for name, group in by_station(soundings).items():
        if len(inside := Transfer.of(group).within(*limits)):
            found[name] = inside.floored(settings.error_floor)
    if not found:
        raise InputError("No station has data at these periods.")
    return found


def analyse(settings: StrikeSettings, stations: dict[str, Transfer]) -> Document:
    """Return the result. Its strike is None without whole tensors, too."""
    everything = Transfer.joined(list(stations.values()))
    found, bands = strike.regional(everything), advice.bands(everything)
    frame = found.azimuth if found and settings.frame is None else settings.frame
    frame = float(np.median(everything.frame)) if frame is None else frame
    return advice.described(found) | {
        "frame": frame,
        "notes": ["No period has all four elements, which a strike needs."] * (found is None),
        "scan": found and {"angle": numbers(found.angles), "misfit": numbers(found.misfits)},
        "arrow_azimuth": strike.arrow_azimuth(everything),
        "bands": bands,
        "recommendation": advice.recommend(stations, bands),
        "stations": [{"station": name} | _station(each, frame) for name, each in stations.items()],
    }


def curves(transfer: Transfer) -> dict[str, tuple[Complexes, Floats]]:
    """Return xy, yx and the determinant in the first quadrant, each with its error."""
    impedance, error = transfer.impedance, transfer.error
    return {
        "xy": (impedance[:, 0, 1], error[:, 0, 1]),
        "yx": (-impedance[:, 1, 0], error[:, 1, 0]),
        "determinant": (invariants.determinant(impedance), (error[:, 0, 1] + error[:, 1, 0]) / 2),
    }


def _station(transfer: Transfer, frame: float) -> Document:
    turned = transfer.turned(frame) if transfer.complete.any() else transfer
    north, dimensions = transfer.turned(0.0).impedance, invariants.dimensions(transfer)
    (found, errors), local = ellipses.telluric(turned), strike.local(transfer)
    angles, scatter = ellipses.distortion_angles(turned)
    mean, spread = ellipses.weighted(found.ellipticity, errors.ellipticity)
    singular = invariants.singular(north)
    swift_angle, swift_skew = invariants.swift(north)
    values = {
        "period": transfer.period,
        "dimension": dimensions,
        "impedance": _polar(turned.impedance.reshape(-1, 4))
        | {"error": turned.error.reshape(-1, 4)},
        "average": _polar(invariants.average(north)),
        "swift": {"angle": swift_angle, "skew": swift_skew},
        "phase_tensor": invariants.phase_tensor(north)._asdict(),
        "singular": {name: each for name, each in singular._asdict().items() if name != "values"}
        | _polar(singular.values),
        "telluric": found._asdict(),
        "telluric_error": errors._asdict(),
        "mean_ellipticity": {"mean": mean, "scatter": spread},
        "distortion_angles": {"mean": angles, "scatter": scatter},
        "regional": {
            "ellipses": _polar(ellipses.regional_from_ellipses(turned)),
            "matrix": _polar(ellipses.regional_from_matrix(turned)),
        },
        "arrows": {"real": transfer.tipper.real, "imaginary": transfer.tipper.imag},
        "layered": {name: _layered(turned.period, *each) for name, each in curves(turned).items()},
    }
    return (
        advice.described(strike.regional(transfer))
        | {"character": advice.character(dimensions), "shares": advice.shares(dimensions)}
        | {"local_strike": local and local.azimuth}
        | _listed(values)
    )


def _layered(period: Floats, impedance: Complexes, error: Floats) -> Document | None:
    known = np.flatnonzero((abs(impedance) > 0) & (error > 0))
    known = known[:: 1 + len(known) // _MOST_FITTED]
    if not len(known):
        return None
    period, scale = period[known], layering.response(period[known], np.ones(len(known), complex))
    measured = scale * impedance[known]
    best = layering.best_layered(period, measured, abs(scale) * error[known])
    return {
        "period": period,
        "rms": best.rms,
        "measured": _polar(impedance[known]),
        "best": _polar(best.response / scale),
        "determinants_pass": layering.passes_determinants(period, measured),
        "pairs_passing": float(layering.passing_pairs(period, measured).mean()),
    } | {
        transform.__name__: dict(zip(("depth", "rho"), transform(period, measured), strict=True))
        for transform in (layering.schmucker, layering.bostick)
    }


def _polar(impedance: Complexes) -> Document:
    return {"rho": abs(impedance) ** 2, "phase": np.angle(impedance, deg=True)}


def _listed(values: Any) -> Any:
    if isinstance(values, dict):
        return {name: _listed(each) for name, each in values.items()}
    return numbers(values.T) if isinstance(values, np.ndarray) else values


def _screened(settings: StrikeSettings, soundings: Sequence[MtSounding]) -> dict[str, Transfer]:
    stations = transfers(settings, soundings)
    if not any(len(each.channels) > 1 for each in soundings):
        raise InputError("A strike needs tensors, and these data have one component.")
    return stations


def _compute(settings: StrikeSettings, soundings: Sequence[MtSounding], _: Progress) -> Document:
    return analyse(settings, _screened(settings, soundings))


MT_STRIKE = Kind(
    name="mt-strike",
    title="Strike analysis",
    description="Whether MT data are 1D, 2D or 3D, their strike, and each station's distortion.",
    methods=("mt",),
    settings=StrikeSettings,
    result={
        "strike": "Degrees east of north, with `strike_error`. Null where it is undefined.",
        "notes": "Why there is none, if elements of the tensors are missing.",
        "settled": "True if the induction arrows chose between the strike and its normal.",
        "misfit": "Of distorted 2D ground, per degree of freedom. `scan` has it for each angle.",
        "frame": "The azimuth of x for the stations' impedances, ellipses and curves.",
        "arrow_azimuth": "The line of the real induction arrows, if they have one.",
        "bands": "For each decade: its `character`, its `shares` of 1D, 2D and 3D, its strike.",
        "recommendation": "The periods, `strike` and stations to `leave_out` for `invert-2d`.",
        "stations": "For each: its own strike, `local_strike`, `distortion_angles`, and "
        "by `period` "
        "its `impedance` (xx, xy, yx, yy), `swift`, `phase_tensor`, `singular` values, `telluric` "
        "ellipses (ex, ey), `regional` impedances (xy, yx) and `arrows` (north, east). `layered` "
        "has D+, the exact tests and the depth transforms of each curve.",
    },
    compute=_compute,
    excess=lambda _, points: f"up to {_MOST_TENSORS:,} periods in all." * (points > _MOST_TENSORS),
    screen=_screened,
    placed=True,
)
