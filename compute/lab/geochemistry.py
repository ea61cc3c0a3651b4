"""Whole-rock analyses: oxides in weight percent, and elements in ppm."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated

import numpy as np
import shapely
from pydantic import AfterValidator, Field

OXIDES = (
    "SiO2",
    "TiO2",
    "Al2O3",
    "Fe2O3",
    "FeO",
    "MnO",
    "MgO",
    "CaO",
    "Na2O",
    "K2O",
    "P2O5",
    "LOI",
)
SUN = "Sun and McDonough (1989), Geol. Soc. Spec. Publ. 42, 313-345, table 1"
_PEARCE = "Pearce, Harris and Tindle (1984), J. Petrol. 25, 956-983"
_WHALEN = "Whalen, Currie and Chappell (1987), Contrib. Mineral. Petrol. 95, 407-419"


def _values(text: str) -> dict[str, float]:
    return dict(zip(text.split()[::2], map(float, text.split()[1::2]), strict=True))


NORMS = {
    "mantle": _values(
        "Rb 0.635 Ba 6.989 Th 0.085 U 0.021 Nb 0.713 Ta 0.041 K 250 La 0.687 Ce 1.775 Pr 0.276 "
        "Sr 21.1 P 95 Nd 1.354 Zr 11.2 Hf 0.309 Sm 0.444 Eu 0.168 Ti 1300 Dy 0.737 Y 4.55 "
        "Yb 0.493 Lu 0.074"
    ),
    "chondrite": _values(
        "La 0.237 Ce 0.612 Pr 0.095 Nd 0.467 Sm 0.153 Eu 0.058 Gd 0.2055 Tb 0.0374 Dy 0.254 "
        "Ho 0.0566 Er 0.1655 Tm 0.0255 Yb 0.17 Lu 0.0254"
    ),
}
ELEMENTS = tuple(
    sorted(
        {
            *NORMS["mantle"],
            *NORMS["chondrite"],
            "Co",
            "Cr",
            "Cs",
            "Cu",
            "Ga",
            "Li",
            "Ni",
            "Pb",
            "Sc",
            "V",
            "Zn",
        }
    )
)
# The ppm of an element in one percent of its oxide.
_FROM_OXIDES = {
    "K": ("K2O", 8301.5),
    "P": ("P2O5", 4364.2),
    "Ti": ("TiO2", 5993.4),
    "Al": ("Al2O3", 5292.5),
}
_MIN_SILICA = 56.0


def _known(analysis: dict[str, float]) -> dict[str, float]:
    for name, value in analysis.items():
        if name not in (*OXIDES, *ELEMENTS):
            raise ValueError(f'"{name[:20]}" is not one of {", ".join((*OXIDES, *ELEMENTS))}')
        if value < 0 and name != "LOI":
            raise ValueError(f"{name} is negative")
    if (total := sum(analysis.get(oxide, 0) for oxide in OXIDES)) > 120:
        raise ValueError(f"the oxides add up to {total:.4g} %")
    return analysis


Analysis = Annotated[
    dict[str, Annotated[float, Field(ge=-10, le=1e6, allow_inf_nan=False)]], AfterValidator(_known)
]


def amount(analysis: Mapping[str, float], name: str) -> float:
    """Return an oxide in weight percent or an element in ppm, or NaN if it is not there.

    Parameters
    ----------
    analysis : mapping
        Amounts by name, in those units.
    name : str
        An analyte, a sum such as "Y+Nb", or "Ga/Al", which is times 10,000.

    Examples
    --------
    >>> amount({"Y": 20.0, "Nb": 12.0}, "Y+Nb")
    32.0
    """
    if name == "Ga/Al":
        return 1e4 * amount(analysis, "Ga") / amount(analysis, "Al")
    if "+" in name:
        return sum(amount(analysis, part) for part in name.split("+"))
    oxide, factor = _FROM_OXIDES.get(name, ("", 0))
    return analysis.get(name) or factor * analysis.get(oxide, 0) or np.nan


def normalised(analysis: Mapping[str, float], norm: str) -> dict[str, float]:
    """Return the elements of an analysis over those of a norm, "mantle" or "chondrite"."""
    found = {name: amount(analysis, name) / value for name, value in NORMS[norm].items()}
    return {name: value for name, value in found.items() if value > 0}


@dataclass(frozen=True)
class Diagram:
    """Fields as polygons on two logarithmic axes."""

    across: str
    upright: str
    source: str
    fields: Mapping[str, tuple[tuple[float, float], ...]]

    def field_of(self, analysis: Mapping[str, float]) -> str | None:
        """Return None for a rock that is no granitoid, or that lies outside the diagram."""
        point = shapely.Point(
            np.log([amount(analysis, axis) for axis in (self.across, self.upright)])
        )
        if analysis.get("SiO2", 100) < _MIN_SILICA or not point.is_valid:
            return None
        return next(
            (
                name
                for name, corners in self.fields.items()
                if shapely.Polygon(np.log(corners)).covers(point)
            ),
            None,
        )


DIAGRAMS = {
    "rubidium": Diagram(
        "Y+Nb",
        "Rb",
        _PEARCE,
        {
            "Syn-collision": ((2, 80), (55, 300), (400, 2000), (2, 2000)),
            "Volcanic arc": ((2, 1), (50, 1), (51.5, 8), (55, 300), (2, 80)),
            "Within plate": ((51.5, 8), (2000, 400), (2000, 2000), (400, 2000), (55, 300)),
            "Ocean ridge": ((50, 1), (2000, 1), (2000, 400), (51.5, 8)),
        },
    ),
    "niobium": Diagram(
        "Y",
        "Nb",
        _PEARCE,
        {
            "Arc or collision": ((1, 1), (40, 1), (50, 10), (25, 25), (1, 2000)),
            "Within plate": ((25, 25), (1000, 400), (1000, 2000), (1, 2000)),
            "Within plate or ridge": ((25, 25), (50, 10), (1000, 100), (1000, 400)),
            "Ocean ridge": ((40, 1), (1000, 1), (1000, 100), (50, 10)),
        },
    ),
    "gallium": Diagram(
        "Ga/Al",
        "Zr",
        _WHALEN,
        {
            "I, S or M type": ((0.7, 10), (2.6, 10), (2.6, 250), (0.7, 250)),
            "A type": ((2.6, 10), (15, 10), (15, 5000), (0.7, 5000), (0.7, 250), (2.6, 250)),
        },
    ),
}
