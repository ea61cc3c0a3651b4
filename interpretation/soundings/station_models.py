"""A station's inverted model as pages show it, and adopting one as the current model."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

from django.db import transaction
from django.db.models import BooleanField, ExpressionWrapper, QuerySet

from compute import InputError
from compute.constants import Document
from compute.data.earth import LayeredEarth
from compute.diagnostics import station_verdict
from compute.diagnostics.misfit import MISSED_TARGET, misfit_words
from compute.kinds import find_kind
from compute.results.one_d import InvertedStation
from compute.results.trust import Finding, Trust
from compute.wording import length, rounded
from interpretation.common.trust import overall
from interpretation.datasets.selection import matching
from interpretation.models import CurrentModel, Part, Profile, Run, State, Station, Survey, User
from interpretation.models.runs import inputs_changed
from interpretation.runs.starting import repeat
from interpretation.soundings.slices import CurveFit


@dataclass(frozen=True)
class Solution:
    """A part's own model, or the one at `point` on its L-curve."""

    part: Part
    point: int | None = None
    out_of_date: bool = False

    @cached_property
    def values(self) -> InvertedStation:
        """The station's result, with the values of the shown model in place.

        Its L-curve is empty if the part was read without its result, and no point is asked for.
        """
        if self.point is None:
            outlined = "result" in self.part.get_deferred_fields()
            return InvertedStation.load(self.part.outline if outlined else self.part.result)
        return station_verdict.at_point(InvertedStation.load(self.part.result), self.point)

    @cached_property
    def brief(self) -> Document:
        """The model and its quality as JSON, for the API. What the result lacks is absent."""
        shown = {"model", "misfits", "importance", "adjustments"}
        findings = [finding.dump() for finding in self.findings]
        return self.values.model_dump(include=shown, exclude_unset=True) | {"findings": findings}

    @cached_property
    def earth(self) -> LayeredEarth:
        """The resistivities and thicknesses, without anisotropy or polarisation."""
        return self.values.model.isotropic_earth()

    @property
    def smooth(self) -> bool:
        return self.values.style == "smooth"

    @property
    def rms(self) -> float:
        return self.values.rms

    @property
    def depth(self) -> float:
        """The depth of investigation in m."""
        return self.values.depth_of_investigation

    @property
    def target_rms(self) -> float:
        return self.values.target_rms

    @property
    def relative_misfit(self) -> float | None:
        return self.values.relative_misfit

    @property
    def trust(self) -> Trust | None:
        return self.values.trust

    @property
    def findings(self) -> list[Finding]:
        return self.values.findings

    @property
    def curves(self) -> list[CurveFit]:
        return [
            CurveFit(
                data.method or self.part.method,
                data.quantity,
                data.axis,
                data.observed,
                response,
            )
            for data, response in zip(self.values.data, self.values.response, strict=True)
        ]

    @property
    def notes(self) -> list[str]:
        """What the run had to say about its own choice."""
        notes = self.values.notes if self.point is None else []
        said = any(finding.code == "misfit" for finding in self.findings)
        return [note for note in notes if not (said and note.startswith(MISSED_TARGET))]

    @property
    def sentence(self) -> str:
        """How far to trust the model, for a geologist."""
        misfit = misfit_words(self.rms, self.relative_misfit)
        if self.trust == "poor":
            return (
                f"Do not use this model ({misfit}): "
                "its resistivities and depths may be far from the truth."
            )
        if self.trust is None:
            return f"This model ({misfit}) is older than the checks of emweb, so it has no verdict."
        good = self.trust == "good"
        opening = "This model fits the data" if good else "Use this model with caution"
        if not self.depth:
            return f"{opening} ({misfit}). The data constrain no depth."
        seen = self.earth.resistivity[self.earth.tops < self.depth]
        low, high = rounded(seen.min(), 2), rounded(seen.max(), 2)
        span, depth = f"{low} Ωm" if low == high else f"{low} to {high} Ωm", length(self.depth)
        if good:
            reach = f"The data see down to about {depth}, through ground of {span}."
        else:
            reach = f"It suggests ground of {span}, down to about {depth}."
        return f"{opening} ({misfit}). {reach}"


