"""A run's result as the API gives it: with ids and units, and perhaps without L-curves.

All of it is added on the way out. So it holds for old runs too, and in an opened archive.
"""

from collections import defaultdict
from collections.abc import Iterable
from contextlib import suppress
from typing import Any

from compute.constants import Document
from compute.data.column_units import voltage_unit
from compute.kinds.result_units import add_entry_units, holds_objects
from compute.methods.capabilities import GATES
from interpretation.models import Part, Revision, Run, State


def shown_result(run: Run, *, l_curves: bool) -> Document | None:
    """Return a copy of a run's result with ids and units added, or None if it has none."""
    if run.result is None:
        return None
    result = _copied(run.result, l_curves)
    # Nothing checks the shape of a result in an archive. An odd one is given as it is.
    with suppress(LookupError, TypeError, AttributeError):
        if "failed" in result:
            _identify_parts(run, result)
        elif "stations" in result:
            _identify_places(run, result)
        add_entry_units(run.kind, result, lotem_units(Revision.objects.filter(parts__run=run)))
    return result


def lotem_units(revisions: Any) -> dict[int, str]:
    """Return the unit of each LOTEM dataset among these revisions, by its id."""
    return {
        revision.dataset_id: voltage_unit(revision.dataset.document(revision)["system"])
        for revision in revisions.filter(dataset__method__in=GATES.methods()).select_related(
            "dataset"
        )
    }


def _copied(value: Document, l_curves: bool) -> Document:
    """Copy the objects that may gain a key. Numbers and the points of 1D L-curves are shared."""
    copy = {name: inner for name, inner in value.items() if l_curves or name != "l_curve"}
    for name, inner in copy.items():
        if isinstance(inner, dict):
            copy[name] = _copied(inner, l_curves)
        elif holds_objects(inner):
            shared = name == "l_curve" and "stations" not in inner[0]
            copy[name] = inner if shared else [_copied(entry, l_curves) for entry in inner]
    return copy


def _identify_parts(run: Run, result: Document) -> None:
    """Each entry is the outcome of one part, in their order."""
    noun = "sample" if "samples" in result else "station"
    parts = list(run.parts.values_list("state", "label", noun))
    for name, done in ((f"{noun}s", True), ("failed", False)):
        own = [(label, pk) for state, label, pk in parts if (state == State.DONE) == done]
        by_label, whole = dict(own), len(own) == len(result[name])
        for index, entry in enumerate(result[name]):
            # A station that is erased takes its part along.
            entry[f"{noun}_id"] = own[index][1] if whole else by_label.get(entry[noun])


def _identify_places(run: Run, result: Document) -> None:
    """Stations go by the names that they had when the run was started."""
    ids = dict(_names_and_ids(run))
    for whole in (result, *result.get("l_curve", ())):
        stations = whole["stations"]
        if stations and isinstance(stations[0], str):
            whole["station_ids"] = [ids.get(name) for name in stations]
            continue
        for entry in stations:
            if "station" in entry:
                entry["station_id"] = ids.get(entry["station"])


def _names_and_ids(run: Run) -> Iterable[tuple[str, int]]:
    """A part lists the name and the place of each of its datasets, in the order of their ids."""
    links: Any = Part.revisions.through
    used = links.objects.filter(part__run=run).order_by("revision__dataset_id")
    stations = defaultdict(list)
    for part, station in used.values_list("part", "revision__dataset__station"):
        stations[part].append(station)
    for part, places in run.parts.values_list("pk", "position"):
        if isinstance(places, list) and len(places) == len(stations[part]):
            yield from zip((name for name, _ in places), stations[part], strict=True)
