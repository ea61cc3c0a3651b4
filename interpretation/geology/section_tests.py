"""Testing drawings against the data: starting the runs, and ranking rivals by their fit."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, Any, Literal

import numpy as np
from django.db import transaction
from django.db.models import Max, QuerySet
from pydantic import Field

from compute import InputError
from compute.constants import Document
from compute.data.drawings import Drawing
from compute.geology.earths import Rocks
from compute.kinds.base import Kind
from compute.kinds.fit_section import FIT_SECTION
from compute.kinds.section_test import TEST_SECTION
from compute.kinds.volume_test import TEST_VOLUME
from compute.results.sections import ModelTestResult, OverallMisfit, SectionFitResult
from compute.schema import Schema, setting
from compute.settings.layered_model import LayeredModel
from compute.wording import length, listed, rounded
from interpretation.datasets import selection
from interpretation.geology import earths, sections
from interpretation.models import (
    Dataset,
    Profile,
    Run,
    Section,
    SectionRevision,
    SectionTest,
    State,
    Survey,
    User,
)
from interpretation.runs import starting


@dataclass(frozen=True)
class Modelling:
    """A way to hold a drawing against the data.

    Attributes
    ----------
    verb, lead
        The button of its form, and the sentence above it.
    variation
        How the list of a section's tests marks it. Empty for the plain test, which is ranked.
    in_3d
        Bodies end along strike, and the survey's prisms lie over them.
    """

    kind: Kind
    verb: str
    lead: str
    variation: str = ""
    in_3d: bool = False


TEST = Modelling(
    TEST_SECTION, "Test", "Its bodies and horizons become a 2D earth, whose response is compared."
)
FIT = Modelling(
    FIT_SECTION,
    "Fit",
    "The shapes stay as drawn, and each one's resistivity is adjusted to the data.",
    variation="fitted",
)
VOLUME = Modelling(
    TEST_VOLUME,
    "Test in 3D",
    "Its bodies end along strike where the editor says so, and the prisms of the map lie over "
    "them. Each TEM station and MT period takes about 20 s of a worker.",
    variation="in 3D",
    in_3d=True,
)
MODELLINGS = {modelling.kind.name: modelling for modelling in (TEST, FIT, VOLUME)}
METHODS = TEST_SECTION.methods
_EAST = 90.0  # As an azimuth in degrees.
_MethodKey: Any = Literal[METHODS]
_Name = Annotated[str, Field(max_length=200)]


class Question(Schema):
    """What to model, beside the settings of the run."""

    settings: Document = setting({}, "Settings", "Of the run's kind, without its model.")
    host: LayeredModel | None = setting(
        None,
        "Host",
        "Around all that is drawn. A section remembers it. Otherwise it is the "
        "unit above all horizons, or the data's mean.",
    )
    method: _MethodKey | None = setting(None, "Method", "Both, if absent.")
    off: list[_Name] = setting([], "Switched off", "Ids of features.", max_length=500)
    stations: list[_Name] = setting([], "Stations", "By name. All, if empty.", max_length=5000)


def usable(scope: Survey | Profile) -> QuerySet[Dataset]:
    """Return the datasets that a drawing can be tested against."""
    return selection.datasets_of(scope).filter(method__in=METHODS)


def _datasets(scope: Survey | Profile, question: Question) -> list[Dataset]:
    found = usable(scope).filter(method__in=[question.method] if question.method else METHODS)
    if question.stations:
        if unknown := set(question.stations) - set(found.values_list("station__name", flat=True)):
            raise InputError(f'{scope} has no station "{min(unknown)}" with such data.')
        found = found.filter(station__name__in=question.stations)
    if not (datasets := list(found.select_related("station", "revision"))):
        wanted = question.method.upper() if question.method else "TEM or MT"
        raise InputError(f"{scope} has no {wanted} data to test against.")
    return datasets


def _variation(question: Question, run: Run, drawing: Drawing, rocks: Rocks) -> str:
    off = [rocks.name_of(feature) for feature in drawing.features if feature.id in question.off]
    settings = run.settings
    depth = settings.get("trial_depth")
    words = [
        MODELLINGS[run.kind].variation,
        off and f"without {listed(off, 3)}",
        depth and f"{rounded(settings['trial_resistivity'])} Ωm below {length(depth, 3)}",
        question.method and f"{question.method.upper()} alone",
        question.stations and f"at {listed(question.stations, 3)}",
    ]
    text = ", ".join(str(phrase) for phrase in words if phrase)
    return (text[:1].upper() + text[1:])[:500]


@transaction.atomic
def start(section: Section, user: User, modelling: Modelling, question: Question) -> Run:
    """Model a section's newest revision. In 3D, the survey's prisms lie over it."""
    profile, revision, survey = section.profile, section.latest, section.home
    if profile.by_order:
        raise InputError(f"The stations of {profile} have no distances, so there is no 2D earth.")
    datasets, drawing = _datasets(profile, question), sections.drawing_of(revision)
    rocks, ground, frame = (
        earths.rocks_of(survey),
        earths.ground_of(profile),
        earths.frame_of(profile),
    )
    if question.host:
        host = question.host.model_dump(include={"resistivity", "thickness"})
        sections.set_host(section, user, host)
    model = dict(section.host or earths.host_of(drawing.features, rocks, datasets)[0])
    model["bodies"] = earths.bodies_of(
        drawing.features, rocks, ground, question.off, modelling.in_3d
    )
    model["topography"] = ground.tolist() if np.ptp(ground[:, 1]) else ground[:1].tolist()
    placed: Document = {"azimuth": frame and frame[1]}
    if modelling.in_3d and frame:
        model["prisms"], placed["origin"] = earths.prisms_of(survey, *frame), frame[0].tolist()
    run = starting.start(
        survey,
        user,
        modelling.kind.name,
        question.settings | placed | {"model": model},
        datasets,
        profile,
    )
    variation = _variation(question, run, drawing, rocks)
    SectionTest.objects.create(revision=revision, run=run, variation=variation)
    run.title = f"{run.title.split(' of ')[0]} of {revision}"[:400]
    run.save(update_fields=["title"])
    return run


def start_on_map(survey: Survey, user: User, question: Question) -> Run:
    """Model the survey's prisms alone, with x to the east, so that slices look like the map."""
    datasets = _datasets(survey, question)
    stations = {dataset.station for dataset in datasets if dataset.station}
    if unplaced := [station.name for station in stations if station.easting is None]:
        raise InputError(
            f"{min(unplaced)} is not on the map. Give it coordinates, or leave it out."
        )
    origin = np.mean(
        np.array([(station.easting, station.northing) for station in stations], float), axis=0
    ).round()
    host = question.host.model_dump(exclude_none=True) if question.host else None
    model = host or earths.host_of((), earths.rocks_of(survey), datasets)[0]
    model |= {
        "prisms": earths.prisms_of(survey, origin, _EAST),
        "relief": earths.relief_of(stations, origin, _EAST),
    }
    settings = question.settings | {"model": model, "origin": origin.tolist(), "azimuth": _EAST}
    return starting.start(survey, user, VOLUME.kind.name, settings, datasets)


