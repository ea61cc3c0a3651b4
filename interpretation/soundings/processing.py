"""Processing raw records, and keeping the soundings that come out."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from django.db import transaction
from django.utils import timezone

from compute import InputError
from compute.constants import Document
from compute.data.names import tidy
from compute.data.records import SERIES, TRANSIENTS
from compute.data.soundings import Measurement
from compute.errors import validate
from compute.formats.collecting import digest
from compute.formats.findings import Found
from compute.formats.options import Instrument
from compute.kinds.base import Kind
from compute.kinds.mt_process import MT_PROCESS
from compute.kinds.tem_process import TEM_MERGE, TEM_PROCESS
from compute.methods.capabilities import GATES
from compute.methods.documents import from_document
from compute.results.base import ComputedDataset
from compute.results.processing import CalibrationResult, WithDatasets
from compute.wording import counted
from interpretation.datasets import importing, presets, selection
from interpretation.datasets.methods import PRESENTATIONS
from interpretation.datasets.recordings import of_scope
from interpretation.datasets.selection import Scope
from interpretation.models import Dataset, Preset, Profile, Run, State, Station, Survey, User
from interpretation.runs import starting
from interpretation.soundings.products import Product, product_of


@dataclass(frozen=True)
class Source:
    """What a sounding can be made from: raw recordings, or else datasets of gated segments."""

    label: str
    kind: Kind
    is_raw: bool


SOURCES = {  # By the method of the recordings or datasets.
    TRANSIENTS: Source("Transients", TEM_PROCESS, is_raw=True),
    SERIES: Source("Time series", MT_PROCESS, is_raw=True),
    **{
        method: Source(PRESENTATIONS[method].segments_label, TEM_MERGE, is_raw=False)
        for method in GATES.methods()
    },
}


def process(scope: Scope, user: User, method: str, settings: Document) -> Run:
    """Apply a recipe to the records of a station or a profile, or merge their gated segments.

    `method` is a key of `SOURCES`, and `settings` are those of its kind.
    """
    source = SOURCES[method]
    inputs: list[Any]
    if not source.is_raw:
        inputs = list(selection.datasets_of(scope).filter(method=method).select_related("station"))
    else:
        inputs = list(of_scope(scope).filter(method=method))
    if not inputs:
        raise InputError(f"{scope} has no such records.")
    if method == SERIES:
        settings = {"remote": ""} | settings
        inputs += (
            of_scope(scope.home)
            .filter(name=settings["remote"])
            .exclude(pk__in=[record.pk for record in inputs])
        )
    profile = scope if isinstance(scope, Profile) else None
    return starting.start(scope.home, user, source.kind.name, settings, inputs, profile)


@transaction.atomic
def save(run: Run, user: User, stations: Iterable[Station] = ()) -> list[Dataset]:
    """Make a run's outcome ordinary datasets. Those that they replace can be restored."""
    if product_of(run) is not Product.SOUNDINGS or run.state != State.DONE:
        raise InputError(f"Run {run.pk} has no soundings to save.")
    Survey.objects.select_for_update(no_key=True).get(pk=run.survey_id)
    parts = run.parts.filter(state=State.DONE, station__deleted_at=None).select_related("station")
    wanted, entries, recipes = {station.pk for station in stations}, [], []
    for part in parts.defer("outline"):
        if wanted and part.station_id not in wanted:
            continue
        part.station = part.station or _station_named(run.survey, run.settings["station"])
        soundings = _soundings(WithDatasets.load(part.result).datasets)
        present = part.station.datasets.alive()
        names = sorted(part.recordings.values_list("name", flat=True))
        fingerprints = list(map(digest, soundings))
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


def _soundings(datasets: Iterable[ComputedDataset]) -> list[Measurement]:
    return [from_document(dataset.dump()) for dataset in datasets]


def _station_named(survey: Survey, name: str) -> Station:
    name = tidy(name) or "Station"
    known = (
        station for station in survey.stations.alive() if station.name.casefold() == name.casefold()
    )
    return next(known, None) or Station.objects.create(survey=survey, name=name)


def is_saved(datasets: Iterable[ComputedDataset], station: Station) -> bool:
    """Return whether the station has each of the soundings that a run has made."""
    fingerprints = set(map(digest, _soundings(datasets)))
    return station.datasets.alive().filter(digest__in=fingerprints).count() >= len(fingerprints)


def keep_calibration(run: Run, user: User, name: str) -> Preset:
    """Put what a calibration found into a preset, beside what that holds already."""
    if product_of(run) is not Product.CALIBRATION or run.state != State.DONE:
        raise InputError(f"Run {run.pk} is no finished calibration.")
    before = user.presets.filter(name=tidy(name)).values_list("options", flat=True).first() or {}
    found = CalibrationResult.load(run.result).calibration.model_dump(exclude_unset=True)
    return presets.save_preset(user, name, validate(Instrument, before | found, "the preset"))
