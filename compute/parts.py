"""The parts of a run: their datasets, their progress and their outcomes."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

from compute.constants import Document
from compute.errors import InputError, Model


class Progress(Protocol):
    """Takes the share that is done, and perhaps a draft of the result. It may raise, to stop."""

    def __call__(self, share: float, draft: Document | None = None, /) -> None: ...


def ignore_progress(share: float, draft: Document | None = None) -> None:
    """The `Progress` of work that nobody follows."""


@dataclass(frozen=True)
class Part:
    """Work that can run on its own, with the indices of the datasets that it needs."""

    label: str
    datasets: tuple[int, ...]


@dataclass(frozen=True)
class Outcome:
    """A part's result, or why it has none."""

    label: str
    result: Document | None
    error: str = ""


def by_station(stations: Sequence[str]) -> list[Part]:
    """Return a part for each station, given the name of each dataset's station."""
    groups: dict[str, list[int]] = {}
    for index, station in enumerate(stations):
        groups.setdefault(station, []).append(index)
    return [Part(station, tuple(indices)) for station, indices in groups.items()]


def results_of(outcomes: Sequence[Outcome], model: type[Model]) -> list[Model]:
    """Return all parts' results as `model`, or raise the first part's error as an `InputError`."""
    for outcome in outcomes:
        if outcome.result is None:
            subject = f"{outcome.label}: " if outcome.label else ""
            raise InputError(subject + outcome.error)
    return [model.model_validate(outcome.result) for outcome in outcomes]


def gather(outcomes: Sequence[Outcome], noun: str) -> Document:
    """List the parts' results under the plural of `noun`, and the rest under "failed"."""
    results = [outcome.result for outcome in outcomes if outcome.result]
    failed = [
        {noun: outcome.label, "error": outcome.error} for outcome in outcomes if not outcome.result
    ]
    if not results:
        others = f" The other {len(failed) - 1} failed too." if len(failed) > 1 else ""
        raise InputError(f"{noun.capitalize()} {failed[0][noun]}: {failed[0]['error']}{others}")
    return {f"{noun}s": results, "failed": failed}
