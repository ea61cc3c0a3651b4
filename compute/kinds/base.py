"""What a kind of run declares. Forms, the API, the command line and the docs all read this."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

from compute.constants import Document
from compute.data.positions import Position
from compute.errors import InputError, validate
from compute.parts import Outcome, Part, Progress
from compute.results.base import Result, Unit
from compute.results.one_d import InvertedStation
from compute.schema import Schema

QUEUES = ("quick", "long")  # In the order in which a worker looks at them.


@dataclass(frozen=True)
class Limits:
    """Where a kind's parts wait on a server, and what one of them may take."""

    queue: Literal["quick", "long"] = "quick"
    seconds: float = 300
    megabytes: float = 2000


@dataclass(frozen=True)
class Together:
    """For settings under which the parts depend on each other: one call gives all outcomes."""

    wanted: Callable[[Any], bool]
    compute: Callable[[Any, Sequence[Sequence[Any]], Progress], list[Outcome]]
    limits: Limits


@dataclass(frozen=True)
class Placed:
    """A part's result, or its outline, and where its station lies."""

    result: Document
    position: Position


def _single_part(stations: Sequence[str]) -> list[Part]:
    return [Part("", tuple(range(len(stations))))]


def _single_result(outcomes: Sequence[Outcome]) -> Document:
    if outcomes[0].result is None:
        raise InputError(outcomes[0].error)
    return outcomes[0].result


@dataclass(frozen=True)
class Kind:
    """A computation that users can start.

    Attributes
    ----------
    methods : tuple of str
        The methods of the datasets that it takes. Empty if it takes none.
    result : type
        The model of a run's result.
    compute : callable
        A pure function of the settings, one part's datasets and a progress callback. It returns
        JSON, so one that builds a model is wrapped in `dumping`.
    part_result : type, optional
        The model of what `compute` returns, and of its outline, if that is not `result`.
    draft : type, optional
        The model of the drafts that `compute` reports while it runs, if it does.
    units : callable
        Takes the settings as JSON. Returns, by pattern of key, the units in the result that depend
        on them.
    split : callable
        Makes the parts from the name of each dataset's station or sample.
    merge : callable
        Makes the result from the parts' outcomes. Raises `InputError` if there is none.
    review : callable, optional
        Looks at all parts that have a result, before the merge. Takes them, and other stations'
        results that they may be compared with. Returns for each part the keys of its result that
        change, mostly none. An outline must serve it as well as a result.
    excess : callable
        Takes the settings and a part's number of points. Names the limit that they would pass
        on a server, if any.
    screen : callable
        Takes the settings and a part's datasets, and quickly raises `InputError` if they cannot
        give a result.
    placed : bool
        Each part takes all stations, and needs their names and positions.
    variants : callable
        Takes the settings. Returns, by label, changes to them that each make a part of their own.
    needs_data : bool
        False if it takes data, but can do without.
    divide : callable
        For parts that depend on the data and on where they lie. Takes the settings and all placed
        datasets. Returns the settings, completed, and the parts; or raises `InputError`.
    """

    name: str
    title: str
    description: str
    methods: tuple[str, ...]
    settings: type[Schema]
    result: type[Result]
    compute: Callable[[Any, Sequence[Any], Progress], Document]
    part_result: type[Result] | None = None
    draft: type[Result] | None = None
    units: Callable[[Document], Mapping[str, Unit]] = lambda settings: {}
    split: Callable[[Sequence[str]], list[Part]] = _single_part
    merge: Callable[[Sequence[Outcome]], Document] = _single_result
    review: Callable[[Sequence[Placed], Sequence[Placed]], list[Document]] | None = None
    limits: Limits = Limits()
    excess: Callable[[Any, int], str] = lambda settings, points: ""
    screen: Callable[[Any, Sequence[Any]], object] | None = None
    together: Together | None = None
    placed: bool = False
    variants: Callable[[Any], Mapping[str, Document]] = lambda settings: {}
    needs_data: bool = True
    divide: Callable[[Any, Sequence[Any]], tuple[Any, list[Part]]] | None = None

    @property
    def gives_station_models(self) -> bool:
        """Whether each part gives a 1D model, which becomes its station's current one."""
        return self.part_result is InvertedStation

    def plan(self, settings: Any, stations: Sequence[str]) -> list[Part]:
        """Return the parts of a run, given the name of each dataset's station or sample."""
        everything = tuple(range(len(stations)))
        return [Part(label, everything) for label in self.variants(settings)] or self.split(
            stations
        )

    def settings_of(self, settings: Schema, label: str) -> Schema:
        """Return the settings of the part with this label."""
        return settings.model_copy(update=self.variants(settings).get(label))

    def as_one(self, settings: Any, parts: int) -> Together | None:
        """Return how to compute the parts together, if the settings ask for it."""
        return (
            self.together
            if self.together and parts > 1 and self.together.wanted(settings)
            else None
        )

    def limits_in(self, queue: str) -> Limits:
        """Return the limits of a run that waits in this queue."""
        return self.together.limits if self.together and queue != self.limits.queue else self.limits

    def check(self, settings: Any, methods: Sequence[str]) -> Schema:
        """Return the settings, completed, if they and the datasets' methods suit this kind."""
        checked = validate(self.settings, settings, "settings")
        if self.methods and self.needs_data and not methods:
            raise InputError(f"{self.name} needs at least one dataset.")
        for method in methods:
            if method not in self.methods:
                raise InputError(f"{self.name} takes no {method} datasets.")
        return checked
