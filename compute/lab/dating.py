"""K-Ar ages, with the constants of Steiger and Jäger (1977), Earth Planet. Sci. Lett. 36, 359."""

from typing import Self

import numpy as np
from pydantic import model_validator

from compute.schema import Schema, quantity, setting

_TO_ARGON, _DECAY = 0.581e-4, 5.543e-4  # Per Ma.
_POTASSIUM_40 = 1e7 * 1.167e-4 / 39.0983  # nmol/g in one percent of potassium.
_IN_OXIDE = 0.83015
_ARGON = ("40ar", "ar40", "40ar rad", "ar")


class Dating(Schema):
    """An age as the laboratory gave it, or the measurements that give one. Errors are 1σ."""

    mineral: str = setting("", "Mineral", "", max_length=100, headings=("material",))
    age: float | None = quantity("Age", "Ma", 0, 4600, "If empty, it is computed.")
    age_error: float | None = quantity("Age error", "Ma", 0, 4600)
    k: float | None = quantity("K", "%", 1e-4, 50, headings=("potassium",))
    k_error: float | None = quantity("K error", "%", 0, 50, "In percent of the weight too.")
    k2o: float | None = quantity("K2O", "%", 1e-4, 60, "In place of K.")
    k2o_error: float | None = quantity("K2O error", "%", 0, 60)
    argon: float | None = quantity(
        "Argon",
        "nmol/g",
        1e-9,
        1e4,
        "Radiogenic ⁴⁰Ar.",
        headings=_ARGON,
    )
    argon_error: float | None = quantity(
        "Argon error", "nmol/g", 0, 1e4, headings=tuple(f"{heading} error" for heading in _ARGON)
    )

    @model_validator(mode="after")
    def _check_measurements(self) -> Self:
        if self.age is None and not (self.argon and (self.k or self.k2o)):
            raise ValueError("give an age, or the potassium and the argon")
        if self.dated[0] > 4600:
            raise ValueError("these give an age older than the earth; check the unit of the argon")
        return self

    @property
    def dated(self) -> tuple[float, float | None]:
        """The age and its error in Ma. That leaves out the errors of the constants."""
        if self.age is not None:
            return self.age, self.age_error
        potassium, spread = (self.k, self.k_error) if self.k else (self.k2o or 1, self.k2o_error)
        parent = potassium * _POTASSIUM_40 * (1 if self.k else _IN_OXIDE)
        grown = _DECAY / _TO_ARGON * (self.argon or 0) / parent
        relative = np.hypot((spread or 0) / potassium, (self.argon_error or 0) / (self.argon or 1))
        return float(np.log1p(grown) / _DECAY), float(
            relative * grown / (1 + grown) / _DECAY
        ) or None
