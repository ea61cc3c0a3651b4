"""Going back to how records were. That is a change too, so it can be reverted in turn."""

from collections.abc import Callable, Sequence
from enum import StrEnum
from typing import Any

from django.db import transaction
from django.db.models import F

from compute import InputError
from compute.constants import Document
from compute.data.positions import Position
from compute.wording import counted, listed
from interpretation.common import access, history_fields
from interpretation.common.history import Watch
from interpretation.common.history_fields import COORDINATES, CRS
from interpretation.datasets import borehole_logs, editing, regrouping
from interpretation.geology import sections
from interpretation.history.describing import title_of
from interpretation.models import (
    Activity,
    Borehole,
    Change,
    Comment,
    Dataset,
    Place,
    Profile,
    Role,
    Sample,
    Section,
    Station,
    Survey,
    Unit,
    User,
)
from interpretation.surveys import places, profiles, units
from interpretation.team import discussion

Reversal = tuple[Any, Document]  # A record, and the values that it goes back to.

_PASSED_ON = {"accepted_revision", "descriptions"}  # One record gains what another loses.


class Standing(StrEnum):
    """How a change compares with what its record holds now."""

    IN_FORCE = "in force"
    REVERTED = "reverted"
    SUPERSEDED = "superseded"


class Superseded(InputError):
    """Going back would also replace a later change."""


def standings(changes: Sequence[Change]) -> dict[int, Standing]:
    """Return the standing of each change, by its id."""
    present = history_fields.present_states(changes)
    found = dict.fromkeys(present, Standing.SUPERSEDED)
    for change in changes:
        if present[change.pk] == change.before:
            found[change.pk] = Standing.REVERTED
        elif present[change.pk] == change.after:
            found[change.pk] = Standing.IN_FORCE
    return found


@transaction.atomic
def revert(
    activity: Activity, changes: Sequence[Change], user: User, overwrite: bool = False
) -> None:
    """Put back what some changes of an activity replaced, all or nothing.

    Fields that were changed again since go back only with `overwrite`.
    """
    only_comments = changes and all(change.subject == "comment" for change in changes)
    access.require(user, activity, Role.COMMENTER if only_comments else Role.EDITOR)
    if not changes:
        raise InputError("This changed no earlier values, so there is nothing to go back to.")
    survey = Survey.objects.select_for_update(no_key=True).get(pk=activity.survey_id)
    changes = _with_counterparts(activity, changes)
    watch = Watch()
    for model, own in history_fields.by_model(changes).items():
        fields = {name for change in own for name in change.before}
        watch.add(model.objects.filter(pk__in=[change.subject_id for change in own]), fields)
    records, standing = history_fields.records_of(changes), standings(changes)
    for record in records.values():
        if isinstance(record, Comment):
            discussion.require_author(record, user)
    due = [change for change in changes if standing[change.pk] != Standing.REVERTED]
    if not due:
        raise InputError("That is already as it was before.")
    if not overwrite and (later := [c for c in due if standing[c.pk] == Standing.SUPERSEDED]):
        names = listed([title_of(records[change.pk]) for change in later])
        raise Superseded(f"This has been changed again since, at {names}.")

    reversals = [(records[change.pk], change.before) for change in due]
    _put_back(survey, user, reversals, watch)
    first = reversals[0][0]
    what = title_of(first) if len(due) == 1 else counted(len(due), "record")
    address = first.get_absolute_url() if len(due) == 1 else ""
    watch.store(survey.record(user, f"reverted a change of {what}", address))


def _with_counterparts(activity: Activity, changes: Sequence[Change]) -> list[Change]:
    """Add the other half of whatever passed from one record to another."""
    subjects = {change.subject for change in changes if change.before.keys() & _PASSED_ON}
    siblings = activity.changes.filter(subject__in=subjects)
    others = [change for change in siblings if change.before.keys() & _PASSED_ON]
    return list(dict.fromkeys([*changes, *others]))


