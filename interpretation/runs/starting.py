"""Starting, repeating and cancelling runs."""

from collections.abc import Collection, Iterable
from dataclasses import replace
from typing import Any

from django.conf import settings as site
from django.db import transaction
from django.db.models import Count, Q, QuerySet, Sum
from django.utils import timezone

from compute import InputError
from compute.constants import Document
from compute.data.positions import Position
from compute.data.records import SERIES
from compute.data.soundings import Sounding
from compute.jobs import JOB_FORMAT
from compute.kinds import find_kind
from compute.kinds.appraise_1d import APPRAISE_1D
from compute.kinds.base import Kind
from compute.kinds.fit_section import FIT_SECTION
from compute.kinds.invert_1d import INVERT_1D
from compute.kinds.invert_2d import INVERT_2D
from compute.kinds.section_test import TEST_SECTION
from compute.kinds.volume_test import TEST_VOLUME
from compute.wording import counted
from interpretation.datasets import selection
from interpretation.datasets.selection import Scope, datasets_of
from interpretation.models import (
    Dataset,
    Part,
    Place,
    Profile,
    Recording,
    Run,
    State,
    Station,
    Survey,
    User,
)
from interpretation.models.datasets import moved_since
from interpretation.models.runs import OPEN, documents_of
from interpretation.runs import borehole_priors
from interpretation.runs.tasks import wake

MAX_WAITING = 100_000  # Parts of one user.
_MAX_SCREENED = 200
# By kind, the defaults that changed when results gained their verdicts.
_FORMER_DEFAULTS: dict[str, Document] = {
    kind.name: {"robust": False, "component": "determinant"} for kind in (INVERT_1D, APPRAISE_1D)
}
_FORMER_DEFAULTS |= {
    kind.name: {"error_floor": 0.05} for kind in (INVERT_2D, TEST_SECTION, FIT_SECTION, TEST_VOLUME)
}


@transaction.atomic
def start(
    survey: Survey,
    user: User,
    kind_name: str,
    settings: Any,
    datasets: Iterable[Dataset | Recording],
    profile: Profile | None = None,
    *,
    screened: bool = True,
) -> Run:
    """Record a run on the datasets as they are now. Workers are woken once that is committed.

    Parameters
    ----------
    kind_name
        A key of `compute.kinds.KINDS`.
    settings
        As in a job file. The kind checks and completes them.
    datasets
        The inputs. Empty for a kind that takes none.
    profile
        Gives the stations their distances. By default, the first that holds them all.
    screened
        Refuse at once data that can give no result, instead of leaving that to the workers.

    Raises
    ------
    InputError
        If the settings or the data do not suit the kind, or the run would pass a limit.
    """
    kind, inputs = find_kind(kind_name), list[Any](datasets)
    checked = kind.check(settings, [dataset.method for dataset in inputs])
    owners = {dataset.owner for dataset in inputs}
    profile = profile or _profile_through(
        survey, {owner for owner in owners if isinstance(owner, Station)}
    )
    if kind.divide:
        checked, plans = kind.divide(checked, placed_soundings(inputs, profile))
    else:
        plans = kind.plan(checked, [dataset.owner.name for dataset in inputs])
    groups = [[inputs[index] for index in plan.datasets] for plan in plans]
    _check_size(kind, checked, groups, user)
    if screened and kind.placed and kind.screen:
        kind.screen(checked, placed_soundings(inputs, profile))
    elif screened:
        _screen(kind, checked, groups)
    stations = [group[0].station for group in groups if group and group[0].station]
    if getattr(checked, "borehole_priors", False):
        checked = checked.model_copy(
            update={"priors": borehole_priors.from_boreholes(survey, stations)}
        )
    together = kind.as_one(checked, len(plans))
    positions: Document = _positions(stations, profile) if together else {}
    if kind.review and not together:
        positions = {station.name: station.position.known() for station in stations}
    if kind.placed:
        places = _places(inputs, profile)
        positions = {
            plan.label: [places[n] for n in sorted(plan.datasets, key=lambda n: inputs[n].pk)]
            for plan in plans
        }
    run = Run.objects.create(
        survey=survey,
        profile=profile,
        kind=kind.name,
        title=_title(kind.title, inputs, owners, profile),
        method=selection.key_of(dataset.method for dataset in inputs),
        settings=checked.model_dump(mode="json"),
        queue=(together or kind).limits.queue,
        size=len(plans),
        code_version=site.CODE_VERSION,
        created_by=user,
    )
    parts = Part.objects.bulk_create(
        Part(
            run=run,
            label=plan.label,
            station=_station_of(group),
            sample=group[0].sample if len({dataset.sample_id for dataset in group}) == 1 else None,
            method=selection.key_of(dataset.method for dataset in group),
            follows=bool(together) and plan is not plans[0],
            position=positions.get(plan.label),
            touched_at=timezone.now(),
        )
        for plan, group in zip(plans, groups, strict=True)
    )
    links: Any = Part.revisions.through
    links.objects.bulk_create(
        links(part_id=part.pk, revision_id=dataset.revision_id)
        for part, group in zip(parts, groups, strict=True)
        for dataset in group
        if isinstance(dataset, Dataset)
    )
    links = Part.recordings.through
    links.objects.bulk_create(
        links(part_id=part.pk, recording_id=recording.pk)
        for part, group in zip(parts, groups, strict=True)
        for recording in group
        if isinstance(recording, Recording)
    )
    survey.record(user, f"started the {run}", run.get_absolute_url())
    transaction.on_commit(lambda: wake(run.queue, run.size))
    return run


