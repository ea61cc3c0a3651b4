"""What an import would do to the positions that a survey already has."""

from collections.abc import Sequence
from dataclasses import dataclass

from compute.data.names import loose_key
from compute.data.positions import Position
from compute.wording import length, listed
from interpretation.models import Borehole, Place, ProfileStation, Section, Station, Survey
from interpretation.surveys.places import POSITION_FIELDS, Placements

_SMALLEST = 0.01  # m; less than this is the rounding of a conversion.
_MAX_PROFILES = 10  # That the warning names.


@dataclass(frozen=True)
class Move:
    """A change of position. Each length is in m, and None where there is none to compare with.

    `distance` is on the map, `rise` in elevation, and `along` in the distance along its line.
    `regridded` tells that it leaves a local grid, so that no distance can be given.
    """

    kind: str
    name: str
    before: Position
    after: Position
    distance: float | None
    rise: float | None
    along: float | None
    regridded: bool

    @property
    def size(self) -> float:
        return max(abs(step or 0.0) for step in (self.distance, self.rise, self.along))

    @property
    def is_horizontal(self) -> bool:
        """Whether it changes more than the elevation, and so may change distances on a profile."""
        return self.regridded or max(abs(self.distance or 0), abs(self.along or 0)) >= _SMALLEST

    @property
    def words(self) -> str:
        words = ["out of its local grid"] if self.regridded else []
        for step, forwards, backwards in (
            (self.distance, "on the map", ""),
            (self.rise, "up", "down"),
            (self.along, "forwards along its line", "back along its line"),
        ):
            if step and abs(step) >= _SMALLEST:
                words.append(f"{length(abs(step), 3)} {forwards if step > 0 else backwards}")
        return listed(words)


def moves_to(survey: Survey, settled: Placements) -> list[Move]:
    """Return the moves to positions in the survey's system, the largest first."""
    present: dict[tuple[type[Place], str], Place] = {
        (model, record.name.casefold()): record
        for model in (Station, Borehole)
        for record in model.objects.alive().filter(survey=survey).only("name", *_fields(model))
    }
    found = []
    for (model, name), after in settled.items():
        if record := present.get((model, name.casefold())):
            before = record.position
            regridded = before.on_map and before.latitude is None and after.latitude is not None
            move = Move(
                str(model._meta.model_name),
                record.name,
                before,
                after,
                None if regridded else before.distance_to(after),
                _step(before.elevation, after.elevation),
                _step(before.distance, after.distance),
                regridded,
            )
            if move.words:
                found.append(move)
    return sorted(found, key=lambda move: -move.size)


def warning_about(survey: Survey, moves: Sequence[Move]) -> str:
    """Name the largest moves, and the profiles whose drawn sections they would distort."""
    named = listed([f"{move.name} ({move.words})" for move in moves])
    sentences = [f"This import moves {named}."]
    if profiles := _drawn_profiles(survey, moves):
        which = "that profile" if len(profiles) == 1 else "those profiles"
        sentences.append(
            f"The sections drawn on {listed(profiles, _MAX_PROFILES)} follow their stations, so "
            f"they can be badly distorted, and {which} can even turn round."
        )
    return " ".join([*sentences, "The survey's activity can revert that."])


def _drawn_profiles(survey: Survey, moves: Sequence[Move]) -> list[str]:
    """Return the names of the profiles that have a section, and a station that moves sideways."""
    moved = {
        move.name for move in moves if move.kind == Station._meta.model_name and move.is_horizontal
    }
    drawn = Section.objects.alive().filter(profile__survey=survey).values("profile")
    stops = ProfileStation.objects.filter(profile__in=drawn, station__deleted_at=None)
    names = stops.values_list("profile__name", "station__name")
    return sorted({profile for profile, station in names if station in moved}, key=loose_key)


def _fields(model: type) -> tuple[str, ...]:
    return (*POSITION_FIELDS, "line") if model is Station else POSITION_FIELDS


def _step(before: float | None, after: float | None) -> float | None:
    return None if before is None or after is None else after - before
