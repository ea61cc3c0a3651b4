"""Which records have a history, and which of their fields it holds."""

from collections.abc import Iterable
from typing import Any

from django.db.models import QuerySet

from compute.constants import Document
from interpretation import models
from interpretation.models import Change, ProfileStation

COORDINATES = ("latitude", "longitude", "easting", "northing")
CRS = "survey__crs"  # Of the easting and northing. A survey may leave its local grid later.
_PLACE = (("name",), (*COORDINATES, CRS), ("elevation",), ("distance",))

# Fields that are only valid together form a group. A change holds whole groups, so that going
# back to an old one cannot leave half of a pair from another time.
GROUPS: dict[Any, tuple[tuple[str, ...], ...]] = {
    models.Survey: (
        ("name",),
        ("description",),
        ("synthetic",),
        ("colour_minimum", "colour_maximum"),
    ),
    models.Station: (*_PLACE, ("line",)),
    models.Profile: (("name",), ("shape", "vertices"), ("reversed",), ("stations",)),
    models.Dataset: (("revision_id",), ("station_id",)),
    models.Unit: (
        *(("name",), ("colour",), ("pattern",), ("order",), ("descriptions",)),
        ("lowest_resistivity", "highest_resistivity"),
    ),
    # The digests let a file be imported again, once what it added has been taken back.
    models.Borehole: (*_PLACE, ("intervals",), ("logs",), ("digests",)),
    models.Sample: (
        *_PLACE,
        *(("description",), ("unit_id",), ("borehole_id", "depth"), ("dummy",)),
        ("diameter", "readings", "resistivity", "resistivity_spread"),
        *(("analysis",), ("ages",)),
    ),
    models.Section: (("name",), ("host",), ("accepted_revision",)),
    models.Outline: (("name",), ("kind", "points", "top", "base", "resistivity")),
    models.Layer: (("name",), ("shown",)),
    models.Comment: (("text",),),
}
SUBJECTS: dict[str, Any] = {model._meta.model_name: model for model in GROUPS}
_IDS_PER_QUERY = 900


def fields_of(model: Any) -> list[str]:
    return [name for group in GROUPS[model] for name in group]


def states(model: Any, ids: Iterable[int], fields: Iterable[str]) -> dict[int, Document]:
    """Return some fields of records as the database holds them now, by id."""
    wanted, ids = set(fields), list(ids)
    columns = [name for name in fields_of(model) if name in wanted - {"stations"}]
    found: dict[int, Document] = {}
    for start in range(0, len(ids), _IDS_PER_QUERY):
        rows = model._base_manager.filter(pk__in=ids[start : start + _IDS_PER_QUERY])
        found |= {row.pop("pk"): row for row in rows.values("pk", *columns)}
    for state in found.values():
        if state.get("shape", "given") != "given":
            state["vertices"] = []  # They follow from the stations.
        if CRS in state and state["latitude"] is None:
            state[CRS] = ""
    if "stations" in wanted:
        stops = ProfileStation.objects.filter(profile__in=found).order_by("station_id")
        pairs = list(stops.values_list("profile", "station"))
        for pk, state in found.items():
            state["stations"] = [station for profile, station in pairs if profile == pk]
    return found


def present_states(changes: Iterable[Change]) -> dict[int, Document]:
    """Return what the fields of each change hold now, by the id of the change."""
    present = {}
    for model, own in by_model(changes).items():
        fields = {name for change in own for name in change.after}
        found = states(model, {change.subject_id for change in own}, fields)
        for change in own:
            present[change.pk] = {name: found[change.subject_id][name] for name in change.after}
    return present


def records_of(changes: Iterable[Change]) -> dict[int, Any]:
    """Return the record of each change, by the id of the change."""
    records: dict[int, Any] = {}
    for model, own in by_model(changes).items():
        found = _light(model).in_bulk({change.subject_id for change in own})
        records |= {change.pk: found[change.subject_id] for change in own}
    return records


def by_model(changes: Iterable[Change]) -> dict[Any, list[Change]]:
    """Group changes by the model of their record."""
    grouped: dict[Any, list[Change]] = {}
    for change in changes:
        grouped.setdefault(SUBJECTS[change.subject], []).append(change)
    return grouped


def _light(model: Any) -> QuerySet[Any]:
    """Return records with what names them and links to them, but without their arrays."""
    fields = model._meta.concrete_fields
    arrays = [field.name for field in fields if field.get_internal_type() == "BinaryField"]
    naming = {"station", "sample", "thread", "author"} & {field.name for field in fields}
    records = model._base_manager.defer(*arrays)
    return records.select_related(*naming) if naming else records
