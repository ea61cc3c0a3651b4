"""Raw records: importing them, processing them, and keeping what comes out."""

import hashlib
from collections.abc import Collection, Iterable, Sequence
from typing import Any

import numpy as np
from django.core.files.uploadedfile import UploadedFile
from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from compute import InputError
from compute.constants import Document
from compute.data.documents import from_document, rounded
from compute.data.names import tidy
from compute.data.records import SERIES, TRANSIENTS, Acquisition, Record
from compute.errors import validate
from compute.formats.collecting import digest
from compute.formats.findings import Found
from compute.formats.limits import LARGEST_RECORD
from compute.formats.options import Instrument
from compute.formats.raw.reading import read_record
from compute.processing.thinning import extremes
from interpretation import habits, importing
from interpretation.common.wording import counted
from interpretation.models import (
    Dataset,
    Preset,
    Profile,
    Recording,
    Run,
    SourceFile,
    State,
    Station,
    Survey,
    User,
)
from interpretation.runs import starting

MERGE, CALIBRATE = "tem-merge", "calibrate"
KINDS = {TRANSIENTS: "tem-process", SERIES: "mt-process", "tem": MERGE, "lotem": MERGE}


def of_scope(scope: starting.Scope) -> QuerySet[Recording]:
    lookup = {Survey: "survey", Profile: "station__profiles", Station: "station"}[type(scope)]
    return (
        Recording.objects.alive()
        .filter(**{lookup: scope})
        .select_related("station")
        .defer("traces")
    )


def options_with(user: User, preset: str, given: Document) -> Document:
    """Return the options of an import, over those of a preset that apply to raw records."""
    kept = habits.preset_options(user, preset) if preset else {}
    options = {
        name: value for name, value in kept.items() if name in Acquisition.model_fields
    } | given
    validate(Acquisition, options, "options")
    return options


@transaction.atomic
def add(
    survey: Survey, user: User, files: Sequence[UploadedFile], options: Document, station: str = ""
) -> tuple[list[Recording], list[str]]:
    """Store all or none. Return them, and what was assumed."""
    if not files:
        raise InputError("Choose one file or more.")
    survey = Survey.objects.select_for_update(no_key=True).get(pk=survey.pk)
    stations = {each.name.casefold(): each for each in survey.stations.alive()}
    stored, assumed = [], list[str]()
    for file in files:
        content = file.read(LARGEST_RECORD + 1)
        record = read_record(tidy(file.name or "") or "record", content, options)
        name = tidy(station) or _station_of(record.station, stations)
        if name.casefold() not in stations:
            stations[name.casefold()] = Station.objects.create(survey=survey, name=name)
            assumed.append(f"{name} is a new station, without a position.")
        stored.append(store(stations[name.casefold()], user, record, content))
        assumed += record.assumed
    survey.record(
        user, f"imported {counted(len(stored), 'raw record')}", stored[0].get_absolute_url()
    )
    return stored, list(dict.fromkeys(assumed))


def _station_of(stem: str, known: Collection[str]) -> str:
    """Return the longest station's name that a file's name starts with, or else the latter."""
    ends = [n for n in range(len(stem), 0, -1) if not stem[n : n + 1].isalnum()]
    return next((stem[:end] for end in ends if stem[:end].casefold() in known), stem)


def store(station: Station, user: User, record: Record, content: bytes) -> Recording:
    fingerprint, others = hashlib.sha256(content).hexdigest(), station.survey.recordings
    if twin := others.alive().filter(digest=fingerprint).values_list("name", flat=True).first():
        raise InputError(f"{record.name}: it is in this survey already, as {twin}.")
    # Recipes name their records, so no two may share a name.
    taken = others.filter(name__startswith=record.name).count()
    name = (
        f"{record.name} ({taken + 1})" if others.filter(name=record.name).exists() else record.name
    )
    return Recording.objects.create(
        survey_id=station.survey_id,
        station=station,
        name=name,
        method=record.method,
        acquisition=record.acquisition.model_dump(mode="json", exclude_defaults=True),
        source=SourceFile.objects.create(
            survey_id=station.survey_id, name=record.name, content=content, uploaded_by=user
        ),
        digest=fingerprint,
        rows=len(record.samples),
        length=record.samples.shape[1],
        traces=traces_of(record),
    )


