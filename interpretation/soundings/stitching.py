"""The stitched section of a profile: 1D models side by side, hung from their elevations."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from compute.constants import Floats
from compute.wording import counted, length, listed, rounded
from interpretation.datasets import selection
from interpretation.datasets.selection import datasets_of
from interpretation.models import CurrentModel, Profile, ProfileStation, Run, Station, Survey
from interpretation.soundings import station_models
from interpretation.soundings.doubts import ColumnModel, Verdicts, is_poor
from interpretation.soundings.station_models import Solution
from interpretation.surveys import profiles


@dataclass(frozen=True)
class Column:
    """A station's place on the section. It spans `left` to `right`, in m."""

    station: Station
    distance: float
    offset: float
    left: float
    right: float
    elevation: float
    solution: ColumnModel | None

    def cells(self, lowest: float) -> Floats:
        """Return top elevation, base elevation and resistivity of each layer above `lowest`."""
        if not self.solution:
            return np.zeros((0, 3))
        earth = self.solution.earth
        tops = self.elevation - earth.tops
        bases = np.maximum(np.append(tops[1:], lowest), lowest)
        return np.array([tops, bases, earth.resistivity]).T[tops > lowest]


@dataclass(frozen=True)
class Stitched:
    """A 2D section also has `blocks`: narrower columns, drawn in place of the stations'."""

    profile: Profile
    method: str
    columns: list[Column]
    blocks: list[Column] = field(default_factory=list)

    @property
    def painted(self) -> list[tuple[Column, ColumnModel]]:
        """The columns that are drawn in colour."""
        return [
            (column, column.solution) for column in self.blocks or self.columns if column.solution
        ]

    @property
    def solved(self) -> list[tuple[Column, ColumnModel]]:
        """The stations that have a model."""
        return [(column, column.solution) for column in self.columns if column.solution]

    @property
    def inverted_in_1d(self) -> list[tuple[Column, Solution]]:
        """The columns with a station's own result, which says more than a slice does."""
        return [(column, model) for column, model in self.solved if isinstance(model, Solution)]

    @property
    def compass_ends(self) -> tuple[str, str]:
        return profiles.compass_ends(self.profile)

    @property
    def span(self) -> tuple[float, float]:
        """The distances of the left and the right edge, in m."""
        return self.columns[0].left, self.columns[-1].right

    @property
    def natural_depth(self) -> float:
        """A round depth a little below what most stations see, unless that dwarfs the line."""
        reach = np.percentile([solution.depth for _, solution in self.usable or self.solved], 75)
        in_proportion = np.inf if self.profile.by_order else (self.span[1] - self.span[0]) / 2
        depth = np.clip(in_proportion, reach / 4, 1.15 * reach)
        if self.blocks:  # MT may see far below all that varies.
            earths = [solution.earth for _, solution in self.painted]
            steps = np.cumsum(sum(np.diff(np.log(earth.resistivity)) ** 2 for earth in earths))
            varied = earths[0].tops[1:][np.searchsorted(steps, 0.95 * steps[-1])]
            deepest = min(depth, in_proportion)
            depth = np.clip(2 * varied, deepest / 8, deepest)
        return float(rounded(max(depth, 1.0), 2))

    def lowest(self, depth: float) -> float:
        """Return the elevation that lies `depth` below the typical station, and below all."""
        elevations = [column.elevation for column in self.columns]
        return float(min(np.median(elevations) - depth, min(elevations) - depth / 2))

    @property
    def out_of_date(self) -> list[Station]:
        return [column.station for column, solution in self.solved if solution.out_of_date]

    @property
    def usable(self) -> list[tuple[Column, ColumnModel]]:
        """The stations whose models are not poor, so that something may be built on them."""
        return [(column, model) for column, model in self.solved if not is_poor(model)]

    @property
    def poor(self) -> list[Station]:
        return [column.station for column, model in self.solved if is_poor(model)]

    @cached_property
    def verdicts(self) -> Verdicts:
        return Verdicts.of((column.station.name, model) for column, model in self.solved)

    @property
    def sentence(self) -> str:
        """How far to trust the section, for a geologist."""
        solved, poor = self.solved, [station.name for station in self.poor]
        if set(self.verdicts.levels) == {"good"}:
            words = ["The models are good at every station."]
        else:
            words = [f"{counted(len(solved), 'station')}: {self.verdicts.tally}."]
        if len(poor) > len(solved) / 2:
            words.append("Do not interpret this section: its cross-hatched ground may be wrong.")
        else:
            if poor:
                words.append(f"Do not use the cross-hatched ground under {listed(poor)}.")
            reach = np.median([solution.depth for _, solution in self.usable])
            words.append(f"The data see down to about {length(reach)}; what lies deeper is faded.")
        if missing := [column.station.name for column in self.columns if not column.solution]:
            words.append(f"There is no model of {listed(missing)}.")
        if any(column.station.elevation is None for column in self.columns):
            words.append("Missing elevations are interpolated, or taken as zero.")
        return " ".join(words)


