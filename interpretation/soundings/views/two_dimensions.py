"""2D modelling and inversion: their forms, and the page of an inversion."""

from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.template.defaultfilters import floatformat

from compute import InputError
from compute.constants import Document
from compute.kinds.forward_2d import FORWARD_2D
from compute.results.sections import TEM_MODE, InvertedSection, SectionInversionResult
from compute.wording import counted, rounded
from interpretation.common.access import fetch
from interpretation.common.figures.colours import ColourScale
from interpretation.common.forms.settings import SettingsForm
from interpretation.common.views import Request, page, posted, refusals, whole_number
from interpretation.geology import starting_models
from interpretation.geology.figures import modelled
from interpretation.models import Profile, Role, Run, Survey
from interpretation.runs import starting
from interpretation.runs.views.registry import Contents
from interpretation.soundings import inversion_2d, sections_2d
from interpretation.soundings.figures import inverted_section
from interpretation.soundings.forms import LineForm, TypedModel
from interpretation.soundings.views.profiles import drawn_section

_HANDED_OVER = (
    "strike",
    "min_period",
    "max_period",
    "trade_off",
    "l_curve",
    "start_from",
    "method",
)
_EXAMPLE = {
    "host": [{"resistivity": 100.0}],
    "bodies": [{"vertices": "-500 250; 500 250; 500 2250; -500 2250", "resistivity": "5"}],
}


def invert(request: Request, pk: int) -> HttpResponse:
    """Invert a profile in 2D. A POST with `estimate` only says what that would take."""
    profile = fetch(request.user, Profile, pk, Role.EDITOR)
    earlier = whole_number(request.GET.get("like"))
    like = fetch(request.user, Run, earlier) if earlier else None
    initial = like.settings | {"method": like.method} if like else {}
    initial |= {name: request.GET[name] for name in _HANDED_OVER if name in request.GET}
    initial |= {"leave_out": request.GET.getlist("leave_out")} if "leave_out" in request.GET else {}
    form = LineForm(profile, posted(request), initial)
    if "estimate" in request.POST:
        return render(request, "soundings/estimate.html", _estimate(profile, form))
    if form.is_valid():
        with refusals(form):
            chosen = (form.cleaned_data[name] for name in ("start_from", "tears_from", "method"))
            return redirect(starting_models.invert(profile, request.user, form.values, *chosen))
    adjusted = bool(earlier or {"min_period", "leave_out"} & initial.keys())
    return page(
        request,
        "soundings/launch_2d.html",
        profile,
        profile=profile,
        form=form,
        adjusted=adjusted,
        with_mt=inversion_2d.has_impedances(inversion_2d.methods_of(profile)),
    )


def _estimate(profile: Profile, form: LineForm) -> Document:
    if not form.is_valid():
        return {"refusal": "A setting is out of range. Press Invert to see which."}
    try:
        posed = inversion_2d.prepared(profile, form.values, form.cleaned_data["method"])
    except InputError as refusal:
        return {"refusal": str(refusal)}
    seconds, points = posed.estimate.seconds, form.settings.l_curve
    time = f"{max(round(seconds), 1)} s" if seconds < 90 else f"{rounded(seconds / 60, 2)} min"
    columns, rows = posed.problem.mesh.shape
    data, stations = posed.count, counted(len(posed.stations), "station")
    per_point = f" for each of {points} points" if points > 1 else ""
    return {
        "cost": f"About {time} and {rounded(posed.estimate.megabytes, 2)} MB{per_point}.",
        "size": f"{data} data at {stations}, on {columns} × {rows} cells.",
        "notes": posed.notes,
    }


def inversion_contents(request: Request, run: Run) -> Contents:
    """Show the section at the `point` of the L-curve that the address names, or a draft."""
    point = whole_number(request.GET.get("point"))
    whole = sections_2d.result_of(run)
    result = sections_2d.at_point(whole, point) if whole else None
    section, scale = sections_2d.stitched(run, run.profile, result), ColourScale.of(run.survey)
    figure, depths = (
        drawn_section(request, section, scale, f"method={run.method.split('+')[0]}")
        if section
        else (None, {})
    )
    if figure and isinstance(section, sections_2d.StitchedResult):
        figure.traces.extend(inverted_section.unneeded_traces(section.unneeded))
    figures = [figure, inverted_section.convergence_figure(result) if result else None]
    context: Document = {}
    if isinstance(whole, SectionInversionResult) and isinstance(result, InvertedSection):
        modes = {key: inverted_section.MODES[key] for key in result.misfits}
        mode = request.GET["mode"] if request.GET.get("mode") in modes else next(iter(modes))
        figures += [
            None if section else inverted_section.grid_figure(result, scale),
            modelled.curves_figure(result.stations, mode)
            if mode == TEM_MODE
            else inverted_section.fit_figure(result, mode, scale),
            inverted_section.sensitivity_figure(result, depths.get("depth")),
        ]
        if whole.l_curve:
            address = run.get_absolute_url()
            figures.append(
                inverted_section.l_curve_figure(whole.l_curve, whole.chosen, result, address)
            )
        misfits = ", ".join(
            f"{name} {floatformat(result.misfits[key], 2)}" for key, name in modes.items()
        )
        context = {"modes": modes, "mode": mode, "misfits": misfits}
        context["sentence"] = sections_2d.sentence(result)
        context["point"] = None if result is whole else point
    context |= {
        "result": result,
        "section": section,
        "continuation": _continuation(run, whole, point) if whole else "",
        "drafting": run.is_open,
        "has_static_shifts": inversion_2d.has_impedances(run.method.split("+")),
    }
    return Contents(figures, context=context | depths)


def _continuation(run: Run, whole: sections_2d.Section2d, point: int | None) -> str:
    """Return the query of the form that continues from a section, at its trade-off if fixed."""
    start = f"run:{run.pk}" if point is None else f"run:{run.pk}:{point}"
    query = f"like={run.pk}&l_curve=1&start_from={start}"
    if isinstance(whole, SectionInversionResult) and whole.l_curve:
        query += f"&trade_off={sections_2d.at_point(whole, point).trade_off:g}"
    return query


def model(request: Request, pk: int) -> HttpResponse:
    """Compute the MT or TEM response of a 2D model that is typed in."""
    survey = fetch(request.user, Survey, pk, Role.EDITOR)
    form = SettingsForm(TypedModel, posted(request), initial=_EXAMPLE)
    if form.is_valid():
        with refusals(form):
            kind, settings = form.settings.job()
            return redirect(starting.start(survey, request.user, kind, settings, []))
    words = {"verb": "Start", "heading": FORWARD_2D.title, "lead": FORWARD_2D.description}
    back = survey.get_absolute_url()
    return page(request, "runs/launch.html", survey, scope=survey, form=form, back=back, **words)