def traces_of(record: Record, first: float = 0.0, last: float = np.inf) -> list[Document]:
    """Return each channel, or the first two transients, thinned between two times in s."""
    rate, series = record.acquisition.rate, record.method == SERIES
    rows = (
        record.channels if series else dict(zip(("First", "Second"), record.samples, strict=False))
    )
    start, stop = np.clip([first * rate, last * rate + 1], 0, record.samples.shape[1]).astype(int)
    found = []
    for name, values in rows.items():
        shown = start + extremes(values[start:stop])
        time = (0 if series else record.acquisition.first_time or 0) + shown / rate
        found.append({"name": name, "time": rounded(time, 9), "values": rounded(values[shown], 5)})
    return found


def process(scope: starting.Scope, user: User, method: str, settings: Document) -> Run:
    """Apply a recipe to the records of a station or a profile, or merge their gated segments."""
    inputs: list[Any]
    if KINDS[method] == MERGE:
        inputs = list(starting.datasets_of(scope).filter(method=method).select_related("station"))
    else:
        inputs = list(of_scope(scope).filter(method=method))
    if not inputs:
        raise InputError(f"{scope} has no such records.")
    if method == SERIES:
        settings = {"remote": ""} | settings
        inputs += (
            of_scope(scope.home)
            .filter(name=settings["remote"])
            .exclude(pk__in=[each.pk for each in inputs])
        )
    profile = scope if isinstance(scope, Profile) else None
    return starting.start(scope.home, user, KINDS[method], settings, inputs, profile)


@transaction.atomic
def save(run: Run, user: User, stations: Iterable[Station] = ()) -> list[Dataset]:
    """Make a run's outcome ordinary datasets. Those that they replace can be restored."""
    if run.kind not in (*KINDS.values(), "sq-sounding") or run.state != State.DONE:
        raise InputError(f"Run {run.pk} has no soundings to save.")
    Survey.objects.select_for_update(no_key=True).get(pk=run.survey_id)
    parts = run.parts.filter(state=State.DONE, station__deleted_at=None).select_related("station")
    wanted, entries, recipes = {each.pk for each in stations}, [], []
    for part in parts.defer("outline"):
        if wanted and part.station_id not in wanted:
            continue
        part.station = part.station or _station_named(run.survey, run.settings["station"])
        soundings, present = (
            [from_document(each) for each in part.result["datasets"]],
            part.station.datasets.alive(),
        )
        names, fingerprints = (
            sorted(part.recordings.values_list("name", flat=True)),
            list(map(digest, soundings)),
        )
        own = set(names) - {run.settings.get("remote")}
        replaced = [
            pk
            for pk, recipe in present.exclude(recipe=None).values_list("pk", "recipe")
            if own & set((recipe or {})["records"])
        ] + list(part.revisions.values_list("dataset", flat=True))
        present.filter(pk__in=replaced).exclude(digest__in=fingerprints).update(
            deleted_at=timezone.now()
        )
        for sounding, fingerprint in zip(soundings, fingerprints, strict=True):
            if not present.filter(digest=fingerprint).exists():
                entries.append((part.station, Found(sounding, digest=fingerprint), None))
                recipes.append({"kind": run.kind, "settings": run.settings, "records": names})
    datasets = importing.add_datasets(user, entries)
    for dataset, recipe in zip(datasets, recipes, strict=True):
        dataset.recipe = recipe
    Dataset.objects.bulk_update(datasets, ["recipe"])
    if datasets:
        run.survey.record(
            user,
            f"saved {counted(len(datasets), 'processed dataset')}",
            datasets[0].get_absolute_url(),
        )
    return datasets


def _station_named(survey: Survey, name: str) -> Station:
    name = tidy(name) or "Station"
    known = (each for each in survey.stations.alive() if each.name.casefold() == name.casefold())
    return next(known, None) or Station.objects.create(survey=survey, name=name)


def is_saved(result: Document, station: Station) -> bool:
    fingerprints = {digest(from_document(each)) for each in result["datasets"]}
    return station.datasets.alive().filter(digest__in=fingerprints).count() >= len(fingerprints)


def keep_calibration(run: Run, user: User, name: str) -> Preset:
    """Put what a calibration found into a preset, beside what that holds already."""
    if run.kind != CALIBRATE or run.state != State.DONE:
        raise InputError(f"Run {run.pk} is no finished calibration.")
    before = user.presets.filter(name=tidy(name)).values_list("options", flat=True).first() or {}
    return habits.save_preset(
        user, name, validate(Instrument, before | run.result["calibration"], "the preset")
    )
