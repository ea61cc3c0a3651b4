"""Geological sections: their revisions, rivals, proposals and ties to boreholes."""

import secrets
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from django.db import transaction
from django.db.models import Exists, F, OuterRef, Q
from django.utils import timezone

from compute import InputError
from compute.constants import Document
from compute.data.drawings import Drawing, Feature, flaw
from compute.data.earth import between
from compute.forward.mesh.draped import midpoints
from compute.geology import horizons
from compute.geology.earths import contour_bodies
from compute.wording import rounded
from interpretation.common.anchors import anchors_of, shift_points
from interpretation.common.history import Watch
from interpretation.common.versions import Conflict
from interpretation.datasets import selection
from interpretation.datasets.selection import datasets_of
from interpretation.models import Profile, Run, Section, SectionRevision, Survey, Unit, User
from interpretation.soundings import sections_2d, stitching
from interpretation.soundings.doubts import is_poor
from interpretation.soundings.products import Product, product_of
from interpretation.soundings.slices import Slice
from interpretation.soundings.stitching import Stitched
from interpretation.surveys.stratigraphy import Range, Stratigraphy
from interpretation.surveys.tracks import Projected


@dataclass(frozen=True)
class Backdrop:
    """The models behind a drawing: a run's, or else the current ones of a method."""

    method: str = ""
    run: Run | None = None

    @classmethod
    def of(cls, revision: SectionRevision) -> "Backdrop":
        run = Run.objects.defer("result").get(pk=revision.run_id) if revision.run_id else None
        return cls(revision.method, run)

    def stitched(self, profile: Profile) -> Stitched:
        if self.run and product_of(self.run) is Product.SECTION_2D:
            of_run = sections_2d.stitched(self.run, profile, sections_2d.result_of(self.run))
        else:
            of_run = stitching.of_run(self.run, profile) if self.run else None
        if of_run:
            return of_run
        wanted = self.method or stitching.last_inverted(profile)
        return stitching.current(
            profile, selection.choose(selection.offered(datasets_of(profile)), wanted)
        )


@dataclass(frozen=True)
class Tie:
    """A unit's top or base at a borehole, as drawn and as drilled. Depths are in m."""

    hole: Projected
    unit: Unit
    side: str
    drawn: float
    drilled: float

    @property
    def difference(self) -> float:
        return round(self.drawn - self.drilled, 1) + 0.0  # Without a sign on zero.


@transaction.atomic
def create(
    profile: Profile, user: User, name: str, drawing: Drawing, backdrop: Backdrop, note: str = ""
) -> Section:
    """Start a section, empty or from another's drawing."""
    name = name or f"Section {profile.sections.count() + 1}"
    section = Section.objects.create(profile=profile, name=name)
    _append(section, user, 1, drawing, backdrop, note)
    profile.survey.record(
        user, f"started the section {section} on {profile}", section.get_absolute_url()
    )
    return section


@transaction.atomic
def save(
    section: Section, user: User, base: int, drawing: Drawing, backdrop: Backdrop, note: str
) -> SectionRevision:
    """Add a revision after `base`, unless somebody else already has."""
    latest = Section.objects.select_for_update().get(pk=section.pk).latest
    if latest.number != base:
        raise Conflict(
            f"{latest.author} saved revision {latest.number} while you worked on revision {base}.",
            latest.number,
        )
    revision = _append(section, user, base + 1, drawing, backdrop, note)
    section.home.record(user, f"saved {revision}", section.get_absolute_url())
    return revision


def restore(revision: SectionRevision, user: User, base: int) -> SectionRevision:
    """Bring an earlier revision back, as a new one."""
    note = f"Restored revision {revision.number}"
    return save(revision.section, user, base, drawing_of(revision), Backdrop.of(revision), note)


@transaction.atomic
def copy(section: Section, user: User, name: str, drawing: Drawing | None = None) -> Section:
    """Start a rival from a section's latest revision, or from unsaved work on it."""
    latest = section.latest
    drawing = drawing_of(latest) if drawing is None else drawing
    name = name or f"{section.name[:180]} (rival)"
    note = f"Copied from {latest}"[:500]
    rival = create(section.profile, user, name, drawing, Backdrop.of(latest), note)
    rival.host = section.host
    rival.save(update_fields=["host"])
    return rival


