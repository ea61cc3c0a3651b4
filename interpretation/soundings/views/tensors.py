"""The analysis of a station's or a profile's MT tensors, and corrections of their distortion."""

from urllib.parse import urlencode

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.views.decorators.http import require_POST, require_safe

from compute import InputError
from compute.constants import Document
from compute.data.lines import Line
from compute.data.mt import MtSounding
from compute.kinds import mt_strike
from compute.methods.capabilities import IMPEDANCES
from compute.mt_analysis.transfer import Transfer
from compute.results.tensors import InversionAdvice, StrikeResult
from compute.wording import listed, with_prefix
from interpretation.common.access import fetch
from interpretation.common.figures.colours import ColourScale
from interpretation.common.forms.settings import SettingsForm
from interpretation.common.snapshots import snapshot
from interpretation.common.views import Request, page, refusals, way_back
from interpretation.datasets import editing, selection
from interpretation.datasets.descriptions import place
from interpretation.models import Dataset, Profile, Role, Station
from interpretation.runs import starting
from interpretation.soundings import distortions
from interpretation.soundings.figures import glyphs, strikes, tensors

_MAX_STATIONS = 300  # On the page. A run of mt-strike takes more.
_MAX_WARNINGS = 4


def _analysed(
    request: Request, datasets: list[Dataset], profile: Profile | None
) -> tuple[Document, StrikeResult | None, dict[str, Transfer], list[MtSounding]]:
    """Return what both pages show, the analysis unless that has a `refusal`, and its data."""
    form = SettingsForm(mt_strike.StrikeSettings, request.GET)
    form.fields["error_floor"].widget.attrs["placeholder"] = "3"
    context: Document = {"form": form, "ways": distortions.WAYS}
    context["undoable"] = editing.last_step(datasets)
    soundings = [
        sounding
        for sounding in starting.placed_soundings(datasets, profile)
        if IMPEDANCES.held_by(sounding)
    ]
    try:
        if not datasets or not form.is_valid():
            raise InputError("" if datasets else "There are no MT data here.")
        if len({dataset.station_id for dataset in datasets}) > _MAX_STATIONS:
            raise InputError(f"This page shows up to {_MAX_STATIONS} stations. Split the profile.")
        transfers = mt_strike.transfers(form.settings, soundings)
    except InputError as refusal:
        return context | {"refusal": str(refusal)}, None, {}, soundings
    analysis = mt_strike.analyse(form.settings, transfers)
    return context | {"analysis": analysis}, analysis, transfers, soundings


@require_safe
@snapshot()
def station_page(request: Request, pk: int) -> HttpResponse:
    station = fetch(request.user, Station, pk)
    context, analysis, _, _ = _analysed(request, distortions.tensors_of(station), None)
    offered, figures = selection.offered(selection.datasets_of(station)), []
    if analysis:
        own = context["own"] = analysis.stations[0]
        figures = [*tensors.station_figures(own, analysis.frame), strikes.scan_figure(analysis)]
        context |= {"verdict": _verdict(analysis, None), "shown": list(filter(None, figures))}
    context |= {"station": station, "place": place(station.position), "methods": offered}
    context |= {
        "method": selection.choose(offered, MtSounding.method),
        "profile": station.profiles.alive().first(),
    }
    return page(request, "soundings/stations/analysis.html", station, figures, **context)


