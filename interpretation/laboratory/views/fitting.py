"""Fits of spectra: their form, and what their page shows."""

from django.http import Http404, HttpResponse
from django.urls import reverse

from compute.kinds import KINDS
from compute.results import SpectrumFit
from interpretation.common.access import fetch
from interpretation.common.trust import by_code, tally
from interpretation.common.views import Request
from interpretation.laboratory import samples
from interpretation.models import (
    Role,
    Run,
    Sample,
    Survey,
)
from interpretation.runs import starting
from interpretation.runs.views.launching import launch_form
from interpretation.runs.views.registry import Contents


def fit(request: Request, pk: int, model: type[Survey | Sample]) -> HttpResponse:
    """Fit the spectra of a sample, or of all samples."""
    scope = fetch(request.user, model, pk, Role.EDITOR)
    assert isinstance(scope, Survey | Sample)
    name = request.GET.get("kind", samples.USUAL_FIT)
    if name not in samples.FIT_KINDS:
        raise Http404
    single = f"{scope.get_absolute_url()}?kind={name}"
    return launch_form(
        request,
        scope,
        KINDS[name],
        lambda settings: starting.start(
            scope.home, request.user, name, settings, samples.spectra_of(scope)
        ),
        back=single if isinstance(scope, Sample) else reverse("samples", args=[pk]),
        words={"verb": "Fit", "lead": KINDS[name].description},
        preset={"sampling": True},  # For the kinds that can sample.
    )


def fit_contents(request: Request, run: Run) -> Contents:
    """List the samples of a fit. The figures are on each sample's own page."""
    parts = run.parts.filter(sample__isnull=False).select_related("sample")
    fitted, verdicts = [], []
    for part in parts.defer("outline"):
        result = SpectrumFit.load(part.result) if part.result else None
        troubles = by_code(result.findings if result else ())
        fitted.append((part, result, [found.name for found in troubles if found.trust != "good"]))
        verdicts += [result.trust] if result else []
    return Contents(context={"fitted": fitted, "tally": tally(verdicts)})
