"""A station's further pages: trying models by hand, and how well a model is known."""

from typing import Any
from urllib.parse import urlencode

import numpy as np
from django.http import Http404, HttpResponse, JsonResponse
from django.shortcuts import redirect
from django.views.decorators.http import require_safe

from compute import InputError
from compute.constants import Document
from compute.diagnostics.misfit import misfit_words
from compute.kinds.appraise_1d import APPRAISE_1D
from compute.kinds.invert_1d import INVERT_1D
from compute.methods.documents import from_document
from compute.results.appraisal import AppraisedParameter, AppraisedStation
from compute.results.one_d import TriedModel
from compute.results.trust import Judged
from compute.settings.layered_model import LayeredModel
from compute.wording import counted, rounded
from interpretation.common.access import fetch
from interpretation.common.figures.colours import ColourScale
from interpretation.common.snapshots import snapshot
from interpretation.common.views import Request, page, refusals, role_for, whole_number
from interpretation.datasets import selection
from interpretation.datasets.descriptions import place
from interpretation.models import Borehole, Run, State, Station
from interpretation.models.runs import inputs_changed
from interpretation.runs import borehole_priors, starting
from interpretation.soundings import modelling, ranges, summary
from interpretation.soundings.figures.sounding import fit_traces, sounding_figures
from interpretation.soundings.figures.uncertainty import appraisal_figures, symbol
from interpretation.soundings.modelling import Workbench

_NEAREST_HOLES = 3
# Our own limits. An interval is open if it ends within this share of its width from the search's
# edge, and firm if its ends differ by less than this ratio, which is about ±20 %.
_OPEN_MARGIN, _FIRM_RATIO = 0.1, 1.5
_UNITS = {"resistivity": "Ωm", "thickness": "m", "tau": "s"}


def _bench(request: Request, pk: int, wanted: str | None = None) -> Workbench:
    station = fetch(request.user, Station, pk, role_for(request))
    try:
        return Workbench(station, wanted or request.GET.get("method"))
    except InputError:
        raise Http404 from None


def _frame(bench: Workbench) -> Document:
    station = bench.station
    context = {"station": station, "place": place(station.position), "method": bench.method}
    return context | {"methods": bench.offered, "profile": station.profiles.alive().first()}


def modelling_page(request: Request, pk: int) -> HttpResponse:
    """Show the editor of a model. A POST starts an inversion from that model."""
    bench, context = _bench(request, pk), dict[str, object]()
    station, figures = bench.station, []
    if request.method == "POST":
        with refusals(request):
            model = modelling.model_in(request.POST)
            held = modelling.constraints(model, request.POST.getlist("lock"))
            settings = bench.settings | {"style": "layered", "start": model, "constraints": held}
            starting.start_on(station, request.user, INVERT_1D.name, settings, bench.method.key)
            return redirect(
                f"{station.get_absolute_url()}?{urlencode({'method': bench.method.key})}"
            )
    with refusals(request):
        model, locks = _model_asked_for(request, bench)
        (tried, judged), scale = bench.judged(model), ColourScale.of(station.survey)
        figures = sounding_figures(bench.soundings, tried, judged.findings)
        context["editor"] = {
            "model": model.model_dump(exclude_none=True),
            "locks": locks,
            "polarisable": bool(model.chargeability or bench.prepared().reverses),
            "scale": [scale.low, scale.high],
            "colours": scale.colours(np.geomspace(scale.low, scale.high, 64).tolist()),
            "verdict": _verdict(tried, judged),
        }
    holes = station.survey.boreholes.alive().filter(depth__gt=0).defer("logs", "intervals")
    apart = {hole: borehole_priors.distance_between(station, hole) for hole in holes}
    nearest = sorted(apart.items(), key=lambda pair: pair[1])[:_NEAREST_HOLES]
    context["holes"] = [
        (hole, distance if np.isfinite(distance) else None) for hole, distance in nearest
    ]
    return page(
        request,
        "soundings/stations/modelling.html",
        station,
        figures,
        curve_figures=figures,
        **context | _frame(bench),
    )


def _model_asked_for(request: Request, bench: Workbench) -> tuple[LayeredModel, list[str]]:
    """Return the model of the form, the address or a borehole, or else the first; and its locks."""
    values = request.POST or request.GET
    model = modelling.model_in(values) if "resistivity" in values else bench.first_model()
    if not (hole := whole_number(values.get("borehole"))):
        return model, values.getlist("lock")
    model = modelling.model_at(
        fetch(request.user, Borehole, hole), model.earth, bench.station.elevation
    )
    return model, [f"thickness-{layer}" for layer in range(1, len(model.resistivity))]


