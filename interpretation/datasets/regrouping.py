"""Moving datasets between stations: splitting a station, and merging two."""

from collections.abc import Sequence

from django.db import transaction
from django.db.models import F
from django.utils import timezone

from compute import InputError
from compute.data.names import tidy
from compute.data.positions import Position
from compute.wording import counted
from interpretation.common.history import Watch
from interpretation.models import Dataset, Station, Survey, Thread, User
from interpretation.surveys import places, profiles


@transaction.atomic
def split(
    station: Station, user: User, datasets: Sequence[Dataset], name: str, same_place: bool = False
) -> Station:
    """Move some of a station's datasets to the station of that name, which is made if need be.

    A new station has no position, unless it lies at the `same_place`.
    """
    survey = _locked_survey(station)
    ids = {dataset.pk for dataset in datasets}
    own = set(station.datasets.alive().values_list("pk", flat=True))
    if not ids or ids - own:
        raise InputError(f"Choose the datasets to move from among those of {station}.")
    if ids == own and not station.recordings.alive().exists():
        raise InputError(f"That would leave {station} without data. Rename or merge it instead.")
    name = tidy(name)
    stations = survey.stations.alive()
    target = next((other for other in stations if other.name.casefold() == name.casefold()), None)
    if target == station:
        raise InputError(f"The datasets are at {station} already. Give another name.")
    if target is None:
        target = Station(survey=survey, name=name)
        places.check_name_is_free(target)
        places.move(target, station.position if same_place else Position())
        target.save()
    watch = Watch(Dataset.objects.filter(pk__in=ids))
    _move(list(ids), station, target)
    profiles.propose(survey)
    text = f"moved {counted(len(ids), 'dataset')} from {station} to {target}"
    watch.store(survey.record(user, text, target.get_absolute_url()))
    return target


@transaction.atomic
def merge(station: Station, user: User, into: Station) -> Station:
    """Give all that a station has to another one, and hide it."""
    survey = _locked_survey(station, into)
    if into == station:
        raise InputError("A station cannot be merged with itself.")
    datasets = station.datasets.all()  # Deleted ones too, so that they can still be restored.
    lines = list(station.profiles.alive().filter(proposed=False))
    watch = Watch(datasets, into, *lines)
    places.move(into, station.position.overlaid(into.position))
    into.version += 1
    into.save()
    station.recordings.update(station=into)
    _move(list(datasets.values_list("pk", flat=True)), station, into)
    for profile in lines:
        profiles.measure(profile, {*profile.stations.all(), into})
    profiles.propose(survey)
    watch.store(survey.record(user, f"merged {station} into {into}", into.get_absolute_url()))
    return into


def move_back(dataset: Dataset, station_id: int) -> None:
    """Return a dataset to an earlier station, which is restored if it was hidden."""
    target = dataset.survey.stations.filter(pk=station_id).first()
    if target is None:
        raise InputError(f"The {dataset} cannot go to that station.")
    if target.deleted_at:
        places.check_name_is_free(target)
        dataset.survey.stations.filter(pk=target.pk).update(deleted_at=None)
    _move([dataset.pk], Station.objects.get(datasets=dataset.pk), target)


def _locked_survey(*stations: Station) -> Survey:
    """Lock the survey as an import does, and read the stations as they are by then."""
    survey = Survey.objects.select_for_update(no_key=True).get(pk=stations[0].survey_id)
    for station in stations:
        station.refresh_from_db()
        if station.deleted_at:
            raise InputError(f"{station} has just been deleted or merged.")
    return survey


def _move(datasets: Sequence[int], source: Station, target: Station) -> None:
    """Move datasets. A station that is left with nothing is hidden, and hands on its comments."""
    Dataset.objects.filter(pk__in=datasets).update(station=target, version=F("version") + 1)
    Station.objects.filter(pk__in=[source.pk, target.pk]).touch()
    if source.datasets.exists() or source.recordings.exists():
        # Its other models are out of date, and can be run again. These could not.
        methods = set(source.datasets.alive().values_list("method", flat=True))
        for model in source.current_models.all():
            if not methods.issuperset(model.method.split("+")):
                model.delete()
    else:
        Thread.objects.filter(subject="station", subject_id=source.pk).update(subject_id=target.pk)
        Station.objects.filter(pk=source.pk).update(deleted_at=timezone.now())
