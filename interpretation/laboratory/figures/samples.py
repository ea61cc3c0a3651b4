"""Cross-plots of a survey's samples, coloured by unit."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from compute.constants import Document
from compute.data.spectra import Spectrum
from compute.lab.measures import FrequencyEffect, frequency_effect
from compute.results.laboratory import ColeColeSample, ColeColeTerm
from compute.results.trust import Trust
from compute.wording import rounded
from interpretation.common.figures import base
from interpretation.common.figures.base import Figure
from interpretation.common.trust import NO_VERDICT, TRUST_SYMBOLS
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
    def cole_cole(self) -> ColeColeSample | None:
        result = self.fit.result if self.fit else None
        return result if isinstance(result, ColeColeSample) else None

    @property
    def trust(self) -> Trust | None:
        return self.fit.result.trust if self.fit else None

    @cached_property
    def term(self) -> ColeColeTerm | None:
        """The strongest term that peaks inside the band, or else the strongest of all.

        One that stands for coupling does not count.
        """
        if not self.cole_cole:
            return None
        band = self.cole_cole.residual.frequency

        def rank(term: ColeColeTerm) -> tuple[bool, float]:
            return min(band) <= 1 / (2 * np.pi * term.tau) <= max(band), term.m

        terms = self.cole_cole.terms
        coupled = any(
            finding.code == "coupling" and finding.trust == "good"
            for finding in self.cole_cole.findings
        )
        return max(terms[:-1] if coupled else terms, key=rank)

    @cached_property
    def unresolved(self) -> list[str]:
        """The names of that term's parameters that the band does not resolve."""
        if not (self.cole_cole and self.term):
            return []
        number = str(self.cole_cole.terms.index(self.term) + 1)
        flagged = [
            parameter.name for parameter in self.cole_cole.parameters if not parameter.resolved
        ]
        return [name.removesuffix(number) for name in flagged if name.endswith(("0", number))]

    @cached_property
    def values(self) -> dict[str, float | None]:
        """The columns of the table of samples, in the units of their titles."""
        effect, fit, term = self.effect, self.cole_cole, self.term
        used = self.spectrum.values[self.spectrum.usable] if self.spectrum else ()
        in_ohm_metres = self.spectrum is not None and self.spectrum.unit == "Ωm"
        return {
            "dc": self.sample.resistivity,
            "rho0": fit.rho0 if fit and fit.unit == "Ωm" else None,
            "m": term.m if term else None,
            "tau": term.tau if term else None,
            "c": term.c if term else None,
            "phase_misfit": fit.phase_misfit if fit else None,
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
    """Yield each cross-plot that has a sample. Dummies are left out."""
    for x, y, title in _PLOTS:
        shown = [
            row
            for row in rows
            if not row.sample.dummy and row.values[x] and row.values[y] is not None
        ]
        if not shown:
            continue
        # Measured values need no verdict.
        verdicts: list[Trust | None] = ["good" if x == "magnitude" else row.trust for row in shown]
        trace: Document = {
            "type": "scatter",
            "mode": "markers",
            "x": [row.values[x] for row in shown],
            "y": [row.values[y] for row in shown],
            "marker": {
                "size": 11,
                "symbol": [TRUST_SYMBOLS[trust] for trust in verdicts],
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
    """Yield the headings, and then a row for each sample."""
    yield ["Sample", "Unit", *_TITLES.values(), "Verdict"]
    for row in rows:
        yield [
            row.sample.name,
            row.unit.name if row.unit else "",
            *(row.values[key] for key in _TITLES),
            (row.trust or NO_VERDICT) if row.fit else "",
        ]