def _put_back(survey: Survey, user: User, reversals: list[Reversal], watch: Watch) -> None:
    if placed := [(record, values) for record, values in reversals if CRS in values]:
        _move_back(survey, placed)
    for record, values in reversals:
        for name in values.keys() - {*COORDINATES, CRS, "stations"}:
            setattr(record, name, values[name])
        if isinstance(record, Place) and "name" in values and not record.deleted_at:
            places.check_name_is_free(record)
        record.version = F("version") + 1
        _SAVERS.get(type(record), _save)(record, user, values, watch)
    moved = [record.pk for record, _ in reversals if isinstance(record, Station)]
    for profile in Profile.objects.filter(stations__in=moved).distinct():
        profiles.measure(profile)
    # Stations may have come, gone, or been taken off their proposed profile by an import.
    if any("station_id" in old for _, old in reversals) or any(
        isinstance(record, Station) and {CRS, "line"} & set(old) for record, old in reversals
    ):
        profiles.propose(survey)


def _move_back(survey: Survey, reversals: list[Reversal]) -> None:
    """Set the coordinates, in a system that suits all the survey's places."""
    earlier = {
        (type(record), record.name): Position(
            **{name: values[name] for name in COORDINATES}, crs=values[CRS]
        )
        for record, values in reversals
    }
    if survey.crs and any(
        place.easting is not None and not place.crs for place in earlier.values()
    ):
        _return_to_local_grid(survey, earlier)
    settled = places.adopt(survey, earlier)
    for record, _ in reversals:
        for name in COORDINATES:
            setattr(record, name, getattr(settled[type(record), record.name], name))


def _return_to_local_grid(survey: Survey, moving: places.Placements) -> None:
    staying = [
        name
        for model in (Station, Borehole, Sample)
        for name in model.objects.alive()
        .filter(survey=survey, latitude__isnull=False)
        .values_list("name", flat=True)
        if (model, name) not in moving
    ]
    staying += survey.layers.alive().values_list("name", flat=True)
    if staying:
        raise InputError(
            f"That position was in a local grid, but {listed(staying)} would stay in {survey.crs}. "
            "Revert the whole import, from the survey's activity."
        )
    survey.crs = survey.stated_crs = ""
    survey.save(update_fields=["crs", "stated_crs"])


def _save(record: Any, user: User, values: Document, watch: Watch) -> None:
    record.save()


def _save_survey(survey: Survey, user: User, values: Document, watch: Watch) -> None:
    survey.save(update_fields=[*values, "version"])


def _save_borehole(borehole: Borehole, user: User, values: Document, watch: Watch) -> None:
    if values.keys() & {"intervals", "logs"}:
        contents = borehole.record()
        borehole_logs.fill(borehole, contents.intervals, contents.logs)
    borehole.save()


def _save_profile(profile: Profile, user: User, values: Document, watch: Watch) -> None:
    profile.save()
    ids = values.get("stations")
    profiles.measure(profile, None if ids is None else profile.survey.stations.filter(pk__in=ids))


def _save_dataset(dataset: Dataset, user: User, values: Document, watch: Watch) -> None:
    if "station_id" in values:
        regrouping.move_back(dataset, values["station_id"])
    if "revision_id" not in values:
        return
    revision = dataset.revisions.filter(pk=values["revision_id"]).first()
    if revision is None:
        raise InputError(f"That revision is not one of the {dataset}.")
    editing.put_in_force(dataset, revision)


def _save_unit(unit: Unit, user: User, values: Document, watch: Watch) -> None:
    watch.add(unit.survey.units.all(), ["descriptions"])
    # The other units of the same change may have moved it, or taken descriptions from it.
    unit.refresh_from_db(fields=list({"order", "descriptions"} - values.keys()) or ["deleted_at"])
    units.arrange(unit)


def _save_section(section: Section, user: User, values: Document, watch: Watch) -> None:
    section.save(update_fields=["name", "host", "version"])
    if "accepted_revision" in values:
        watch.add(section.profile.sections.all(), ["accepted_revision"])
        sections.mark_accepted(section, user, values["accepted_revision"])


def _save_comment(comment: Comment, user: User, values: Document, watch: Watch) -> None:
    discussion.save_wording(comment, values["text"])


_SAVERS: dict[type, Callable[[Any, User, Document, Watch], None]] = {
    Survey: _save_survey,
    Borehole: _save_borehole,
    Profile: _save_profile,
    Dataset: _save_dataset,
    Unit: _save_unit,
    Section: _save_section,
    Comment: _save_comment,
}