def _station_of(group: list[Any]) -> Station | None:
    """Return the station of a part, if it has one. It is listed before its remote reference."""
    alone = len({dataset.station_id for dataset in group}) == 1
    return group[0].station if alone or (group and group[0].method == SERIES) else None


def _check_size(kind: Kind, settings: Any, groups: list[list[Dataset]], user: User) -> None:
    for group in groups:
        if excess := kind.excess(settings, sum(dataset.points for dataset in group)):
            raise InputError(f"{group[0].owner if group else kind.title}: {excess}")
    waiting = Run.objects.open().filter(created_by=user).aggregate(parts=Sum("size", default=0))
    if waiting["parts"] + len(groups) > MAX_WAITING:
        raise InputError(
            f"Your open runs may have up to {MAX_WAITING:,} parts. Wait, or cancel some."
        )


def _screen(kind: Kind, settings: Any, groups: list[list[Dataset]]) -> None:
    """Refuse if every part would fail at once. A large run is left to find that out."""
    if kind.screen is None or len(groups) > _MAX_SCREENED:
        return
    refusals = []
    for group in groups:
        try:
            kind.screen(settings, [dataset.sounding() for dataset in group])
        except InputError as refusal:
            refusals.append(f"{group[0].owner}: {refusal}")
        else:
            return
    others = " No other station can be inverted either." if len(groups) > 1 else ""
    raise InputError(refusals[0] + others)


def _positions(stations: list[Station], profile: Profile | None) -> dict[str, Document]:
    distances = dict(profile.stops.values_list("station", "distance")) if profile else {}
    return {
        station.name: {
            "easting": station.easting,
            "northing": station.northing,
            "elevation": station.elevation,
        }
        | {"distance": distances.get(station.pk, station.distance)}
        for station in stations
    }


def _places(datasets: list[Dataset], profile: Profile | None) -> list[tuple[str, Document]]:
    """Return the name and the position of each dataset's station."""
    distances = dict(profile.stops.values_list("station", "distance")) if profile else {}
    places = []
    for station in (dataset.owner for dataset in datasets):
        known: Document = replace(station.position, line="").known()
        if station.pk in distances and profile and not profile.by_order:
            known["distance"] = distances[station.pk]
        places.append((station.name, known))
    return places


def placed_soundings(datasets: list[Dataset], profile: Profile | None) -> list[Sounding]:
    """Return the soundings as a kind that takes all stations at once gets them."""
    return [
        replace(dataset.sounding(), station=name, position=Position(**place))
        for dataset, (name, place) in zip(datasets, _places(datasets, profile), strict=True)
    ]


@transaction.atomic
def start_on(scope: Scope, user: User, kind: str, settings: Any, method: str | None) -> list[Run]:
    """Start a run for one method or each method.

    A survey gets runs profile by profile, unless its stations are to be tied over the whole area.
    """
    everything = datasets_of(scope).select_related("station").defer("measured")
    groups: list[tuple[Profile | None, QuerySet[Dataset]]]
    tied = isinstance(settings, dict) and settings.get("along", "alone") != "alone"
    if isinstance(scope, Survey) and not tied:
        lines = scope.profiles.alive()
        groups = [(line, everything.filter(station__profiles=line)) for line in lines]
        groups.append((None, everything.exclude(station__profiles__in=lines)))
    else:
        groups = [(scope if isinstance(scope, Profile) else None, everything)]
    jobs = [
        (selection.select(datasets, offered), profile)
        for profile, datasets in groups
        for offered in selection.offered(datasets)
        if (offered.answers_to(method) if method else not offered.joint)
    ]
    if not jobs:
        raise InputError(f"{scope} has no {f'{method} ' if method else ''}data. Import some first.")
    return [start(scope.home, user, kind, settings, *job, screened=len(jobs) == 1) for job in jobs]


