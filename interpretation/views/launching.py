"""Starting, repeating and cancelling runs. An empty POST takes the defaults."""

from collections.abc import Callable, Collection
from urllib.parse import urlencode

from django.http import Http404, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.views.decorators.http import require_POST

from compute.constants import Document
from compute.kinds import KINDS
from compute.kinds.base import Kind
from compute.kinds.invert_1d import INVERT_1D
from interpretation import methods, samples
from interpretation.access import fetch
from interpretation.forms.settings import SettingsForm
from interpretation.models import Profile, Role, Run, Sample, Survey, SurveyRecord
from interpretation.runs import starting
from interpretation.views.common import Request, page, posted, refusals, way_back, whole_number


def invert(request: Request, pk: int, model: type[starting.Scope]) -> HttpResponse:
    """Invert a station, a profile or a whole survey."""
    scope = fetch(request.user, model, pk, Role.EDITOR)
    assert isinstance(scope, starting.Scope)
    offered = methods.offered(starting.datasets_of(scope))
    method = methods.choose(offered, request.GET["method"]) if "method" in request.GET else None
    key = method.key if method else None
    return _launch(
        request,
        scope,
        INVERT_1D,
        lambda settings: starting.start_on(scope, request.user, INVERT_1D.name, settings, key),
        back=scope.get_absolute_url() + (f"?{urlencode({'method': key})}" if key else ""),
        words={
            "verb": "Invert",
            "lead": f"{f'{method.label} data' if method else 'Each method'}, station by station.",
        },
        offered=method.parts if method else [each.key for each in offered],
    )


def fit(request: Request, pk: int, model: type[Survey | Sample]) -> HttpResponse:
    """Fit the spectra of a sample, or of all samples."""
    scope = fetch(request.user, model, pk, Role.EDITOR)
    assert isinstance(scope, Survey | Sample)
    name = request.GET.get("kind", "fit-cole-cole")
    if name not in samples.FIT_KINDS:
        raise Http404
    single = f"{scope.get_absolute_url()}?kind={name}"
    return _launch(
        request,
        scope,
        KINDS[name],
        lambda settings: starting.start(
            scope.home, request.user, name, settings, samples.spectra_of(scope)
        ),
        back=single if isinstance(scope, Sample) else reverse("samples", args=[pk]),
        words={"verb": "Fit", "lead": KINDS[name].description},
        preset={"sampling": True} if name == "fit-cole-cole" else {},
    )


def _launch(
    request: Request,
    scope: SurveyRecord,
    kind: Kind,
    start: Callable[[Document], object],
    *,
    back: str,
    words: Document,
    offered: Collection[str] = (),
    preset: Document | None = None,
) -> HttpResponse:
    earlier = whole_number(request.GET.get("like"))
    carried = fetch(request.user, Run, earlier).settings if earlier else {}
    form = SettingsForm(kind.settings, posted(request), methods=offered, initial=carried or preset)
    if form.is_valid():
        with refusals(form):
            start(form.settings.model_dump())
            return redirect(back)
    # Settings that were carried over must not hide under "Advanced".
    defaults = kind.settings().model_dump(mode="json")
    adjusted = any(value != defaults.get(name) for name, value in carried.items())
    return page(
        request,
        "runs/launch.html",
        scope,
        (),
        scope=scope,
        form=form,
        back=back,
        adjusted=adjusted,
        **words,
    )


@require_POST
def cancel(request: Request, pk: int) -> HttpResponse:
    survey = fetch(request.user, Survey, pk, Role.EDITOR)
    for run in survey.runs.filter(
        pk__in=[whole_number(each) for each in request.POST.getlist("run")]
    ):
        starting.cancel(run, request.user)
    return redirect(way_back(request) or survey)


@require_POST
def repeat(request: Request, pk: int) -> HttpResponse:
    """Run again with the same settings: the whole run, or one of its stations or samples."""
    run = fetch(request.user, Run, pk, Role.EDITOR)
    station, sample = (whole_number(request.POST.get(name)) for name in ("station", "sample"))
    with refusals(request):
        run = starting.repeat(run, request.user, [station] if station else [], sample)
    return redirect(way_back(request) or run)


@require_POST
def refresh(request: Request, pk: int) -> HttpResponse:
    profile = fetch(request.user, Profile, pk, Role.EDITOR)
    with refusals(request):
        starting.refresh(profile, request.user, request.POST.get("method", ""))
    return redirect(way_back(request) or profile)
