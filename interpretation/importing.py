"""Importing files: read them all, then store all or nothing."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np
from django.core.files.uploadedfile import UploadedFile
from django.db import transaction

from compute.data.documents import to_document
from compute.data.masking import default_masks
from compute.data.soundings import Sounding
from compute.formats.batch import Batch, Known, digest, read_batch
from compute.formats.findings import ImportOptions
from interpretation import profiles, stations
from interpretation.models import Dataset, Revision, SourceFile, Station, Survey, User
from interpretation.wording import counted


def read(survey: Survey, files: Iterable[UploadedFile], options: ImportOptions) -> Batch:
    """Return what importing these files into the survey would add. Nothing is stored."""
    known = Known(
        {station.name: station.position for station in survey.stations.alive()},
        _digests(survey),
    )
    batch = read_batch(((file.name or "file", file) for file in files), options, known)
    stations.settle(survey, batch.positions)  # Refuses now what could not be stored later.
    return batch


@transaction.atomic
def store(survey: Survey, user: User, batch: Batch) -> list[Dataset]:
    """Store a batch, propose profiles for it, and return the new datasets."""
    survey = Survey.objects.select_for_update().get(pk=survey.pk)
    # Another request may have stored the same data since the batch was read.
    present = _digests(survey)
    fresh = [found for found in batch.soundings if digest(found.sounding) not in present]
    survey.crs, places = stations.settle(survey, batch.positions)
    survey.save(update_fields=["crs"])

    by_name = {station.name: station for station in survey.stations.alive()}
    moved = 0
    for name, place in places.items():
        station = by_name.setdefault(name, Station(survey=survey, name=name))
        before = station.position
        stations.move(station, place)
        if station.pk is None or station.position != before:
            moved += 1
            station.save()
    if not (fresh or moved):
        return []

    sources = {
        name: SourceFile.objects.create(
            survey=survey, name=name, content=content, uploaded_by=user
        ).pk
        for name, content in batch.files.items()
    }
    datasets = add_datasets(
        user, [(by_name[f.sounding.station], f.sounding, sources[f.file]) for f in fresh]
    )
    profiles.propose(survey)
    what = (
        counted(len(fresh), "dataset") if fresh else f"the positions of {counted(moved, 'station')}"
    )
    survey.record(user, f"imported {what} from {counted(len(sources), 'file')}")
    return datasets


def add_datasets(
    user: User, entries: Sequence[tuple[Station, Sounding, int | None]]
) -> list[Dataset]:
    """Store soundings, each with its station and source file, under their default masks."""
    datasets, revisions = [], []
    for station, sounding, source in entries:
        masks = default_masks(sounding)
        _, resistivity = replace(sounding, masks=masks).pseudo_depths()
        resistivity = resistivity[np.isfinite(resistivity)]
        lowest, highest = np.percentile(resistivity, [5, 90]) if len(resistivity) else (None, None)
        dataset = Dataset(
            station=station,
            method=sounding.method,
            label=sounding.label,
            measured=to_document(sounding),
            digest=digest(sounding),
            source_id=source,
            lowest_resistivity=lowest,
            highest_resistivity=highest,
        )
        datasets.append(dataset)
        revisions.append(Revision(dataset=dataset, masks=masks, author=user, note="added the data"))
    Dataset.objects.bulk_create(datasets, batch_size=200)
    for revision in Revision.objects.bulk_create(revisions, batch_size=200):
        revision.dataset.revision = revision
    Dataset.objects.bulk_update(datasets, ["revision"], batch_size=200)
    return datasets


def _digests(survey: Survey) -> dict[str, str]:
    rows = (
        Dataset.objects.alive().filter(station__survey=survey).values_list("digest", "source__name")
    )
    return {
        fingerprint: f"this survey ({name})" if name else "this survey"
        for fingerprint, name in rows
    }
