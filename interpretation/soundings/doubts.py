"""How far the models on a section are in doubt, and why."""

from collections.abc import Iterable
from dataclasses import dataclass

from compute.diagnostics.misfit import misfit_findings, misfit_words
from compute.results.trust import Finding, Trust
from compute.wording import listed
from interpretation.common.trust import NO_VERDICT, by_code, tally
from interpretation.soundings.slices import Slice
from interpretation.soundings.station_models import Solution

ColumnModel = Solution | Slice


def troubles_of(model: ColumnModel) -> list[Finding]:
    """Return the findings that lower a model's verdict.

    One without a verdict still shows whether it misses its data.
    """
    if model.trust is None:
        return [finding for finding in misfit_findings(model.rms) if finding.trust == "poor"]
    return [finding for finding in model.findings if finding.trust != "good"]


def doubt_of(model: ColumnModel) -> Trust | None:
    """Return "caution" or "poor" if its ground must look doubtful."""
    if model.trust is None:
        return "poor" if troubles_of(model) else None
    return None if model.trust == "good" else model.trust


def is_poor(model: ColumnModel) -> bool:
    """Tell whether nothing may be built on it: no horizon, map or starting model."""
    return doubt_of(model) == "poor"


def trouble_names(model: ColumnModel) -> str:
    """Return words such as "ringing and misfit", or none."""
    return listed([trouble.name for trouble in by_code(troubles_of(model))])


def in_brief(model: ColumnModel) -> str:
    """Return words such as "Poor: ringing and misfit"."""
    return ": ".join(filter(None, [(model.trust or NO_VERDICT).capitalize(), trouble_names(model)]))


def in_full(model: ColumnModel) -> list[str]:
    """Return a line with the verdict and the misfit, and one for each kind of trouble."""
    verdict = (model.trust or NO_VERDICT).capitalize()
    reasons = [trouble.findings[0].message for trouble in by_code(troubles_of(model))]
    return [f"{verdict} ({misfit_words(model.rms, model.relative_misfit)})", *reasons]


@dataclass(frozen=True)
class Verdicts:
    """Those of several stations, with all their findings, each under its station's name."""

    levels: list[Trust | None]
    findings: list[Finding]

    @classmethod
    def of(cls, models: Iterable[tuple[str, ColumnModel]]) -> "Verdicts":
        named = list(models)
        findings = [
            finding.model_copy(update={"station": name})
            for name, model in named
            for finding in model.findings
        ]
        return cls([model.trust for _, model in named], findings)

    @property
    def tally(self) -> str:
        return tally(self.levels)

    @property
    def missing(self) -> int:
        """How many have no verdict."""
        return self.levels.count(None)
