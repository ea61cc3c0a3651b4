"""What an export covers."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

from django.db.models import QuerySet

from compute import InputError
from compute.data.names import loose_key
from compute.data.soundings import Measurement
from compute.methods.capabilities import (
    Capability,
    Data,
)
from compute.methods.documents import from_document
from compute.schema import Schema, setting
from interpretation.datasets import selection
from interpretation.datasets.selection import datasets_of
from interpretation.geology.sections import Backdrop
from interpretation.models import Borehole, CurrentModel, Dataset, Profile, Section, Station, Survey
from interpretation.soundings import station_models, stitching
from interpretation.soundings.station_models import Solution
from interpretation.soundings.stitching import Stitched
from interpretation.surveys.tracks import Track

Scope = Survey | Profile | Station | Section


class ExportOptions(Schema):
    method: str = setting("", "Method", "Whose models a profile's section shows.", max_length=50)
    masked: Literal["keep", "omit"] = setting("keep", "Masked values", "In EDI files.")


@dataclass(frozen=True)
class Selection:
    scope: Scope
    options: ExportOptions

    @cached_property
    def survey(self) -> Survey:
        return self.scope.home

    @property
    def note(self) -> str:
        return "Synthetic data." if self.survey.synthetic else ""

    @cached_property
    def stations(self) -> list[Station]:
        if isinstance(self.scope, Survey):
            return sorted(self.scope.stations.alive(), key=lambda station: loose_key(station.name))
        if isinstance(self.scope, Profile):
            stops = self.scope.stops.filter(station__deleted_at=None).select_related("station")
            return [stop.station for stop in stops]
        return [self.scope] if isinstance(self.scope, Station) else []

    @property
    def profiles(self) -> list[Profile]:
        if isinstance(self.scope, Survey):
            return list(self.scope.profiles.alive())
        return [self.scope] if isinstance(self.scope, Profile) else []

    @cached_property
    def boreholes(self) -> list[Borehole]:
        if isinstance(self.scope, Station):
            return []
        holes = list(self.survey.boreholes.alive())
        if isinstance(self.scope, Survey):
            return holes
        return [projected.borehole for projected in Track(self.profile).project(holes)]

    @property
    def profile(self) -> Profile:
        assert isinstance(self.scope, Profile | Section)
        return self.scope.profile if isinstance(self.scope, Section) else self.scope

    @property
    def datasets(self) -> QuerySet[Dataset]:
        if isinstance(self.scope, Section):
            return Dataset.objects.none()
        return (
            self.scope.datasets.alive()
            if isinstance(self.scope, Survey)
            else datasets_of(self.scope)
        )

    @cached_property
    def methods(self) -> set[str]:
        return set(self.datasets.order_by().values_list("method", flat=True).distinct())

    def measurements(self, method: str) -> Iterator[tuple[Dataset, Measurement]]:
        """Yield the datasets of a method as they stand, in the order of the stations."""
        order = {station.pk: index for index, station in enumerate(self.stations)}
        datasets = self.datasets.filter(method=method)
        keys = sorted(
            datasets.values_list("station", "pk"), key=lambda row: (order.get(row[0], 0), row[1])
        )
        for start in range(0, len(keys), 200):
            ids = [pk for _, pk in keys[start : start + 200]]
            found = Dataset.objects.select_related("revision", "station", "sample").in_bulk(ids)
            for dataset in (found[pk] for pk in ids):
                yield (
                    dataset,
                    replace(from_document(dataset.document()), station=dataset.owner.name),
                )

    def having(self, capability: Capability[Data]) -> Iterator[tuple[Dataset, Data]]:
        """Yield the datasets of the methods with a capability, as `measurements` does."""
        for method in capability.methods():
            for dataset, measurement in self.measurements(method):
                assert capability.held_by(measurement)
                yield dataset, measurement

    @cached_property
    def models(self) -> list[tuple[Station, Solution]]:
        """The stations' current models, method by method."""
        current = CurrentModel.objects.filter(station__survey=self.survey)
        found = []
        for method in sorted(set(current.values_list("method", flat=True))):
            solutions = station_models.current(self.stations, method)
            found += [
                (station, solution)
                for station in self.stations
                if (solution := solutions.get(station.pk)) and solution.part.method == method
            ]
        return found

    @cached_property
    def stitched(self) -> Stitched | None:
        """The models of a profile, or those behind a section."""
        if isinstance(self.scope, Section):
            return Backdrop.of(self.scope.latest).stitched(self.profile)
        if not isinstance(self.scope, Profile):
            return None
        wanted = self.options.method.replace(" ", "+")
        method = selection.choose(
            selection.offered(self.datasets), wanted or stitching.last_inverted(self.scope)
        )
        if wanted and (method is None or method.key != wanted):
            raise InputError(f"{self.scope} has no {wanted} data.")
        return stitching.current(self.scope, method)