def last_inverted(profile: Profile) -> str | None:
    """Return the method to open a profile with."""
    models = CurrentModel.objects.alive().filter(station__profiles=profile)
    return models.order_by("-part").values_list("method", flat=True).first()


def current(profile: Profile, method: selection.Method | None) -> Stitched:
    """Return the section through the current models of the stations that have this method."""
    if method is None:
        bare = profile.stops.filter(station__deleted_at=None).select_related("station")
        return Stitched(profile, "", columns_of(list(bare), {}))
    stations = selection.select(datasets_of(profile), method).values("station")
    stops = list(profile.stops.filter(station__in=stations).select_related("station"))
    solutions = station_models.current([stop.station for stop in stops], method.key)
    return Stitched(profile, method.key, columns_of(stops, solutions))


def of_survey(survey: Survey, method: selection.Method) -> dict[int, Stitched]:
    """Return the current section of each profile that has this method, by profile id."""
    stations = selection.select(datasets_of(survey), method).values("station")
    solutions = station_models.current(Station.objects.filter(pk__in=stations), method.key)
    lines = survey.profiles.alive().in_bulk()
    stops: dict[int, list[ProfileStation]] = {}
    every = ProfileStation.objects.filter(profile__in=lines, station__in=stations)
    for stop in every.select_related("station"):
        stops.setdefault(stop.profile_id, []).append(stop)
    return {
        pk: Stitched(lines[pk], method.key, columns_of(own, solutions)) for pk, own in stops.items()
    }


def of_run(run: Run, profile: Profile | None) -> Stitched | None:
    """Return the section through a run's own models, if any of them lie on the profile."""
    if profile is None:
        return None
    stops = profile.stops.filter(station__parts__run=run, station__deleted_at=None)
    columns = columns_of(list(stops.select_related("station")), station_models.of_run(run))
    section = Stitched(profile, run.method, columns)
    return section if section.solved else None


def columns_of(stops: list[ProfileStation], solutions: Mapping[int, Solution]) -> list[Column]:
    """Place each stop, in their order along the profile, with its model by station id."""
    if not stops:
        return []
    distance = np.array([stop.distance for stop in stops])
    gaps = np.diff(distance)
    spacing = np.median(gaps[gaps > 0.1 * gaps.mean()]) if gaps.any() else 1.0
    # Columns meet halfway, but do not paint over a long stretch without data.
    half = np.concatenate([[spacing / 2], np.minimum(gaps / 2, 2 * spacing), [spacing / 2]])
    elevation = np.array([stop.station.elevation for stop in stops], float)
    known = np.isfinite(elevation)
    filled = np.interp(distance, distance[known], elevation[known]) if known.any() else 0.0
    elevation = np.where(known, elevation, filled)
    return [
        Column(
            stop.station,
            stop.distance,
            stop.offset,
            float(stop.distance - half[index]),
            float(stop.distance + half[index + 1]),
            float(elevation[index]),
            solutions.get(stop.station_id),
        )
        for index, stop in enumerate(stops)
    ]
