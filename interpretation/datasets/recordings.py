"""Raw records: importing them, and their traces."""

import hashlib
from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import partial

import numpy as np
from django.core.files.uploadedfile import UploadedFile
from django.db import transaction
from django.db.models import QuerySet

from compute import InputError
from compute.constants import Document
from compute.data.documents import rounded
from compute.data.names import tidy
from compute.data.positions import Position
from compute.data.records import SERIES, Acquisition, Record
from compute.errors import validate
from compute.formats.limits import LARGEST_RECORD
from compute.formats.raw.folders import SAME_SITE
from compute.formats.raw.loggers import base_name
from compute.formats.raw.reading import read_records
from compute.processing.downsampling import min_max_indices
from compute.wording import counted
from interpretation.datasets import presets
from interpretation.datasets.selection import Scope
from interpretation.models import (
    Profile,
    Recording,
    SourceFile,
    Station,
    Survey,
    User,
)
from interpretation.surveys import places


def of_scope(scope: Scope) -> QuerySet[Recording]:
    lookup = {Survey: "survey", Profile: "station__profiles", Station: "station"}[type(scope)]
    return (
        Recording.objects.alive()
        .filter(**{lookup: scope})
        .select_related("station")
        .defer("traces")
    )


def options_with(user: User, preset: str, given: Document) -> Document:
    """Return the options of an import, over those of a preset that apply to raw records."""
    kept = presets.preset_options(user, preset) if preset else {}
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
    stations = {station.name.casefold(): station for station in survey.stations.alive()}
    stored, assumed = [], list[str]()
    sources = [(tidy(file.name or "") or "record", partial(_content, file)) for file in files]
    for imported in read_records(sources, options):
        record = replace(imported.record, name=tidy(base_name(imported.record.name)) or "record")
        name = tidy(station) or _station_of(record.station, stations)
        if is_new := name.casefold() not in stations:
            stations[name.casefold()] = Station.objects.create(survey=survey, name=name)
        place = stations[name.casefold()]
        assumed += _place(place, user, record.position)
        if is_new and not place.position.on_map:
            assumed.append(f"{name} is a new station, without a position.")
        stored.append(store(place, user, record, imported.content()))
        assumed += record.assumed
    survey.record(
        user, f"imported {counted(len(stored), 'raw record')}", stored[0].get_absolute_url()
    )
    return stored, list(dict.fromkeys(assumed))


def _content(file: UploadedFile) -> bytes:
    file.seek(0)
    return file.read(LARGEST_RECORD + 1)


def _place(station: Station, user: User, position: Position) -> list[str]:
    """Give a station the position that its logger states, unless it has one. Say what was done."""
    if not position.on_map:
        return []
    if station.position.on_map:
        apart = station.position.distance_to(position) or 0
        far = f"The files place {station} {apart:,.0f} m from its position, which is kept."
        return [far] if apart > SAME_SITE else []
    try:
        places.save(station, user, position.known())
    except InputError as refusal:
        station.refresh_from_db()
        return [f"The position of {station} is not used: {refusal}"]
    return [f"{station} is placed at {position.latitude:.5f}°, {position.longitude:.5f}°."]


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
        shown = start + min_max_indices(values[start:stop])
        time = (0 if series else record.acquisition.first_time or 0) + shown / rate
        found.append({"name": name, "time": rounded(time, 9), "values": rounded(values[shown], 5)})
    return found
