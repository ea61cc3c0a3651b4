"""What the pages of runs on soundings show, where that takes more than a list of figures."""

from collections.abc import Callable
from dataclasses import replace
from urllib.parse import quote

from django.urls import reverse

from compute.results import Forward2dResult
from compute.results.feasibility import FeasibilityResult
from compute.results.tensors import SeparatedPeriod, SeparationResult, StrikeResult
from compute.wording import rounded, with_prefix
from interpretation.common.figures.colours import ColourScale
from interpretation.common.views import Request, choice
from interpretation.geology.views import modelled
from interpretation.models import Part, Run, State
from interpretation.runs.views.registry import Contents
from interpretation.soundings import station_models, stitching
from interpretation.soundings.doubts import Verdicts
from interpretation.soundings.figures import feasibility, forward_2d, modes, solvers, strikes
from interpretation.soundings.figures.polarisation import phase_section
from interpretation.soundings.station_models import Solution
from interpretation.soundings.views.profiles import drawn_section

_AddressOf = Callable[[Part, Solution | None], str]


def inversion_contents(request: Request, run: Run) -> Contents:
    """Show the stitched section of a 1D inversion, and the fit of each station."""
    return _models(request, run, _station_address)


def appraisal_contents(request: Request, run: Run) -> Contents:
    """Show the same as of an inversion, but lead to each station's uncertainty."""
    return _models(request, run, _uncertainty_address)


def _models(request: Request, run: Run, address_of: _AddressOf) -> Contents:
    section = stitching.of_run(run, run.profile)
    rows = _station_rows(run, address_of)
    verdicts = Verdicts.of((part.label, solution) for part, solution, _ in rows if solution)
    context = {"section": section, "parts": rows, "verdicts": verdicts}
    if section is None:
        return Contents(context=context)
    figure, depths = drawn_section(request, section, ColourScale.of(run.survey), f"run={run.pk}")
    figures = [figure, phase_section(section, depths.get("depth"))]
    return Contents(figures, context=context | depths)


def _station_rows(run: Run, address_of: _AddressOf) -> list[tuple[Part, Solution | None, str]]:
    solutions, rows = station_models.of_run(run), []
    parts = run.parts.filter(station__isnull=False).select_related("station")
    for part in parts.defer("result", "outline"):
        solution = solutions.get(part.station_id or 0)
        rows.append((part, solution, address_of(part, solution)))
    return rows


def _station_address(part: Part, solution: Solution | None) -> str:
    query = f"run={part.run_id}" if solution else f"method={quote(part.method)}"
    return f"{reverse('station', args=[part.station_id])}?{query}"


def _uncertainty_address(part: Part, solution: Solution | None) -> str:
    return f"{reverse('uncertainty', args=[part.station_id])}?run={part.run_id}"


def strike_contents(request: Request, run: Run) -> Contents:
    """Show the rose of strikes and the scan of their misfit."""
    context = {"parts": _station_rows(run, _station_address)}
    if run.state != State.DONE:
        return Contents(context=context)
    result = StrikeResult.load(run.result)
    figures = [strikes.rose_figure(result), strikes.scan_figure(result)]
    return Contents(figures, context=context | {"analysis": result})


def feasibility_contents(request: Request, run: Run) -> Contents:
    """Show where each layout detects the target, and what its inversions recover."""
    if run.state != State.DONE:
        return Contents()
    result, varied = FeasibilityResult.load(run.result), run.settings["vary"]
    context = {"detections": feasibility.detections(result, varied)}
    return Contents(feasibility.study_figures(result, varied), context=context)


def forward_2d_contents(request: Request, run: Run) -> Contents:
    """Show MT responses as pseudosections, and transients as a panel for each station."""
    if "time" in run.settings["system"]:
        return replace(modelled.model_contents(request, run), template=modelled.TEMPLATE)
    if run.state != State.DONE:
        return Contents()
    result = Forward2dResult.load(run.result)
    return Contents(forward_2d.response_figures(run, result), solvers.solver_verdict(result))


def separation_contents(request: Request, run: Run) -> Contents:
    """Show the resistivities from tippers at one `frequency`: along a profile, or as maps."""
    if run.state != State.DONE:
        return Contents()
    result = SeparationResult.load(run.result)
    frequencies = {
        str(number): with_prefix(1 / period.period, "Hz")
        for number, period in enumerate(result.periods)
    }
    chosen = choice(request, "frequency", frequencies)
    period = result.periods[int(chosen)]
    pills = [("frequency", frequencies, chosen)] if len(frequencies) > 1 else []
    verdict = _separation_verdict(period)
    if result.strike is not None:
        return Contents([modes.profile_figure(result, period)], verdict, {"pills": pills})
    views = {"rho": "Resistivity", "phase": "Phase"}
    views |= {
        name: title for name, title in modes.ARROWS.items() if name.split()[0] in period.arrows
    }
    view = choice(request, "show", views)
    view_pills = [("show", views, view)]
    if view in modes.ARROWS:
        figure = modes.arrows_figure(result, period, view)
        return Contents([figure], verdict, {"pills": view_pills + pills})
    return Contents([modes.maps_figure(result, view)], verdict, {"pills": view_pills})


def _separation_verdict(period: SeparatedPeriod) -> str:
    resistivities = [value for value in period.rho["vlf"] if value is not None]
    return (
        f"In a background of {rounded(period.background)} Ωm, the tippers give "
        f"{rounded(min(resistivities))} to {rounded(max(resistivities))} Ωm."
    )
