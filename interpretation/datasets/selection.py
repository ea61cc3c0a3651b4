"""The methods that a set of datasets offers. A key such as "mt+tem" stands for both together."""

from collections.abc import Iterable
from dataclasses import dataclass

from django.db.models import Count, QuerySet

from compute.methods.capabilities import (
    GATES,
    IMPEDANCES,
    SECTIONS,
)
from interpretation.models import Dataset, Profile, Station, Survey


@dataclass(frozen=True)
class Method:
    """A choice that a page offers: one method of the registry, or several jointly."""

    key: str
    label: str

    @property
    def parts(self) -> list[str]:
        return self.key.split("+")

    @property
    def joint(self) -> bool:
        return "+" in self.key

    @property
    def has_impedances(self) -> bool:
        return any(key in self.parts for key in IMPEDANCES.methods())

    @property
    def has_gates(self) -> bool:
        return any(key in self.parts for key in GATES.methods())

    @property
    def key_in_2d(self) -> str:
        """The key of those of its parts that can be inverted in 2D. Empty if there are none."""
        return key_of(key for key in SECTIONS.methods() if key in self.parts)

    def answers_to(self, key: str) -> bool:
        """A station or a profile has one joint model, whichever methods went into it."""
        return key == self.key or (self.joint and "+" in key)


def key_of(methods: Iterable[str]) -> str:
    """Return the key that stands for these methods together."""
    return "+".join(sorted(set(methods)))


def offered(datasets: QuerySet[Dataset]) -> list[Method]:
    """Return each method, and all of them together if any station has more than one."""
    labels: dict[str, set[str]] = {}
    at_station: dict[int | None, set[str]] = {}
    for station, method, label in datasets.order_by("method").values_list(
        "station", "method", "label"
    ):
        labels.setdefault(method, set()).add(label)
        at_station.setdefault(station, set()).add(method)
    methods = [Method(method, "/".join(sorted(names))) for method, names in labels.items()]
    if any(len(keys) > 1 for keys in at_station.values()):
        methods.append(Method(key_of(labels), " + ".join(method.label for method in methods)))
    return methods


def choose(methods: list[Method], wanted: str | None) -> Method | None:
    """Return the wanted method or else the first. In a URL, "+" may have become a space."""
    key = (wanted or "").replace(" ", "+")
    return next((method for method in methods if method.answers_to(key)), next(iter(methods), None))


def select(datasets: QuerySet[Dataset], method: Method) -> QuerySet[Dataset]:
    """Return the datasets of a method; if it is joint, at stations with two or more parts."""
    chosen = datasets.filter(method__in=method.parts)
    if not method.joint:
        return chosen
    counted = chosen.order_by().values("station").annotate(methods=Count("method", distinct=True))
    return chosen.filter(station__in=counted.filter(methods__gt=1).values("station"))


def matching(key: str, field: str = "method") -> dict[str, str]:
    """Return the filter for records of a method, or of any joint one."""
    return {f"{field}__contains": "+"} if "+" in key else {field: key}


Scope = Survey | Profile | Station


def datasets_of(scope: Scope) -> QuerySet[Dataset]:
    """Return the soundings of a survey, a profile or a station."""
    lookup = {Survey: "station__survey", Profile: "station__profiles", Station: "station"}
    return Dataset.objects.alive().filter(**{lookup[type(scope)]: scope})
