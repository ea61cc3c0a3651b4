"""Applying the remedy of a finding: its edits as one step, and then a run with its settings."""

import json
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from typing import Any

from django.db import transaction
from django.db.models import QuerySet

from compute import InputError
from compute.constants import Document
from compute.diagnostics import station_verdict
from compute.errors import validate
from compute.kinds import find_kind
from compute.results.one_d import InvertedStation
from compute.results.trust import Finding, Remedy
from interpretation.datasets import editing
from interpretation.models import Dataset, Part, Revision, Run, SectionTest, State, User
from interpretation.runs import starting


@dataclass(frozen=True)
class _Offer:
    remedy: Remedy
    part: Part | None  # None if the finding is one of the whole run.


@transaction.atomic
def apply(
    run: Run,
    user: User,
    code: str,
    label: str,
    *,
    stations: Collection[int] = (),
    sample: int | None = None,
    point: int | None = None,
) -> list[Run]:
    """Apply a remedy wherever a run's stored result offers it, and return the new runs.

    Only the stations or samples that have the finding are run again, unless the run computes them
    together. Those whose remedies set different values get runs of their own. Asking twice gives
    the same runs.

    Parameters
    ----------
    code, label
        Of the finding and of its remedy.
    stations, sample
        The ids of those whose findings are meant. By default, all.
    point
        The index on the L-curve of the model whose finding it is.

    Raises
    ------
    InputError
        If there is no such remedy, or the data that it edits have since been edited or deleted.
    """
    # The second click of a double click waits here, and then finds the runs of the first.
    list(Run.objects.select_for_update(no_key=True).filter(pk=run.pk).values_list("pk"))
    offers = [
        _Offer(remedy, part)
        for part, finding in _findings(run, stations, sample, point)
        for remedy in finding.remedies
        if (finding.code, remedy.label) == (code, label)
    ]
    if not offers:
        raise InputError(f"Run {run.pk} has no finding “{code}” with the remedy “{label}” there.")
    offers = _with_data(run, offers)
    _edit(run, user, [offer.remedy for offer in offers])
    return [_run_again(run, user, *group) for group in _by_new_run(run, offers)]


def _findings(
    run: Run, stations: Collection[int], sample: int | None, point: int | None
) -> Iterator[tuple[Part | None, Finding]]:
    if run.state != State.DONE:
        raise InputError(f"Run {run.pk} has no result.")
    kind = find_kind(run.kind)
    parts = run.parts.filter(state=State.DONE).exclude(station=None, sample=None)
    if kind.placed or kind.divide or not parts.exists():
        result = run.result if point is None else _on_l_curve(run.result, point)
        yield from ((None, finding) for finding in _findings_in(result))
        return
    if stations:
        parts = parts.filter(station__in=stations)
    if sample:
        parts = parts.filter(sample=sample)
    for part in parts.defer("outline"):
        if point is not None and kind.gives_station_models:
            _on_l_curve(part.result, point)
            findings = station_verdict.at_point(InvertedStation.load(part.result), point).findings
        else:
            findings = list(_findings_in(part.result))
        yield from ((part, finding) for finding in findings)


def _on_l_curve(result: Any, point: int) -> Document:
    points = result.get("l_curve") or ()
    if not 0 <= point < len(points):
        raise InputError(f"The L-curve of this run has no point {point}.")
    return result | points[point]


def _findings_in(value: Any) -> Iterator[Finding]:
    """Yield the findings of a result and of the results inside it, but not along its L-curve."""
    if isinstance(value, dict):
        yield from map(Finding.load, value.get("findings", ()))
        for name, inner in value.items():
            if name not in ("findings", "l_curve"):
                yield from _findings_in(inner)
    elif isinstance(value, list) and value and isinstance(value[0], dict):
        for inner in value:
            yield from _findings_in(inner)


def _used(run: Run) -> QuerySet[Revision]:
    return Revision.objects.filter(parts__run=run)


