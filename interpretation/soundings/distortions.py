"""Taking static shift and distortion out of MT data, as revisions that can be undone."""

from collections.abc import Sequence
from typing import Literal

import numpy as np

from compute import InputError
from compute.constants import Complexes, Floats
from compute.data.mt import MtSounding
from compute.methods.capabilities import IMPEDANCES
from compute.methods.tem import TEM
from compute.mt_analysis import galvanic_distortion, strike
from compute.mt_analysis.transfer import Transfer
from compute.schema import setting
from compute.settings.shared import Band
from compute.wording import figure
from interpretation.datasets import editing
from interpretation.datasets.selection import datasets_of
from interpretation.models import Dataset, Profile, Station, User
from interpretation.soundings import station_models

WAYS = {
    "tem": "Slide the curves onto the TEM model's",
    "slide": "Slide the curves onto the profile's median",
    "matrix": "Fit a distortion matrix to the TEM model, or else the median",
    "angles": "Turn the telluric vectors back onto the strike",
    "factors": "Divide by these factors",
    "none": "Remove all corrections",
}
_FLOOR = 0.03


class Correction(Band):
    way: Literal["tem", "slide", "matrix", "angles", "factors", "none"] = setting(
        "tem", "Way", "Each is estimated at the chosen periods, and applied to all.", labels=WAYS
    )
    strike: float | None = setting(
        None, "Strike", 'For "angles". Empty takes it from the tensors.', unit="°", ge=-360, le=360
    )
    factor_xy: float = setting(1.0, "Factor xy", "By which ρxy is too high.", ge=1e-3, le=1e3)
    factor_yx: float = setting(1.0, "Factor yx", "By which ρyx is too high.", ge=1e-3, le=1e3)


def tensors_of(scope: Profile | Station) -> list[Dataset]:
    """Return the datasets that hold impedances."""
    datasets = datasets_of(scope).filter(method__in=IMPEDANCES.methods())
    return list(datasets.select_related("station", "revision"))


def in_force(dataset: Dataset) -> Floats:
    """Return the 2 × 2 distortion matrix that is taken out of a dataset."""
    return np.array(dataset.current.system.get("distortion", np.eye(2)))


def correct(scope: Profile | Station, user: User, correction: Correction) -> list[str]:
    """Correct each station that can be, in one step. Return warnings about the others,
    and about corrections that are too large to believe.
    """
    datasets = tensors_of(scope)
    if not datasets:
        raise InputError(f"{scope} has no MT data.")
    own = _transfers(datasets, correction)
    line = scope if isinstance(scope, Profile) else scope.profiles.alive().first()
    others = list(_transfers(tensors_of(line), correction).values()) if line else []
    models = station_models.current(own, TEM.key)
    azimuth = correction.strike
    if azimuth is None and correction.way == "angles":
        found = strike.regional_strike(Transfer.joined(list(own.values())))
        azimuth = found.azimuth if found else None

    matrices, refusals = {}, []
    for station, transfer in own.items():
        try:
            if not len(transfer):
                raise InputError("it has no data at these periods")
            matrices[station.pk] = _matrix(
                correction, transfer, others, models.get(station.pk), azimuth
            )
        except InputError as refusal:
            refusals.append(f"{station} stays as it is: {refusal}.")
    if not matrices:
        nor_others = " No other station can be corrected either." if len(own) > 1 else ""
        raise InputError(refusals[0] + nor_others)
    totals = {
        dataset.pk: np.eye(2)
        if correction.way == "none"
        else in_force(dataset) @ matrices[dataset.station_id]
        for dataset in datasets
        if dataset.station_id in matrices
    }
    editing.apply(
        {
            dataset.pk: editing.Edit(system={"distortion": totals[dataset.pk].tolist()})
            for dataset in datasets
            if dataset.pk in totals and not np.allclose(totals[dataset.pk], in_force(dataset))
        },
        user,
    )
    estimated = [
        station for station in own if station.pk in matrices and correction.way != "factors"
    ]
    doubts = (_doubt(station, matrices[station.pk]) for station in estimated)
    return [*filter(None, doubts), *refusals]


def _doubt(station: Station, matrix: Floats) -> str:
    factors = np.linalg.svd(matrix, compute_uv=False) ** 2
    furthest = factors[np.argmax(abs(np.log(factors)))]
    if abs(np.log(furthest)) <= np.log(galvanic_distortion.LARGEST_USUAL_SHIFT):
        return ""
    return (
        f"{station} is corrected for a factor of {figure(furthest)}, which is more than static "
        "shifts usually give; check its gains, or undo."
    )


def _transfers(datasets: Sequence[Dataset], band: Band) -> dict[Station, Transfer]:
    groups: dict[Station, list[MtSounding]] = {}
    for dataset in datasets:
        sounding = dataset.sounding()
        assert dataset.station is not None and IMPEDANCES.held_by(sounding)
        groups.setdefault(dataset.station, []).append(sounding)
    return {
        station: Transfer.of(group).within(band.min_period, band.max_period).floored(_FLOOR)
        for station, group in groups.items()
    }


def _matrix(
    correction: Correction,
    transfer: Transfer,
    others: Sequence[Transfer],
    model: station_models.Solution | None,
    azimuth: float | None,
) -> Floats:
    way = correction.way
    if way in ("factors", "none"):
        return galvanic_distortion.shift_matrix(
            transfer, [correction.factor_xy, correction.factor_yx]
        )
    if way == "angles":
        if azimuth is None:
            raise InputError("the strike is undefined; give one")
        return galvanic_distortion.distortion_from_angles(transfer, azimuth)
    normal: Complexes
    if model and model.trust != "poor" and way != "slide":
        normal = galvanic_distortion.normal_from_model(transfer, model.earth, model.depth)
    elif way == "tem":
        raise InputError("its TEM model is poor" if model else "it has no TEM model")
    else:
        normal = galvanic_distortion.normal_from_neighbours(transfer, others)
    matrix = (
        galvanic_distortion.fit_distortion_matrix
        if way == "matrix"
        else galvanic_distortion.estimate_static_shift
    )(transfer, normal)
    if not (np.linalg.det(matrix) > 1e-3 and np.linalg.cond(matrix) < 30):
        raise InputError("its distortion is too strong to be undone")
    return matrix
