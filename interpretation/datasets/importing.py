"""Importing files: read them all, then store all or nothing."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from django.core.files.uploadedfile import SimpleUploadedFile, UploadedFile
from django.db import transaction

from compute.data.soundings import Sounding
from compute.formats.batch import Progress, read_batch
from compute.formats.collecting import Batch, Known, borehole_digest, digest
from compute.formats.findings import Found
from compute.formats.options import ImportOptions
from compute.formats.tables.reading import ColumnMapping
from compute.methods import method_of
from compute.methods.documents import to_document
from compute.methods.masking import default_masks
from compute.wording import counted, listed
from interpretation.common.history import Watch
from interpretation.datasets import borehole_logs, presets
from interpretation.datasets.import_progress import reporting
from interpretation.datasets.moves import Move, moves_to, warning_about
from interpretation.models import (
    Borehole,
    Dataset,
    Place,
    Revision,
    Sample,
    SourceFile,
    Station,
    Survey,
    User,
)
from interpretation.surveys import lines, places, profiles

Entry = tuple[Station | Sample, Found, int | None]


@dataclass(frozen=True)
class Stored:
    """The new datasets, the boreholes that gained data, and how many records were placed."""

    datasets: Sequence[Dataset] = ()
    boreholes: Sequence[Borehole] = ()
    placed: int = 0

    def __str__(self) -> str:
        added = {"dataset": len(self.datasets), "borehole": len(self.boreholes)}
        words = [counted(count, noun) for noun, count in added.items() if count]
        return listed(words) or counted(self.placed, "position")


def pasted(text: str) -> list[UploadedFile]:
    """Return cells from a spreadsheet as a file, if there are any."""
    return [SimpleUploadedFile("Pasted table.txt", text.encode())] if text.strip() else []


def read(
    survey: Survey,
    user: User,
    files: Iterable[UploadedFile],
    options: ImportOptions,
    mappings: Mapping[str, ColumnMapping] | None = None,
) -> Batch:
    """Return what importing these files into the survey would add. Nothing is stored."""
    holes = list(survey.boreholes.alive().defer("logs"))
    known = Known(
        {station.name: station.position for station in survey.stations.alive()},
        _digests(survey),
        {hole.name: hole.position for hole in holes},
        frozenset(hole.name for hole in holes if hole.intervals),
        presets.mappings_of(user) | dict(mappings or {}),
        _files(survey),
        partial(_soundings_at, survey),
    )
    with reporting(survey, user, "reading") as progress:
        batch = read_batch(
            ((file.name or "file", file) for file in files), options, known, progress
        )
    # This also refuses now what could not be stored later.
    settled = places.settle(survey, _placements(batch))[1]
    if found := moves_to(survey, settled):
        batch.warnings.insert(0, warning_about(survey, found))
    batch.warnings.extend(lines.forecast(survey, settled))
    return batch


def moves(survey: Survey, batch: Batch) -> list[Move]:
    """Return the stations and boreholes whose known positions the batch would replace."""
    return moves_to(survey, places.settle(survey, _placements(batch))[1])


@transaction.atomic
def store(survey: Survey, user: User, batch: Batch) -> Stored:
    """Store a batch, and propose profiles for it."""
    survey = Survey.objects.select_for_update(no_key=True).get(pk=survey.pk)
    # Another request may have stored the same data since the batch was read.
    present = _digests(survey)
    fresh = [found for found in batch.soundings if found.digest not in present]
    records = [
        (hole, file) for hole, file in batch.boreholes if borehole_digest(hole) not in present
    ]
    presets.remember(user, batch.tables)
    watch = Watch()
    if batch.positions:
        watch.add(survey.stations.alive())
    touched = {name.casefold() for name in batch.collars}
    names = survey.boreholes.alive().values_list("pk", "name")
    watch.add(survey.boreholes.filter(pk__in=[pk for pk, n in names if n.casefold() in touched]))
    by_name, placed = _place(survey, batch)
    if not (fresh or records or placed):
        return Stored()

    sources = {
        name: SourceFile.objects.create(
            survey=survey, name=name, content=content, uploaded_by=user
        ).pk
        for name, content in batch.files.items()
    }
    entries = []
    for found in fresh:
        model = Sample if method_of(found.sounding).owner == "sample" else Station
        key = (model, found.sounding.station.casefold())
        if key not in by_name:
            by_name[key] = model.objects.create(survey=survey, name=found.sounding.station)
        entries.append((by_name[key], found, sources[found.file]))
    holes: dict[Borehole, None] = {}
    for record, file in records:
        hole = by_name[Borehole, record.name.casefold()]
        borehole_logs.add_record(hole, record)
        hole.version += 1
        hole.save()
        hole.sources.add(sources[file])
        holes[hole] = None

    with reporting(survey, user, "storing") as progress:
        stored = Stored(add_datasets(user, entries, progress), list(holes), placed)
    if batch.positions:
        profiles.propose(survey)
    watch.store(survey.record(user, f"imported {stored} from {counted(len(sources), 'file')}"))
    return stored


def add_datasets(
    user: User, entries: Sequence[Entry], progress: Progress = lambda done, total: None
) -> list[Dataset]:
    """Store measurements, each with its station or sample and its file, under default masks."""
    datasets: list[Dataset] = []
    for start in range(0, len(entries), 200):
        progress(start, len(entries))
        datasets += _add_few(user, entries[start : start + 200])
    return datasets


def _add_few(user: User, entries: Sequence[Entry]) -> list[Dataset]:
    datasets, revisions = [], []
    for owner, found, source in entries:
        measurement = found.sounding
        masks = measurement.masks or default_masks(measurement)
        dataset = Dataset(
            survey_id=owner.survey_id,
            station=owner if isinstance(owner, Station) else None,
            sample=owner if isinstance(owner, Sample) else None,
            method=measurement.method,
            label=measurement.label,
            measured=to_document(replace(measurement, masks=None)),
            points=len(measurement),
            digest=found.digest or digest(measurement),
            source_id=source,
        )
        dataset.note_span(replace(measurement, masks=masks))
        datasets.append(dataset)
        revisions.append(Revision(dataset=dataset, masks=masks, author=user, note="added the data"))
    Dataset.objects.bulk_create(datasets)
    for revision in Revision.objects.bulk_create(revisions):
        revision.dataset.revision = revision
    Dataset.objects.bulk_update(datasets, ["revision"])
    for dataset in datasets:
        # Thousands of documents would fill the memory. They load again when asked for.
        del dataset.measured
        dataset._state.fields_cache.pop("revision")
    return datasets


def _placements(batch: Batch) -> places.Placements:
    groups: dict[type[Place], Any] = {Station: batch.positions, Borehole: batch.collars}
    return {(model, name): at for model, named in groups.items() for name, at in named.items()}


def _place(survey: Survey, batch: Batch) -> tuple[dict[tuple[type[Place], str], Any], int]:
    """Create or move stations and boreholes. Return all places by name, and how many changed."""
    settled = places.adopt(survey, _placements(batch))
    existing = (
        survey.stations.alive(),
        survey.samples.alive(),
        survey.boreholes.alive().defer("logs"),
    )
    by_name: dict[tuple[type[Place], str], Any] = {
        (type(record), record.name.casefold()): record for group in existing for record in group
    }
    changed = 0
    for (model, name), position in settled.items():
        fields = {"survey": survey, "name": name}
        record = by_name.setdefault((model, name.casefold()), model(**fields))
        before = record.position
        places.move(record, position)
        if record.pk is None or record.position != before:
            changed += 1
            record.version += 1
            record.save()
    return by_name, changed


def _digests(survey: Survey) -> dict[str, str]:
    rows = survey.datasets.alive().values_list("digest", "source__name")
    known = {
        fingerprint: f"this survey ({name})" if name else "this survey"
        for fingerprint, name in rows
    }
    for name, digests in survey.boreholes.alive().values_list("name", "digests"):
        known |= dict.fromkeys(digests, f"this survey ({name})")
    return known


def _files(survey: Survey) -> dict[str, list[str]]:
    """Return the names of each station's files, by the station's name."""
    datasets = survey.datasets.alive().exclude(station=None).exclude(source=None)
    files: dict[str, list[str]] = {}
    for station, file in datasets.values_list("station__name", "source__name"):
        files.setdefault(station, []).append(file)
    return files


def _soundings_at(survey: Survey, station: str) -> list[Sounding]:
    datasets = survey.datasets.alive().filter(station__name=station).select_related("revision")
    return [dataset.sounding() for dataset in datasets]
