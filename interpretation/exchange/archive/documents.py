"""The JSON inside archived records: checking it, and renumbering the ids that it holds."""

import math
import re
from collections.abc import Callable, Mapping
from typing import Annotated, Any

from pydantic import Field, TypeAdapter

from compute.data.boreholes import Interval, Log
from compute.data.drawings import Coordinate, Drawing
from compute.data.positions import crs_code
from compute.data.records import Acquisition
from compute.kinds import find_kind
from compute.lab.dating import Dating
from compute.lab.geochemistry import Analysis
from compute.lab.measures import Reading
from compute.methods import method_of
from compute.methods.documents import from_document
from compute.schema import Schema
from compute.settings.layered_model import LayeredModel
from interpretation import models
from interpretation.common import history_fields
from interpretation.models.runs import OPEN, verdicts_in
from interpretation.surveys import layers
from interpretation.team import discussion

# The new id of each archived record, by the name of its model and its old id.
Ids = Mapping[str, Mapping[int, int]]

_Point = tuple[Coordinate, Coordinate]
_Place = dict[str, float | None]
_Methods = Annotated[str, Field(pattern=r"^[a-z+]*$")]


class _Recipe(Schema):
    kind: str
    settings: dict[str, Any]
    records: list[str]


_SHAPES: dict[str, Any] = {
    "vertices": list[_Point],
    "points": list[_Point] | int,
    "acquisition": Acquisition,
    "traces": list[dict[str, Any]],
    "recipe": _Recipe | None,
    "host": LayeredModel | None,
    "descriptions": list[str],
    "digests": list[str],
    "intervals": list[Interval],
    "logs": list[Log],
    "logged_resistivity": list[tuple[float, float] | None],
    "readings": list[Reading],
    "analysis": Analysis,
    "ages": list[Dating],
    "control": list[tuple[Coordinate, Coordinate, Coordinate, Coordinate]],
    "box": tuple[_Point, _Point],
    "notes": list[str],
    "marks": list[tuple[Coordinate, Coordinate, float | None, str]] | None,
    "replaced": dict[int, Coordinate | None],
    "masks": dict[str, list[str]],
    "system": dict[str, Any],
    "result": dict[str, Any] | None,
    "outline": dict[str, Any] | None,
    "anchors": dict[int, Coordinate],
    "position": _Place | list[tuple[str, _Place]] | None,
    "pin": _Point | None,
    "method": _Methods,
    "label": str,
}
_CHECKS = {name: TypeAdapter(shape) for name, shape in _SHAPES.items()}
_ID_IN_ADDRESS = re.compile(r"(?:(?<=/)(\w+)s/|(dataset|run)=|#(thread)-)(\d+)")


def adapt(record: Any, ids: Ids) -> None:
    """Make an unsaved record fit for this server, or raise ValueError."""
    for name in _CHECKS.keys() & vars(record).keys():
        _CHECKS[name].validate_python(getattr(record, name))
    for name in {"anchors", "replaced"} & vars(record).keys():
        own = getattr(record, name).items()
        setattr(record, name, {str(ids["station"][int(key)]): value for key, value in own})
    for name in {"result", "outline"} & vars(record).keys():
        _renumber_datasets(getattr(record, name), ids["dataset"])
    _ADAPTERS.get(type(record), lambda *_: None)(record, ids)


def _renumber_datasets(value: Any, datasets: Mapping[int, int]) -> None:
    if isinstance(value, dict):
        if "dataset" in value:
            value["dataset"] = datasets.get(value["dataset"])
        value = list(value.values())
    if isinstance(value, list):
        for inner in value:
            if isinstance(inner, dict | list):
                _renumber_datasets(inner, datasets)


def _survey(survey: models.Survey, ids: Ids) -> None:
    survey.crs, survey.deleted_at = survey.crs and crs_code(survey.crs), None
    survey.stated_crs = survey.stated_crs and crs_code(survey.stated_crs)


def _layer(layer: models.Layer, ids: Ids) -> None:
    layer.crs = layer.crs and crs_code(layer.crs)
    if layer.kind != models.Layer.Kind.POINTS:
        layers.raster_of(layer)


