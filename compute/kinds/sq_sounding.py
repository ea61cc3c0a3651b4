"""A sounding from the daily variation of the magnetic field."""

from collections.abc import Sequence
from typing import Any, Literal, Self

import numpy as np
from pydantic import model_validator

from compute.constants import EARTH_RADIUS, MU_0
from compute.data.soundings import MtSounding
from compute.errors import InputError
from compute.geomagnetic.sq import SOURCES, SqGeometry
from compute.kinds.base import Kind
from compute.methods.documents import checked, to_document
from compute.parts import Progress
from compute.results.base import ComputedDataset, dumping
from compute.results.geomagnetic import HarmonicResponse, SqResult
from compute.schema import Schema, quantity, setting


class Harmonic(Schema):
    harmonic: int = setting(..., "Harmonic", "Cycles a day.", ge=1, le=4, headings=("m",))
    up_real: float | None = quantity("Up real", "nT", -1e5, 1e5, "In local time, for exp(+iωt).")
    up_imaginary: float | None = quantity("Up imaginary", "nT", -1e5, 1e5)
    south_real: float | None = quantity("South real", "nT", -1e5, 1e5)
    south_imaginary: float | None = quantity("South imaginary", "nT", -1e5, 1e5)
    east_real: float | None = quantity("East real", "nT", -1e5, 1e5)
    east_imaginary: float | None = quantity("East imaginary", "nT", -1e5, 1e5)
    error: float | None = quantity("Error", "nT", 0, 1e5, "Of each.")
    c_real: float | None = quantity("C real", "km", -1e4, 1e4, "In place of the fields.")
    c_imaginary: float | None = quantity("C imaginary", "km", -1e4, 1e4)
    c_error: float | None = quantity("C error", "km", 0, 1e4, headings=("stderr abs c",))

    def value(self, name: str) -> complex:
        return complex(getattr(self, f"{name}_real") or 0, getattr(self, f"{name}_imaginary") or 0)

    @model_validator(mode="after")
    def _check_values(self) -> Self:
        if not (
            self.value("c") or (self.value("up") and (self.value("south") or self.value("east")))
        ):
            raise ValueError("give C, or the upward field and a horizontal one")
        return self


class SqSettings(Schema):
    harmonics: tuple[Harmonic, ...] = setting(
        ..., "Harmonics", "The fields, or C itself.", min_length=1, max_length=200, pasted=True
    )
    station: str = setting(
        "Sq", "Station", "That the sounding is saved at.", min_length=1, max_length=100
    )
    latitude: float | None = setting(None, "Latitude", "Geomagnetic.", unit="°", ge=-90, le=90)
    source: Literal["classical", "parkinson", "winch", "balanced"] = setting(
        "classical",
        "Source",
        "Its second term.",
        labels={
            "classical": "None",
            "parkinson": "Parkinson's, at equinox",
            "winch": "Winch's, at solar minimum",
            "balanced": "So that both ratios agree",
        },
    )

    @model_validator(mode="after")
    def _check_latitude(self) -> Self:
        if (
            not all(row.value("c") for row in self.harmonics)
            and not 5 <= abs(self.latitude or 0) <= 60
        ):
            raise ValueError("the fields need a latitude of 5° to 60°, away from the electrojets")
        return self


def _response(settings: SqSettings, row: Harmonic) -> tuple[complex, float, complex]:
    """Return C and its error in m, and β."""
    if row.value("c"):
        return 1e3 * row.value("c"), 1e3 * (row.c_error or np.nan), 0j
    geometry, fields = (
        SqGeometry(row.harmonic, settings.latitude or 0),
        np.array([row.value("south"), row.value("east")]),
    )
    beta = SOURCES.get(settings.source, (0j,) * 4)[row.harmonic - 1]
    if settings.source == "balanced":
        if not fields.all():
            raise InputError(
                f"Harmonic {row.harmonic} needs both horizontal fields to be balanced."
            )
        beta = geometry.balancing(*fields)
    # A weak field, as the southward one is at the focus of the currents, has little say.
    weights = abs(fields) ** 2
    factors = np.array(geometry.factors(beta))
    response = row.value("up") * (factors * fields.conj()).sum() / weights.sum()
    relative = (row.error or np.nan) * np.sqrt(abs(row.value("up")) ** -2 + 1 / weights.sum())
    return response, abs(response) * relative, beta


def _compute(settings: SqSettings, _: Sequence[Any], progress: Progress) -> SqResult:
    rows = sorted(settings.harmonics, key=lambda row: -row.harmonic)
    response, error, beta = map(
        np.array, zip(*(_response(settings, row) for row in rows), strict=True)
    )
    harmonic, relative = np.array([row.harmonic for row in rows]), error / abs(response)
    resistivity, phase = (
        2 * np.pi * harmonic / 86400 * MU_0 * abs(response) ** 2,
        90 + np.angle(response, deg=True),
    )
    columns = {"frequency": harmonic / 86400, "rho_xy": resistivity, "phase_xy": phase}
    columns |= {"rho_xy_error": 2 * resistivity * relative, "phase_xy_error": np.degrees(relative)}
    sounding = to_document(
        checked(MtSounding(station=settings.station, columns=columns), "The response")
    )
    notes = [
        f"Harmonic {order} {words}."
        for wrong, words in (
            (
                abs(response) * (harmonic + 4) > 0.8 * EARTH_RADIUS,
                "reaches too deep for this method and a flat earth",
            ),
            (abs(phase - 45) > 45, "has a phase that no layered earth gives; check the signs"),
        )
        for order in harmonic[wrong]
    ]
    responses = [
        HarmonicResponse(
            harmonic=int(order),
            c=[c_response.real / 1e3, c_response.imag / 1e3],
            beta=[second_term.real, second_term.imag],
            error=None if np.isnan(c_error) else c_error / 1e3,
        )
        for order, c_response, c_error, second_term in zip(
            harmonic, response.tolist(), error.tolist(), beta.tolist(), strict=True
        )
    ]
    dataset = ComputedDataset(**sounding)
    return SqResult(responses=responses, columns=dataset.columns, datasets=[dataset], notes=notes)


SQ_SOUNDING = Kind(
    name="sq-sounding",
    title="Sq sounding",
    description="The response of the upper mantle, from the daily variation by the Z/H method.",
    methods=(),
    settings=SqSettings,
    result=SqResult,
    compute=dumping(_compute),
)
