"""What the page of a 2D or 3D model shows, be it drawn, fitted or typed in."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from django.utils.safestring import mark_safe

from compute.constants import Document
from compute.data.bodies import SectionEarth
from compute.diagnostics.misfit import misfit_words
from compute.diagnostics.sections.section_model import is_resolved
from compute.kinds import find_kind
from compute.kinds.section_test import SectionTestSettings
from compute.results.modelling import Forward2dResult, Forward3dResult, MeshReport
from compute.results.sections import (
    MODE_NAMES,
    TEM_MODE,
    FittedResistivity,
    ModelTestResult,
    SectionFitResult,
)
from compute.settings.section_model import SheetModel, VolumeModel
from interpretation.common.figures.base import Figure
from interpretation.common.figures.colours import ColourScale
from interpretation.common.views import Request, whole_number
from interpretation.geology import section_tests, sections
from interpretation.geology.figures import modelled
from interpretation.geology.figures.drawing import Scene, picture, wide_frame
from interpretation.geology.figures.volumes import Block
from interpretation.models import Run, SectionTest, State
from interpretation.runs.views.registry import Contents
from interpretation.soundings.figures import forward_2d
from interpretation.soundings.figures.solvers import mesh_verdict

TEMPLATE = "geology/modelled.html"
_NEGLIGIBLE_ERROR = 1e-4  # Over layers the MT solver is exact, and only rounding is left.
_VERDICTS = {
    "good": "This model fits the data",
    "caution": "This model is in doubt",
    "poor": "The data do not bear this model out",
    None: "This model was tested without a verdict",
}

_Modelled = ModelTestResult | Forward2dResult | Forward3dResult
_EarthOf = Callable[[Document], SectionEarth]


@dataclass(frozen=True)
class _FittedRow:
    """Resistivities are in ohm m. `low` and `high` lie one standard deviation from `value`."""

    name: str
    drawn: float
    value: float
    low: float
    high: float
    resolved: bool


def model_contents(request: Request, run: Run) -> Contents:
    """Show the responses of a 2D or 3D model: beside the data and the drawing, if it has them."""
    result = find_kind(run.kind).result.load(run.result) if run.state == State.DONE else None
    assert result is None or isinstance(result, _Modelled)
    return _contents(request, run, result, _model_earth)


def section_test_contents(request: Request, run: Run) -> Contents:
    """Show the same, with the test's trial layer painted on the meshes."""
    result = ModelTestResult.load(run.result) if run.state == State.DONE else None
    return _contents(request, run, result, _tested_earth)


def section_fit_contents(request: Request, run: Run) -> Contents:
    """Show the same as of a model, and the fitted resistivities."""
    result = SectionFitResult.load(run.result) if run.state == State.DONE else None
    contents = _contents(request, run, result, _model_earth)
    rows = [_fitted_row(fitted) for fitted in result.resistivities] if result else []
    return replace(contents, context=contents.context | {"fit": result, "resistivities": rows})


def _model_earth(settings: Document) -> SectionEarth:
    return SheetModel.model_validate(settings["model"]).section


def _tested_earth(settings: Document) -> SectionEarth:
    return SectionTestSettings.model_validate(settings).earth


def _contents(request: Request, run: Run, result: _Modelled | None, earth_of: _EarthOf) -> Contents:
    test = (
        SectionTest.objects.alive()
        .filter(run=run)
        .select_related("revision__section__profile")
        .first()
    )
    figures, context = _responses(request, run, result, earth_of) if result else ([], {})
    if test:
        drawing = sections.drawing_of(test.revision)
        scene = Scene.of(test.revision.section.profile, sections.Backdrop.of(test.revision))
        tested = section_tests.Tested(run, result) if isinstance(result, ModelTestResult) else None
        frame = wide_frame(scene.window([drawing]), bool(tested))
        context["picture"] = mark_safe(picture(scene, frame, drawing, tested=tested))
    judged = result if isinstance(result, ModelTestResult) else None
    return Contents(
        figures, _verdict(result) if result else "", context | {"test": test, "judged": judged}
    )


def _responses(
    request: Request, run: Run, result: _Modelled, earth_of: _EarthOf
) -> tuple[list[Figure | None], Document]:
    """Return the figures for the `mode`, `page` and `mesh` in the address, and their controls."""
    stations: Sequence[modelled.Station]
    if isinstance(result, ModelTestResult):
        stations = result.stations
    else:
        stations = forward_2d.calculated_stations(result, run.settings["system"])
    scale, views = ColourScale.of(run.survey), modelled.views_of(stations)
    mode = request.GET["mode"] if request.GET.get("mode") in views else next(iter(views))
    page = whole_number(request.GET.get("page")) or 0
    figures: list[Figure | None] = [modelled.curves_figure(stations, mode, page)]
    pages = range(math.ceil(len(stations) / modelled.PANELS))
    context: Document = {"modes": views, "mode": mode, "pages": pages}
    if isinstance(result, ModelTestResult):
        figures.append(
            modelled.like_with_like_figure(result.stations, scale, transients=mode == TEM_MODE)
        )
    if stations[0].y is not None:
        figures += _volume_figures(run.settings, stations, scale)
    elif isinstance(result, MeshReport) and (meshes := result.meshes):
        number = (whole_number(request.GET.get("mesh")) or 0) % len(meshes)
        places = [station.distance for station in stations]
        figures.append(
            forward_2d.mesh_figure(meshes[number], places, earth_of(run.settings), scale)
        )
        context |= {"meshes": range(len(meshes)), "mesh": number}
    return figures, context


def _volume_figures(
    settings: Document, stations: Sequence[modelled.Station], scale: ColourScale
) -> list[Figure | None]:
    places = np.array([(station.distance, station.y) for station in stations])
    block = Block(VolumeModel.model_validate(settings["model"]), places, scale)
    # Only a test places its model on the map.
    origin, azimuth = settings.get("origin") or (0, 0), settings.get("azimuth") or 0
    return [block.blocks(), block.slices(), modelled.arrows_figure(stations, origin, azimuth)]


def _verdict(result: _Modelled) -> str:
    """Say how well the model fits, for a geologist, and how far its mesh can be trusted."""
    words = _fit_verdict(result) if isinstance(result, ModelTestResult) else []
    if isinstance(result, MeshReport) and result.mesh_error is not None:
        words.append(mesh_verdict(max(result.mesh_error, _NEGLIGIBLE_ERROR)))
    return " ".join(words + result.notes)


def _fit_verdict(result: ModelTestResult) -> list[str]:
    words = [f"{_VERDICTS[result.trust]} ({misfit_words(result.rms, result.relative_misfit)})."]
    if len(result.misfits) > 1:
        modes = (f"{MODE_NAMES[mode]} {rms:.1f}" for mode, rms in result.misfits.items())
        words.append(f"RMS by mode: {', '.join(modes)}.")
    return words


def _fitted_row(fitted: FittedResistivity) -> _FittedRow:
    """A body with a resistivity at each vertex is listed by their geometric mean."""
    drawn = float(np.exp(np.log(fitted.drawn).mean()))
    value, spread = drawn * fitted.factor, fitted.uncertainty
    resolved = is_resolved(fitted)
    return _FittedRow(fitted.name, drawn, value, value / spread, value * spread, resolved)