def changed_inputs(path: str = "") -> ExpressionWrapper:
    """Return an annotation that tells whether the part at `path` is out of date."""
    return ExpressionWrapper(inputs_changed(path), BooleanField())


def current(
    stations: Iterable[Station] | QuerySet[Station], method: str, *, l_curves: bool = False
) -> dict[int, Solution]:
    """Return the current model of each station that has one, by station id.

    `method` is a key such as "tem" or "mt+tem". The L-curves are most of a result, and are read
    only if asked for.
    """
    rows = CurrentModel.objects.filter(station__in=stations, **matching(method)).order_by("part")
    rows = rows if l_curves else rows.defer("part__result")
    return {
        row.station_id: Solution(row.part, row.point, row.changed)
        for row in rows.select_related("part").annotate(changed=changed_inputs("part__"))
    }


def current_verdicts(models: QuerySet[CurrentModel]) -> dict[int, Trust | None]:
    """Return the verdicts of current models by their ids, without reading their results.

    Only a model that was adopted from an L-curve has to be read.
    """
    rows = list(models.order_by().values_list("pk", "part__run", "part__label", "point"))
    runs = Run.objects.filter(pk__in={run for _, run, _, _ in rows})
    by_run = dict(runs.values_list("pk", "verdicts"))
    verdicts = {pk: by_run[run].get(label) for pk, run, label, _ in rows}
    if adopted := [pk for pk, _, _, point in rows if point is not None]:
        for row in CurrentModel.objects.filter(pk__in=adopted).select_related("part"):
            verdicts[row.pk] = Solution(row.part, row.point).trust
    return verdicts


def station_verdicts(survey: Survey) -> dict[int, Trust | None]:
    """Return the lowest verdict among each station's current models, by station id."""
    models = CurrentModel.objects.filter(station__survey=survey, station__deleted_at=None)
    verdicts, by_station = current_verdicts(models), defaultdict(list)
    for pk, station in models.order_by().values_list("pk", "station"):
        by_station[station].append(verdicts.get(pk))
    return {station: overall(levels) for station, levels in by_station.items()}


def of_run(run: Run, station: Station | None = None) -> dict[int, Solution]:
    """Return a finished run's own models by station id, or one station's with its L-curve."""
    if not find_kind(run.kind).gives_station_models:
        return {}
    parts = run.parts.filter(state=State.DONE, run__state=State.DONE, station__isnull=False)
    parts = parts.filter(station=station) if station else parts.defer("result")
    return {
        part.station_id: Solution(part, None, part.changed)
        for part in parts.annotate(changed=changed_inputs())
        if part.station_id
    }


def at_point(solution: Solution, point: int | None) -> Solution:
    """Return the model at a point of the same L-curve. None means the run's own choice."""
    result = InvertedStation.load(solution.part.result)
    if point is not None and not 0 <= point < len(result.l_curve or ()):
        raise InputError(f"The L-curve of this run has no point {point}.")
    return Solution(solution.part, None if point == result.chosen else point, solution.out_of_date)


@transaction.atomic
def adopt(station: Station, user: User, run: Run, point: int | None) -> None:
    """Make a run's model, or another on its L-curve, the one that sections show."""
    found = of_run(run, station).get(station.pk)
    if found is None:
        raise InputError(f"Run {run.pk} has no model of {station}.")
    solution = at_point(found, point)
    station.current_models.filter(**matching(solution.part.method)).delete()
    station.current_models.create(
        method=solution.part.method, part=solution.part, point=solution.point
    )
    station.touch()
    text = f"adopted a model of {station} with RMS {solution.rms:.2f}"
    station.survey.record(user, text, station.get_absolute_url())


@transaction.atomic
def refresh(profile: Profile, user: User, method: str, *, unjudged: bool = False) -> list[Run]:
    """Invert a section's out-of-date stations again, each with the settings that it had.

    With `unjudged`, those whose models have no verdict too.
    """
    stale: dict[Run, list[int]] = {}
    on_line = Station.objects.alive().filter(profiles=profile)
    for station, solution in current(on_line, method).items():
        if solution.out_of_date or (unjudged and solution.trust is None):
            stale.setdefault(solution.part.run, []).append(station)
    return [repeat(run, user, stations) for run, stations in stale.items()]