@require_safe
@snapshot()
def profile_page(request: Request, pk: int) -> HttpResponse:
    profile = fetch(request.user, Profile, pk)
    datasets, figures = distortions.tensors_of(profile), []
    context, analysis, transfers, soundings = _analysed(request, datasets, profile)
    if analysis:
        stations = {dataset.owner.name: dataset.owner for dataset in datasets}
        along = dict(profile.stops.values_list("station__name", "distance"))
        names = sorted(transfers, key=lambda name: along[name])
        entries = {entry.station: entry for entry in analysis.stations}
        placed = all(sounding.position.distance is not None for sounding in soundings)
        line = (
            Line.through({sounding.station: sounding.position for sounding in soundings})
            if placed
            else None
        )
        transform = "bostick" if request.GET.get("transform") == "bostick" else "schmucker"
        ordered = [(stations[name], transfers[name]) for name in names]
        figures = [
            strikes.rose_figure(analysis),
            strikes.scan_figure(analysis),
            glyphs.map_figure(ordered),
            glyphs.pseudosection_figure(ordered),
            strikes.depth_figure(analysis, along, transform, ColourScale.of(profile.survey)),
        ]
        context |= {
            "rows": [(stations[name], entries[name]) for name in names],
            "verdict": _verdict(analysis, line),
            "handed_over": _handed_over(analysis.recommendation, line),
            "transform": transform,
        }
    return page(
        request, "soundings/profiles/analysis.html", profile, figures, profile=profile, **context
    )


def _verdict(analysis: StrikeResult, line: Line | None) -> str:
    """Say what the data are like, and what to do with them."""
    advice = analysis.recommendation
    if advice is None or advice.character is None:
        return "No period has the whole tensor, so neither strike nor dimension can be told."
    band = f"{with_prefix(advice.min_period, 's')} to {with_prefix(advice.max_period, 's')}"
    words = [
        {
            "1D": f"From {band} the data are mostly 1D: stitched 1D models will serve.",
            "2D": f"From {band} the data suit a 2D inversion."
            if advice.consistent
            else f"From {band} the data are nearest to 2D.",
            "3D": "The data are 3D. A 2D section is only a rough guide; trust its TM mode most.",
        }[advice.character]
    ]
    if advice.character != "3D" and any(band.character == "3D" for band in analysis.bands):
        words.append("Other periods are 3D; leave them out.")
    if advice.strike is None:
        words.append("The strike is undefined.")
    elif not advice.consistent:
        words.append(
            f"No one strike serves them: {advice.strike:.0f}° ± {advice.strike_error:.0f}°, or its "
            "normal, is only a compromise"
            + (" for the stations kept." if advice.leave_out else ".")
        )
    else:
        found = f"The strike is {advice.strike:.0f}° ± {max(advice.strike_error or 0, 1):.0f}°"
        other = f"{found} or {advice.strike + 90:.0f}°; no induction arrows decide between them."
        words.append(f"{found}, as the induction arrows confirm." if advice.settled else other)
        along = line and abs((line.across(advice.strike) - advice.strike) % 180 - 90) < 45
        if along and advice.settled:
            words.append(
                "The profile runs more along it than across it, so a 2D section may mislead."
            )
    if advice.leave_out:
        words.append(f"Leave out {listed(advice.leave_out, 8)}, where the ground is 3D.")
    return " ".join(words)


def _handed_over(advice: InversionAdvice | None, line: Line | None) -> str:
    """Return the recommendation as the query of the inversion's form."""
    if advice is None:
        return ""
    values = {"min_period": f"{advice.min_period:.4g}", "max_period": f"{advice.max_period:.4g}"}
    if advice.strike is not None and line:
        values["strike"] = f"{line.across(advice.strike):g}"
    return urlencode(values | {"leave_out": advice.leave_out}, doseq=True)


@require_POST
def correct(request: Request, pk: int, model: type[Profile | Station]) -> HttpResponse:
    scope = fetch(request.user, model, pk, Role.EDITOR)
    assert isinstance(scope, Profile | Station)
    form = SettingsForm(distortions.Correction, request.POST)
    with refusals(request):
        if "undo" in request.POST:
            editing.undo([dataset.pk for dataset in distortions.tensors_of(scope)], request.user)
        elif not form.is_valid():
            raise InputError(
                " ".join(str(error) for errors in form.errors.values() for error in errors)
            )
        elif skipped := distortions.correct(scope, request.user, form.settings):
            more = ["…"] if len(skipped) > _MAX_WARNINGS else []
            messages.warning(request, " ".join([*skipped[:_MAX_WARNINGS], *more]))
    return redirect(way_back(request) or reverse(f"analyse-{model.__name__.lower()}", args=[pk]))
