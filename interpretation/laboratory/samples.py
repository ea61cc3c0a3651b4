"""Samples, their DC readings, and the fits of their spectra."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from django.db import transaction
from django.db.models import Max, QuerySet

from compute import InputError
from compute.constants import Document
from compute.data.earth import RESISTIVITY_RANGE
from compute.errors import validate
from compute.kinds import KINDS
from compute.kinds.fit_cole_cole import FIT_COLE_COLE
from compute.kinds.fit_debye import FIT_DEBYE
from compute.kinds.fit_series import FIT_SERIES
from compute.kinds.rocks import GeochemistrySettings
from compute.results import SpectrumFit
from interpretation.models import Dataset, Part, Sample, State, Survey, User
from interpretation.soundings.station_models import changed_inputs
from interpretation.surveys import places

FIT_KINDS = {FIT_COLE_COLE.name: "Cole-Cole", FIT_DEBYE.name: "Debye", FIT_SERIES.name: "Series"}
USUAL_FIT = FIT_COLE_COLE.name


@dataclass(frozen=True)
class Fit:
    """The fit of one spectrum, which is out of date if the spectrum was edited since."""

    part: Part
    kind: str
    out_of_date: bool

    @property
    def values(self) -> Document:
        """The stored JSON, as the API sends it."""
        return self.part.result

    @cached_property
    def result(self) -> SpectrumFit:
        """A `ColeColeSample`, a `DebyeSample` or a `SeriesSample`, by the `kind`."""
        model = KINDS[self.kind].part_result
        assert model and issubclass(model, SpectrumFit)
        return model.load(self.values)


@transaction.atomic
def save(sample: Sample, user: User, values: Mapping[str, Any]) -> Sample:
    """Create or edit a sample. Readings, if there are any, decide its DC resistivity."""
    values = dict(values)
    for name in sorted(values.keys() & {"readings", "ages"}):
        setattr(sample, name, [entry.model_dump() for entry in values.pop(name)])
    if "analysis" in values:
        given = {"analysis": values.pop("analysis")}
        sample.analysis = validate(GeochemistrySettings, given, "The sample").analysis
    for name in values.keys() - {"name", *places.POSITION_FIELDS}:
        setattr(sample, name, values.pop(name))
    for related in (sample.unit, sample.borehole):
        if related and related.survey_id != sample.survey_id:
            raise InputError(f"This survey has no {related._meta.verbose_name} {related.pk}.")
    if (sample.borehole is None) != (sample.depth is None):
        raise InputError("Give both the borehole and the depth in it, or neither.")
    if sample.readings and not sample.diameter:
        raise InputError("Readings need the diameter of the plug.")
    if measured := sample.direct_current:
        if not RESISTIVITY_RANGE[0] <= measured.mean <= RESISTIVITY_RANGE[1]:
            raise InputError(f"The readings give {measured.mean:.3g} Ωm. Check their units.")
        sample.resistivity, sample.resistivity_spread = measured.mean, measured.spread
    places.save(sample, user, values)
    return sample


def spectra_of(scope: Survey | Sample) -> QuerySet[Dataset]:
    """Return the spectra of a sample, or those of a survey's samples that are not dummies."""
    spectra = Dataset.objects.alive().select_related("sample")
    if isinstance(scope, Sample):
        return spectra.filter(sample=scope)
    return spectra.filter(sample__survey=scope, sample__dummy=False)


def latest_fits(datasets: Iterable[Dataset], kind: str) -> dict[int, Fit]:
    """Return the newest fit of a kind for each spectrum that has one, by dataset id."""
    done = Part.objects.filter(run__kind=kind, run__state=State.DONE, state=State.DONE)
    newest = (
        done.filter(revisions__dataset__in=datasets)
        .values("revisions__dataset")
        .annotate(last=Max("pk"))
    )
    parts = Part.objects.filter(pk__in=newest.values("last")).annotate(changed=changed_inputs())
    fits = [Fit(part, kind, part.changed) for part in parts.defer("outline")]
    return {fit.result.dataset: fit for fit in fits if fit.result.dataset is not None}