def _tests() -> QuerySet[SectionTest]:
    found = SectionTest.objects.select_related("run", "revision")
    return found.defer("run__settings", "run__log", "revision__features", "revision__anchors")


def tests_of(section: Section) -> QuerySet[SectionTest]:
    """Return the tests and fits of all of a section's revisions, the newest first."""
    return _tests().filter(revision__section=section)


def misfit_of(test: SectionTest) -> OverallMisfit | None:
    """Return the misfit and the verdict of a test or a fit, once it is done."""
    return OverallMisfit.load(test.run.result) if test.run.state == State.DONE else None


@dataclass(frozen=True)
class Tested:
    """A finished test or fit, with its result loaded."""

    run: Run
    result: ModelTestResult


@dataclass(frozen=True)
class Standing:
    """A section with its newest plain test, which is `current` if nothing has changed since."""

    section: Section
    test: SectionTest | None
    current: bool

    @cached_property
    def misfit(self) -> OverallMisfit | None:
        return misfit_of(self.test) if self.test else None

    @property
    def rms(self) -> float | None:
        return self.misfit.rms if self.misfit else None

    @cached_property
    def tested(self) -> Tested | None:
        run = self.test.run if self.test else None
        return Tested(run, ModelTestResult.load(run.result)) if run else None


def ranking(profile: Profile) -> list[Standing]:
    """Return a profile's sections, the best fit first and the untested last."""
    plain = _tests().filter(revision__section__profile=profile, variation="", run__state=State.DONE)
    newest = plain.order_by().values("revision__section").annotate(last=Max("pk")).values("last")
    tests, found = {test.revision.section_id: test for test in plain.filter(pk__in=newest)}, []
    for section in (
        profile.sections.alive().annotate(number=Max("revisions__number")).order_by("pk")
    ):
        test = tests.get(section.pk)
        current = bool(test and test.revision.number == section.number and not test.run.out_of_date)
        found.append(Standing(section, test, current))
    return sorted(found, key=lambda standing: standing.rms or np.inf)


@transaction.atomic
def adopt(section: Section, run_id: int, user: User) -> SectionRevision:
    """Save the resistivities of a fit as the next revision of its section."""
    test = (
        tests_of(section).filter(run=run_id, run__kind=FIT.kind.name, run__state=State.DONE).first()
    )
    if test is None:
        raise InputError(f"Run {run_id} is no finished fit of {section}.")
    run = test.run
    revision, drawing = test.revision, sections.drawing_of(test.revision)
    resistivities = SectionFitResult.load(run.result).resistivities
    fitted = {body.id: body for body in resistivities}
    features = []
    for feature in drawing.features:
        if found := fitted.get(feature.id):
            drawn = feature.resistivity if isinstance(feature.resistivity, list) else found.drawn
            feature = feature.model_copy(update={"resistivity": _scaled(drawn, found.factor)})
        features.append(feature)
    layers = [_scaled(layer.drawn, layer.factor) for layer in resistivities if not layer.id]
    host = {"resistivity": layers, "thickness": run.settings["model"]["thickness"]}
    sections.set_host(revision.section, user, host)
    note = f"Resistivities fitted in run {run.pk}"
    backdrop = sections.Backdrop.of(revision)
    return sections.save(
        revision.section, user, revision.number, Drawing(features=features), backdrop, note
    )


def _scaled(drawn: Sequence[float] | float, factor: float) -> list[float] | float:
    values = [float(f"{value:.3g}") for value in np.clip(np.ravel(drawn) * factor, 1e-3, 1e8)]
    return values if isinstance(drawn, list) else values[0]
