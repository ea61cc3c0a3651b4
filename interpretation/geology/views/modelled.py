"""What the page of a 2D or 3D model shows, be it drawn, fitted or typed in."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from django.utils.safestring import mark_safe

from compute.constants import Document
from compute.data.bodies import SectionEarth
from compute.kinds.section_test import SectionTestSettings
from compute.settings.section_model import SheetModel, VolumeModel
from interpretation.common.figures.base import Figure
from interpretation.common.figures.colours import ColourScale
from interpretation.common.views import Request, whole_number
from interpretation.common.wording import counted, listed, rounded
from interpretation.geology import section_tests, sections
from interpretation.geology.figures import modelled
from interpretation.geology.figures.drawing import Scene, picture, wide_frame
from interpretation.geology.figures.volumes import Block
from interpretation.models import Run, SectionTest, State
from interpretation.runs.views.registry import (
    Contents,
)
from interpretation.soundings.figures import forward_2d

TEMPLATE = "geology/modelled.html"
_MAX_RESOLVED_FACTOR = 1.8  # Our own limit: a resistivity that is less certain is called unseen.


def model_contents(request: Request, run: Run) -> Contents:
    """Show the responses of a 2D or 3D model: beside the data and the drawing, if it has them."""
    return _contents(request, run, _model_earth)


def section_test_contents(request: Request, run: Run) -> Contents:
    """Show the same, with the test's trial layer painted on the meshes."""
    return _contents(request, run, _tested_earth)


def section_fit_contents(request: Request, run: Run) -> Contents:
    """Show the same as of a model, and the fitted resistivities."""
    contents = model_contents(request, run)
    rows = _fitted(run.result) if run.state == State.DONE else []
    return replace(contents, context=contents.context | {"resistivities": rows})


def _model_earth(settings: Document) -> SectionEarth:
    return SheetModel.model_validate(settings["model"]).section


def _tested_earth(settings: Document) -> SectionEarth:
    return SectionTestSettings.model_validate(settings).earth


def _contents(request: Request, run: Run, earth_of: Callable[[Document], SectionEarth]) -> Contents:
    test = (
        SectionTest.objects.alive()
        .filter(run=run)
        .select_related("revision__section__profile")
        .first()
    )
    figures: list[Figure | None] = []
    context: Document = {"test": test}
    stations = forward_2d.as_compared(run) if run.state == State.DONE else []
    if stations:
        scale, views = ColourScale.of(run.survey), modelled.views_of(stations)
        mode = request.GET["mode"] if request.GET.get("mode") in views else next(iter(views))
        figures.append(
            modelled.curves_figure(stations, mode, whole_number(request.GET.get("page")) or 0)
        )
        method = "tem" if mode == "tem" else "mt"
        figures.append(modelled.like_with_like_figure(stations, method, scale))
        if "prisms" in run.settings["model"]:
            places = np.array([(station["distance"], station["y"]) for station in stations])
            block = Block(VolumeModel.model_validate(run.settings["model"]), places, scale)
            placed = run.settings.get("origin") or (0, 0), run.settings.get("azimuth") or 0
            figures += [block.blocks(), block.slices(), modelled.arrows_figure(stations, *placed)]
        elif run.result["meshes"]:
            number = (whole_number(request.GET.get("mesh")) or 0) % len(run.result["meshes"])
            figures.append(forward_2d.chosen_mesh(run, number, earth_of(run.settings), scale))
            context |= {"meshes": range(len(run.result["meshes"])), "mesh": number}
        pages = range(math.ceil(len(stations) / modelled.PANELS))
        context |= {"modes": views, "mode": mode, "pages": pages}
    if test:
        drawing = sections.drawing_of(test.revision)
        scene = Scene.of(test.revision.section.profile, sections.Backdrop.of(test.revision))
        frame = wide_frame(scene.window([drawing]), bool(stations))
        context["picture"] = mark_safe(
            picture(scene, frame, drawing, tested=run if stations else None)
        )
    return Contents(figures, _verdict(run.result) if stations else "", context)


def _verdict(result: Document) -> str:
    """Say how well the model fits, for a geologist."""
    words = []
    if "rms" in result:
        fit = {
            "good": "fits the data",
            "fair": "comes close to the data",
            "poor": "does not fit the data",
        }
        modes = [f"{modelled.mode_name(mode)} {rms:.1f}" for mode, rms in result["misfits"].items()]
        parts = f" ({', '.join(modes)})" if len(modes) > 1 else ""
        words.append(
            f"This model {fit[section_tests.fit_of(result['rms'])]}: "
            f"RMS {result['rms']:.2f}{parts}."
        )
        stations = sorted(result["stations"], key=lambda station: -station["rms"])
        poor = [
            station["station"]
            for station in stations
            if section_tests.fit_of(station["rms"]) == "poor"
        ]
        if poor and len(stations) > 1:
            share = f"{len(poor)} of {counted(len(stations), 'station')}"
            words.append(f"It misses at {share}, most at {listed(poor[:3])}.")
    if result.get("mesh_error") is not None:
        words.append(f"The mesh's self-check is within {rounded(100 * result['mesh_error'], 2)} %.")
    return " ".join(words + result["notes"])


def _fitted(result: Document) -> list[Document]:
    rows = []
    for body in result["resistivities"]:
        drawn = float(np.exp(np.log(body["drawn"]).mean()))
        value, spread = drawn * body["factor"], body["uncertainty"]
        rows.append(
            body
            | {"drawn": drawn, "value": value, "low": value / spread, "high": value * spread}
            | {"resolved": spread <= _MAX_RESOLVED_FACTOR}
        )
    return rows