def _with_data(run: Run, offers: list[_Offer]) -> list[_Offer]:
    """Return the offers whose datasets are still there. They edit none but the run's own."""
    alive = _used(run).filter(dataset__in=Dataset.objects.alive().filter(survey=run.survey_id))
    rows = list(alive.values_list("dataset", "parts"))
    datasets, parts = {dataset for dataset, _ in rows}, {part for _, part in rows}
    kept = [
        offer
        for offer in offers
        if (offer.part is None or offer.part.pk in parts)
        and all(change.dataset in datasets for change in offer.remedy.edits)
    ]
    if not kept:
        raise InputError("The data of this finding have been deleted. Restore them first.")
    return kept


def _edit(run: Run, user: User, remedies: list[Remedy]) -> None:
    """Make the remedies' edits, unless they would overwrite one that was made since the run."""
    changes: dict[Any, Document] = {}
    for change in (change for remedy in remedies for change in remedy.edits):
        changes[change.dataset] = _merged(changes.get(change.dataset, {}), change.edit)
    edited_since = Dataset.objects.filter(pk__in=changes).exclude(revision__in=_used(run))
    before = dict(edited_since.values_list("pk", "revision"))
    editing.apply({pk: validate(editing.Edit, edit, "edit") for pk, edit in changes.items()}, user)
    for dataset in Dataset.objects.filter(pk__in=before).defer("measured"):
        if dataset.revision_id != before[dataset.pk]:
            raise InputError(
                f"The data of {dataset.owner} have been edited since this run, so its remedy may "
                "no longer suit them. Run it again first."
            )


def _merged(first: Document, second: Document) -> Document:
    """Join two edits, or two changes of settings. Where they conflict, the first one holds."""
    merged = second | first
    for name in first.keys() & second.keys():
        if isinstance(first[name], dict) and isinstance(second[name], dict):
            merged[name] = _merged(first[name], second[name])
        elif isinstance(first[name], list) and isinstance(second[name], list):
            merged[name] = first[name] + [item for item in second[name] if item not in first[name]]
    return merged


def _by_new_run(run: Run, offers: list[_Offer]) -> list[tuple[list[Part], Document]]:
    """Return the parts and the changed settings of each new run. No parts means all."""
    tied = run.parts.filter(follows=True).exists()
    changes: dict[Part | None, Document] = {}
    for offer in offers:
        part = None if tied else offer.part
        changes[part] = _merged(changes.get(part, {}), offer.remedy.settings)
    groups: dict[str, tuple[list[Part], Document]] = {}
    for part, settings in changes.items():
        parts, _ = groups.setdefault(json.dumps(settings, sort_keys=True), ([], settings))
        parts += [part] if part else []
    return list(groups.values())


def _run_again(run: Run, user: User, parts: list[Part], changes: Document) -> Run:
    stations = {part.station_id for part in parts if part.station_id}
    samples = {part.sample_id for part in parts if part.sample_id}
    with transaction.atomic():
        earlier = _newest_after(run, stations, samples)
        new = starting.repeat_with(run, user, changes, stations=stations, samples=samples)
        if earlier is None or not _is_same(earlier, new):
            for test in SectionTest.objects.filter(run=run):  # It still models that drawing.
                SectionTest.objects.create(
                    run=new, revision=test.revision, variation=test.variation
                )
            return new
        transaction.set_rollback(True)
    return earlier


def _newest_after(run: Run, stations: set[int], samples: set[int]) -> Run | None:
    later = run.survey.runs.filter(kind=run.kind, pk__gt=run.pk).defer("result", "log")
    if stations:
        later = later.filter(parts__station__in=stations)
    if samples:
        later = later.filter(parts__sample__in=samples)
    return later.exclude(state__in=(State.FAILED, State.CANCELLED)).first()


def _is_same(first: Run, second: Run) -> bool:
    inputs = [set(_used(run).values_list("pk", flat=True)) for run in (first, second)]
    return first.settings == second.settings and inputs[0] == inputs[1]