@transaction.atomic
def accept(section: Section, user: User, number: int | None = None) -> None:
    """Make a revision, by default the newest, the profile's accepted one in place of any other."""
    Profile.objects.select_for_update().get(pk=section.profile_id)
    watch = Watch(section.profile.sections.all())
    number = number or section.latest.number
    mark_accepted(section, user, number)
    text = f"accepted revision {number} of the section {section}"
    watch.store(section.home.record(user, text, section.get_absolute_url()))


def mark_accepted(section: Section, user: User, number: int | None) -> None:
    """Note which revision is accepted, if any. The rivals lose their acceptance to it."""
    nobody = {
        "accepted": False,
        "accepted_revision": None,
        "accepted_by": None,
        "accepted_at": None,
    }
    rivals = section.profile.sections.exclude(accepted_revision=None)
    (rivals if number else rivals.filter(pk=section.pk)).update(**nobody)
    if number:
        if not section.revisions.filter(number=number).exists():
            raise InputError(f"{section} has no revision {number}.")
        Section.objects.filter(pk=section.pk).update(
            accepted=number == section.latest.number,
            accepted_revision=number,
            accepted_by=user,
            accepted_at=timezone.now(),
        )
    section.refresh_from_db(fields=list(nobody))


@transaction.atomic
def rename(section: Section, user: User, values: Mapping[str, Any]) -> None:
    watch = Watch(section)
    section.name = values.get("name", section.name)
    section.save(update_fields=["name"])
    text = f"renamed a section to {section}"
    watch.store(section.home.record(user, text, section.get_absolute_url()))


def set_host(section: Section, user: User, host: Document) -> None:
    """Keep the layers that the section's tests put around what is drawn."""
    watch = Watch(section)
    if section.host != host:
        section.host = host
        section.save(update_fields=["host"])
        text = f"set the host layers of the section {section}"
        watch.store(section.home.record(user, text, section.get_absolute_url()))


def leading(profile: Profile) -> Section | None:
    """Return the section that has the accepted revision, or else the first."""
    return profile.sections.alive().first()


def leading_revision(profile: Profile) -> SectionRevision | None:
    """Return what maps and reports use: the accepted revision, or the first section's newest."""
    section = leading(profile)
    if section and section.accepted_revision:
        return section.revisions.get(number=section.accepted_revision)
    return section.latest if section else None


def leading_revisions(survey: Survey) -> dict[int, SectionRevision]:
    """Return the leading revision of each profile, by profile id."""
    alive = Section.objects.alive().filter(profile__survey=survey)
    leaders = dict(list(alive.values_list("profile", "pk"))[::-1])
    later = SectionRevision.objects.filter(
        section=OuterRef("section"), number__gt=OuterRef("number")
    )
    accepted = Q(number=F("section__accepted_revision"))
    newest = Q(~Exists(later), section__accepted_revision=None)
    leading = SectionRevision.objects.filter(accepted | newest, section__in=leaders.values())
    ordered = leading.select_related("section__profile").order_by("section__profile")
    return {revision.section.profile_id: revision for revision in ordered}


def drawing_of(revision: SectionRevision) -> Drawing:
    """Return a drawing in today's distances: it follows its stations when a profile changes."""
    now = anchors_of(revision.section.profile)
    features = [
        feature | {"points": shift_points(feature["points"], revision.anchors, now)}
        for feature in revision.features
    ]
    return Drawing.model_validate({"features": features})


def changes(before: Drawing, after: Drawing, stratigraphy: Stratigraphy) -> list[str]:
    """Say what differs between two drawings."""
    old, new = (
        {feature.id: feature for feature in drawing.features} for drawing in (before, after)
    )
    found = [f"Removed: {title(old[key], stratigraphy)}" for key in old if key not in new]
    for key, feature in new.items():
        if key not in old:
            found.append(f"Added: {title(feature, stratigraphy)}")
        elif feature != old[key]:
            verb = "Relabelled" if feature.points == old[key].points else "Reshaped"
            found.append(f"{verb}: {title(feature, stratigraphy)}")
    return found


def title(feature: Feature, stratigraphy: Stratigraphy) -> str:
    """Return a feature's own name, or else one made from its unit or its kind."""
    unit = stratigraphy.by_id.get(feature.unit or 0)
    if feature.name or not unit or feature.kind == "fault":
        return feature.name or feature.kind.capitalize()
    return f"{feature.side.capitalize()} of {unit}" if feature.kind == "horizon" else unit.name