def _dataset(dataset: models.Dataset, ids: Ids) -> None:
    measurement = from_document(dataset.measured)
    at_sample = method_of(measurement).owner == "sample"
    if (bool(dataset.sample_id), bool(dataset.station_id)) != (at_sample, not at_sample):
        raise ValueError("a spectrum belongs to a sample, and a sounding to a station")
    dataset.method, dataset.label = measurement.method, measurement.label
    dataset.points = len(measurement)


def _revision(revision: models.Revision, ids: Ids) -> None:
    from_document(revision.dataset.document(revision))


def _work(record: models.Run | models.Part, ids: Ids) -> None:
    if isinstance(record, models.Run):
        find_kind(record.kind).settings.model_validate(record.settings)
        record.verdicts = verdicts_in(record.result)
    if record.state in OPEN:
        record.state = models.State.CANCELLED


def _drawing(revision: models.SectionRevision, ids: Ids) -> None:
    Drawing.model_validate({"features": revision.features})
    for feature in revision.features:
        feature["unit"] = feature.get("unit") and ids["unit"][feature["unit"]]


def _thread(thread: models.Thread, ids: Ids) -> None:
    if thread.subject not in discussion.SUBJECTS:
        raise ValueError(f"there are no threads on a {thread.subject}")
    # A proposed profile may have been dropped since. Its thread moves to the survey.
    subject = ids[thread.subject].get(thread.subject_id)
    thread.subject, thread.subject_id = (
        (thread.subject, subject) if subject else ("survey", thread.survey_id)
    )


def _activity(activity: models.Activity, ids: Ids) -> None:
    def renumbered(match: re.Match[str]) -> str:
        new = ids[match[1] or match[2] or match[3]][int(match[4])]
        return match[0].removesuffix(match[4]) + str(new)

    local = re.fullmatch(r"(/[a-z]+/\d+/[\w=?&#+%/-]*)", activity.url)
    try:
        activity.url = _ID_IN_ADDRESS.sub(renumbered, activity.url) if local else ""
    except KeyError:
        activity.url = ""


def _change(change: models.Change, ids: Ids) -> None:
    """A revert stores these values, so they are held to what the record's own are."""
    model = history_fields.SUBJECTS[change.subject]
    change.subject_id = ids[change.subject][change.subject_id]
    groups = [group for group in history_fields.GROUPS[model] if change.before.keys() & set(group)]
    for side in (change.before, change.after):
        if not groups or side.keys() != {name for group in groups for name in group}:
            raise ValueError(f"these are not the fields of a {change.subject}")
        for name, value in side.items():
            if name == "stations":
                side[name] = sorted(ids["station"][station] for station in value)
            elif name == history_fields.CRS:
                side[name] = crs_code(value) if value != "" else value
            else:
                side[name] = _earlier_value(model._meta.get_field(name), value, ids)


def _earlier_value(field: Any, value: Any, ids: Ids) -> Any:
    if value is None and not field.null:
        raise ValueError(f"{field.name} is missing")
    if field.name in _CHECKS:
        _CHECKS[field.name].validate_python(value)
    return field_value(field, value, ids)


def field_value(field: Any, value: Any, ids: Ids) -> Any:
    """Return an archived value as a field of this server holds it, or raise."""
    if value is None:
        return None
    if field.related_model:
        # Only ids of the archive itself, so that nothing can point into another survey.
        return ids[field.related_model._meta.model_name][value]
    value = field.to_python(value)
    field.run_validators(value)
    if field.choices and value and value not in dict(field.choices):
        raise ValueError(f"{field.name} is not one of its choices")
    if isinstance(value, float) and not math.isfinite(value):
        raise ValueError(f"{field.name} is not finite")
    return value


_ADAPTERS: dict[type, Callable[[Any, Ids], None]] = {
    models.Survey: _survey,
    models.Layer: _layer,
    models.Dataset: _dataset,
    models.Revision: _revision,
    models.Run: _work,
    models.Part: _work,
    models.SectionRevision: _drawing,
    models.Thread: _thread,
    models.Activity: _activity,
    models.Change: _change,
}