def _verdict(tried: TriedModel, judged: Judged) -> Document:
    misfits = ", ".join(summary.misfits(tried))
    details = [misfits and f"({misfits}).", *summary.adjustments(tried)]
    details += [f"· {found.message}" for found in judged.findings if found.code != "misfit"]
    return {
        "rms": misfit_words(tried.rms, tried.relative_misfit),
        "fit": "fair" if judged.trust == "caution" else judged.trust,
        "trust": judged.trust,
        "details": " ".join(filter(None, details)),
    }


@require_safe
def trial(request: Request, pk: int) -> JsonResponse:
    """Answer the editor with what changes on its page."""
    bench = _bench(request, pk)
    try:
        tried, judged = bench.judged(modelling.model_in(request.GET))
    except InputError as refusal:
        return JsonResponse(
            {"verdict": {"rms": "", "fit": "poor", "details": str(refusal)}, "curves": {}}
        )
    traces = fit_traces(bench.soundings, tried)
    curves = {
        name: [{"x": trace["x"], "y": trace["y"]} for trace in own] for name, own in traces.items()
    }
    return JsonResponse({"verdict": _verdict(tried, judged), "curves": curves})


@require_safe
@snapshot()
def uncertainty_page(request: Request, pk: int) -> HttpResponse:
    """Show the newest appraisal of a method, or that of a run."""
    run = whole_number(request.GET.get("run"))
    bench = _bench(request, pk, fetch(request.user, Run, run).method if run else None)
    parts = bench.station.parts.filter(run__kind=APPRAISE_1D.name).defer("outline")
    parts = parts.filter(run=run) if run else parts.filter(**selection.matching(bench.method.key))
    latest, done = parts.defer("result").last(), parts.filter(state=State.DONE).last()
    context: Document = {
        "open_runs": Run.objects.open().filter(parts__in=parts),
        "failure": latest if latest and latest.state == State.FAILED else None,
    }
    groups = {}
    if done:
        soundings: list[Any] = [from_document(document) for document in done.documents()]
        result = AppraisedStation.load(done.result)
        groups = appraisal_figures(result, soundings)
        context |= {
            "part": done,
            "result": result,
            "sentence": _sentence(result),
            "out_of_date": parts.filter(inputs_changed(), pk=done.pk).exists(),
            "parameters": list(map(_row, result.parameters)),
            "ranges": ranges.rows(result.best.ranges),
        }
    figures = [figure for group in groups.values() for figure in group]
    return page(
        request,
        "soundings/stations/uncertainty.html",
        bench.station,
        figures,
        groups=groups,
        **context | _frame(bench),
    )


def _row(parameter: AppraisedParameter) -> Document:
    return dict(_around_best(parameter)) | {
        "symbol": symbol(parameter),
        "unit": _UNITS.get(parameter.name, ""),
        "searched": f"{rounded(parameter.minimum, 2)} to {rounded(parameter.maximum, 2)}",
        "open": _is_open(parameter),
    }


def _around_best(parameter: AppraisedParameter) -> AppraisedParameter:
    """Widen the interval to the best value, which may lie in a tail of a flat posterior."""
    low, high = min(parameter.low, parameter.value), max(parameter.high, parameter.value)
    return parameter.model_copy(update={"low": low, "high": high})


def _is_open(parameter: AppraisedParameter) -> bool:
    """Tell whether the range of the search, not the data, ends its interval."""
    values = np.array([parameter.minimum, parameter.low, parameter.high, parameter.maximum])
    values = values if parameter.name in ("chargeability", "exponent") else np.log(values)
    below, inside, above = np.diff(values)
    return bool(min(below, above) < _OPEN_MARGIN * inside)


def _sentence(result: AppraisedStation) -> str:
    """Say how far to trust the model, for a geologist."""
    plain = [
        _around_best(parameter)
        for parameter in result.parameters
        if parameter.name in ("resistivity", "thickness")
    ]
    firm = [parameter for parameter in plain if parameter.high < _FIRM_RATIO * parameter.low]
    layers, others = len(result.best.model.resistivity), len(result.minima) - 1
    words = [
        f"If the ground has {counted(layers, 'layer')}, the data determine "
        f"{summary.well_determined(result.best) or 'none'} of its {len(plain)} free resistivities "
        "and thicknesses near the best model.",
        f"Across all models that fit, {len(firm) or 'none'} "
        f"{'stay' if len(firm) > 1 else 'stays'} within about 20 %.",
    ]
    if loose := max(plain, key=lambda parameter: parameter.high / parameter.low, default=None):
        words += [
            f"The {loose.name} of layer {loose.layer} is known least: "
            f"{rounded(loose.low, 2)} "
            f"to {rounded(loose.high, 2)} {_UNITS[loose.name]}."
        ]
    if others and result.trust is None:  # Otherwise a finding says so.
        found = counted(others, "quite different model")
        words.append(f"The search also found {found} with a similar fit.")
    return " ".join(words)