def repeat(run: Run, user: User, stations: Collection[int] = (), sample: int | None = None) -> Run:
    """Start a run with the same settings, on its datasets as they are now and any added since.

    With the ids of `stations` or of a `sample`, only those are run again, unless they were tied.
    """
    return repeat_with(run, user, {}, stations=stations, samples=[sample] if sample else [])


def repeat_with(
    run: Run,
    user: User,
    changes: Document,
    *,
    stations: Collection[int] = (),
    samples: Collection[int] = (),
) -> Run:
    """Repeat a run with some of its settings changed, perhaps for some stations or samples only."""
    used = Q(pk__in=run.parts.values("revisions__dataset"))
    added = Q(
        Q(created_at__gt=run.created_at) | moved_since(run.created_at),
        station__in=run.parts.values("station"),
        method__in=run.method.split("+"),
    )
    datasets = Dataset.objects.alive().filter(used | added)
    profile = run.profile if run.profile and not run.profile.deleted_at else None
    records = (
        Recording.objects.alive().filter(pk__in=run.parts.values("recordings")).defer("traces")
    )
    if samples:
        datasets = datasets.filter(sample__in=samples)
    if stations and not run.parts.filter(follows=True).exists():
        datasets, profile = datasets.filter(station__in=stations), None
        records = records.filter(Q(station__in=stations) | Q(name=run.settings.get("remote") or ""))
    return start(
        run.survey,
        user,
        run.kind,
        settings_to_repeat(run) | changes,
        [*datasets.select_related("station", "sample"), *records],
        profile,
        screened=False,
    )


def settings_to_repeat(run: Run) -> Document:
    """Return a run's settings, less those that were only the defaults of an older release.

    A run stores its settings completed, so one that equals the default of its time counts as not
    chosen. The runs from before the verdicts are those without `treat_troubles`.
    """
    if "treat_troubles" in run.settings:
        return run.settings
    former = _FORMER_DEFAULTS.get(run.kind, {})
    return {
        name: value
        for name, value in run.settings.items()
        if name not in former or value != former[name]
    }


@transaction.atomic
def cancel(run: Run, user: User) -> None:
    """Stop a run. One that has already ended stays as it is."""
    still_open = Run.objects.filter(pk=run.pk, state__in=OPEN)
    if still_open.update(state=State.CANCELLED, finished_at=timezone.now()):
        run.parts.filter(state__in=OPEN).update(state=State.CANCELLED)
        run.survey.record(user, f"cancelled the {run}", run.get_absolute_url())
    run.refresh_from_db()


def job_of(run: Run) -> Document:
    """Return the job that makes `emweb compute` reproduce a run."""
    parts, kind = run.parts.all(), find_kind(run.kind)
    if kind.placed and not kind.divide:  # Each of its parts has all the data.
        parts = parts.filter(pk=parts.values_list("pk", flat=True)[0])
    documents = documents_of(parts)
    if kind.divide:  # Some of its parts share theirs.
        documents = list({document["id"]: document for document in documents}.values())
    records = Recording.objects.filter(pk__in=run.parts.values("recordings")).defer("traces")
    documents += [recording.document() for recording in records]
    return {
        "format": JOB_FORMAT,
        "code_version": run.code_version,
        "kind": run.kind,
        "settings": run.settings,
        "datasets": documents,
    }


def _profile_through(survey: Survey, stations: set[Station]) -> Profile | None:
    if len(stations) < 2:
        return None
    touching = survey.profiles.alive().filter(stops__station__in=stations)
    return touching.annotate(held=Count("stops")).filter(held=len(stations)).order_by("pk").first()


def _title(
    kind: str, inputs: list[Dataset], owners: Collection[Place], profile: Profile | None
) -> str:
    if not inputs:
        return kind
    labels = " + ".join(sorted({dataset.label for dataset in inputs}))
    first = inputs[0].owner
    where = first if len(owners) == 1 else counted(len(owners), str(first._meta.verbose_name))
    what = f"{labels} {kind[0].lower()}{kind[1:]}" if isinstance(first, Station) else kind
    return f"{what} of {profile or where}"