def propose(
    stitched: Stitched, stratigraphy: Stratigraphy, ranges: dict[int, Range]
) -> list[Feature]:
    """Return horizons through the models' boundaries, for a geologist to correct.

    Each is the top of a unit where the resistivity beneath suits one that comes next in order.
    """
    models = [
        horizons.StationModel(
            column.distance,
            column.elevation,
            solution.earth,
            solution.depth,
            isinstance(solution, Slice) or solution.smooth,
        )
        for column, solution in stitched.usable
    ]
    if len(models) < 2:
        raise InputError("Horizons need models that are not poor at two stations or more.")
    features, remaining = [], [unit.pk for unit in stratigraphy.units[1:] if unit.pk in ranges]
    for horizon in horizons.propose_horizons(models):
        unit = next(
            (
                key
                for key in remaining[:3]
                if ranges[key].low / 1.5 <= horizon.below <= 1.5 * ranges[key].high
            ),
            None,
        )
        remaining = remaining[remaining.index(unit) + 1 :] if unit else remaining
        name = "" if unit else f"{rounded(horizon.above, 2)} over {rounded(horizon.below, 2)} Ωm"
        features.append(
            Feature(
                id=secrets.token_hex(4),
                kind="horizon",
                points=horizon.points,
                unit=unit,
                name=name,
                resistivity=None if unit else float(rounded(horizon.below, 2)),
            )
        )
    return features


def sketch(stitched: Stitched) -> list[Feature]:
    """Return bodies that fill the section with its resistivities, as a first 2D model."""
    if len(stitched.usable) < 2:
        raise InputError("A sketch needs models that are not poor at two stations or more.")
    painted = [
        (column.distance, solution.earth, solution.depth)
        for column, solution in stitched.painted
        if not is_poor(solution)
    ]
    ground = np.array([(column.distance, column.elevation) for column in stitched.columns])
    distance = np.linspace(*stitched.span, 81)
    depth = stitched.natural_depth * np.linspace(0, 1, 51) ** 1.6
    features = []
    for points, value in contour_bodies(
        between(painted, midpoints(distance), midpoints(depth)), distance, depth
    ):
        points[:, 1] = np.interp(points[:, 0], *ground.T) - points[:, 1]
        if not flaw(corners := points.round(2).tolist()):
            own = {"resistivity": float(rounded(value, 2)), "name": f"{rounded(value, 2)} Ωm"}
            features.append({"id": secrets.token_hex(4), "kind": "body", "points": corners} | own)
    return Drawing.model_validate({"features": features}).features


def ties(drawing: Drawing, holes: Sequence[Projected], stratigraphy: Stratigraphy) -> Iterator[Tie]:
    """Compare the drawing with each boundary that a projected borehole met."""
    order, distance = list(stratigraphy.by_id), np.array([hole.distance for hole in holes])
    lines = {
        (feature.unit, feature.side) for feature in drawing.features if feature.kind == "horizon"
    }
    filled = {feature.unit for feature in drawing.features if feature.kind == "body"}
    sides = [(unit, side) for unit in stratigraphy.units for side in ("top", "base")]
    # A boundary that a horizon draws goes by that horizon's name, so those come first.
    named = [(unit, side) for unit, side in sides if (unit.pk, side) in lines]
    named += [(unit, side) for unit, side in sides if unit.pk in filled]
    surfaces = {
        (unit, side): drawing.surface(unit.pk, side, order, distance) for unit, side in named
    }
    for index, hole in enumerate(holes):
        met: dict[float, Tie] = {}  # One unit's base is the next one's top.
        for (unit, side), elevation in surfaces.items():
            drilled = stratigraphy.depth_of(hole.borehole, unit, side)
            if drilled and np.isfinite(elevation[index]):  # The surface is no pick.
                drawn = hole.elevation - float(elevation[index])
                met.setdefault(drilled, Tie(hole, unit, side, drawn, drilled))
        yield from (met[depth] for depth in sorted(met))


def _append(
    section: Section, user: User, number: int, drawing: Drawing, backdrop: Backdrop, note: str
) -> SectionRevision:
    known = set(section.home.units.values_list("pk", flat=True))
    for feature in drawing.features:
        if feature.unit and feature.unit not in known:
            raise InputError(f"This survey has no unit {feature.unit}.")
    section.accepted = False  # The acceptance stays with the revision that it was given to.
    section.save(update_fields=["accepted"])
    return section.revisions.create(
        number=number,
        features=drawing.model_dump(mode="json")["features"],
        anchors=anchors_of(section.profile),
        method=backdrop.method,
        run=backdrop.run,
        note=note,
        author=user,
    )
