"""Cross-plots of a survey's samples, coloured by unit."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from compute.constants import Document
from compute.data.spectra import Spectrum
from compute.lab.measures import FrequencyEffect, frequency_effect
from interpretation.common.figures import base
from interpretation.common.figures.base import Figure
from interpretation.common.wording import rounded
from interpretation.laboratory.samples import Fit
from interpretation.models import Sample, Unit


@dataclass(frozen=True)
class SampleRow:
    """A sample with its unit, its newest spectrum and that one's Cole-Cole fit."""

    sample: Sample
    unit: Unit | None
    spectrum: Spectrum | None
    fit: Fit | None

    @cached_property
    def effect(self) -> FrequencyEffect | None:
        return frequency_effect(self.spectrum) if self.spectrum else None

    @property
    def term(self) -> Document:
        """The strongest term that peaks inside the band, or else the strongest of all."""
        if not self.fit:
            return {}
        band = self.fit.values["residual"]["frequency"]

        def rank(term: Document) -> tuple[bool, float]:
            return min(band) <= 1 / (2 * np.pi * term["tau"]) <= max(band), term["m"]

        return max(self.fit.values["terms"], key=rank)

    @property
    def unresolved(self) -> list[str]:
        """The names of that term's parameters that the band does not resolve."""
        if not self.fit:
            return []
        number = str(self.fit.values["terms"].index(self.term) + 1)
        flagged = [
            parameter["name"]
            for parameter in self.fit.values["parameters"]
            if not parameter["resolved"]
        ]
        return [name.removesuffix(number) for name in flagged if name.endswith(("0", number))]

    @cached_property
    def values(self) -> dict[str, float | None]:
        effect, used = (
            self.effect,
            self.spectrum.values[self.spectrum.usable] if self.spectrum else (),
        )
        in_ohm_metres = self.spectrum is not None and self.spectrum.unit == "Ωm"
        return {
            "dc": self.sample.resistivity,
            "rho0": self.fit.values["rho0"]
            if self.fit and self.fit.values["unit"] == "Ωm"
            else None,
            **{name: self.term.get(name) for name in ("m", "tau", "c")},
            "magnitude": float(np.mean(np.abs(used))) if len(used) and in_ohm_metres else None,
            "phase": float(-1e3 * np.mean(np.angle(used))) if len(used) else None,
            "effect": float(effect.effect.mean()) if effect else None,
            "slope": effect.slope if effect else None,
            "metal_factor": float(effect.metal_factor.mean()) if effect and in_ohm_metres else None,
        }


_TITLES = {
    "dc": "DC resistivity (Ωm)",
    "rho0": "ρ0 (Ωm)",
    "m": "Chargeability m",
    "tau": "Relaxation time τ (s)",
    "c": "Exponent c",
    "magnitude": "Mean magnitude (Ωm)",
    "phase": "Mean −phase (mrad)",
    "effect": "Mean PFE (%)",
    "slope": "k′ (mrad/%)",
    "metal_factor": "Mean metal factor (S/m)",
}
_PLOTS = (
    ("magnitude", "phase", "Phase against magnitude"),
    ("rho0", "m", "Chargeability against ρ0"),
    ("tau", "c", "Exponent against τ"),
)


def cross_plots(rows: Sequence[SampleRow]) -> Iterator[Figure]:
    for x, y, title in _PLOTS:
        shown = [
            row
            for row in rows
            if not row.sample.dummy and row.values[x] and row.values[y] is not None
        ]
        if not shown:
            continue
        trace: Document = {
            "type": "scatter",
            "mode": "markers",
            "x": [row.values[x] for row in shown],
            "y": [row.values[y] for row in shown],
            "marker": {
                "size": 11,
                "color": [row.unit.colour if row.unit else "#b4bec4" for row in shown],
                "line": {"color": base.INK, "width": 0.8},
            },
            "text": [base.plain(f"{row.sample}, {row.unit or 'no unit'}") for row in shown],
            "customdata": [[row.sample.get_absolute_url()] for row in shown],
            "hovertemplate": "%{text}<extra></extra>",
            "meta": {"link": True},
        }
        write = base.power_of_ten if x == "tau" or max(trace["x"]) > 1e4 else rounded
        layout = {
            "xaxis": base.log_axis(_TITLES[x], base.log_range(trace["x"], 1), write, most=5),
            "yaxis": base.axis(_TITLES[y], rangemode="tozero", nticks=6),
            "margin": {"l": 56, "r": 16, "t": 10, "b": 46},
        }
        yield Figure(f"{x}-{y}", title, [trace], layout, lambda: sample_table(rows))


def sample_table(rows: Sequence[SampleRow]) -> Iterator[Sequence[Any]]:
    yield ["Sample", "Unit", *_TITLES.values()]
    for row in rows:
        yield [
            row.sample.name,
            row.unit.name if row.unit else "",
            *(row.values[key] for key in _TITLES),
        ]
