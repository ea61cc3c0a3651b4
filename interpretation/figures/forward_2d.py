"""A 2D forward model: its painted mesh and its responses."""

import numpy as np

from compute.constants import Document, Floats
from compute.gridded.painting import paint
from compute.kinds.section_model import SectionModel
from interpretation.figures import panels
from interpretation.figures.base import Figure
from interpretation.figures.colours import ColourScale
from interpretation.figures.grids import cell_figure
from interpretation.figures.panels import Pseudosection
from interpretation.models import Run
from interpretation.wording import rounded, with_prefix


def response_figures(run: Run) -> list[Figure]:
    stations = sorted(run.result["stations"], key=lambda each: each["distance"])
    frequency, rows = np.unique(stations[0]["columns"]["frequency"], return_index=True)
    model, meshes = SectionModel.model_validate(run.settings["model"]), run.result["meshes"]
    ends = [meshes[-1], meshes[0]][: len(meshes)]
    painted = [
        1 / paint(model.section, np.array(m["distance"]), np.array(m["depth"])) for m in ends
    ]
    scale = ColourScale(painted[-1].min() / 2, painted[-1].max() * 2)

    def grid(name: str) -> Floats:
        return np.array([each["columns"][name] for each in stations], float).T[rows[::-1]]

    reach = max(float(abs(grid("tipper_real")).max()), 0.02)
    colours = {
        "resistivity": scale.axis("ρa (Ωm)"),
        "phase": panels.phase_colours(),
        "tipper": panels.linear_colours("Hz/Hy", -reach, reach),
    }
    grids = [
        [
            Pseudosection(f"{m.upper()} resistivity", grid(f"rho_{m}"), "resistivity")
            for m in ("te", "tm")
        ],
        [Pseudosection(f"{m.upper()} phase", grid(f"phase_{m}"), "phase") for m in ("te", "tm")],
        [
            Pseudosection(f"Tipper, {p} part", grid(f"tipper_{p}"), "tipper")
            for p in ("real", "imaginary")
        ],
    ]
    places = [each["distance"] for each in stations]
    names = [f"{rounded(each, 5)} m" for each in places]
    deepest = [depth for body in model.bodies for _, depth in body.polygon] + [sum(model.thickness)]
    depth = min(1.5 * max(deepest), np.ptp(places) or np.inf) or meshes[-1]["depth"][-1] / 6
    return [
        _mesh_figure(0, ends[0], painted[0], scale, places, depth),
        panels.pseudosections("responses", "Responses", names, 1 / frequency[::-1], grids, colours),
        *(
            _mesh_figure(1, m, p, scale, places, depth)
            for m, p in zip(ends[1:], painted[1:], strict=True)
        ),
    ]


def _mesh_figure(
    number: int,
    mesh: Document,
    values: Floats,
    scale: ColourScale,
    places: list[float],
    depth: float,
) -> Figure:
    band = " to ".join(dict.fromkeys(with_prefix(each, "Hz") for each in mesh["frequency"]))
    title = f"The mesh for {band}: {len(values)} × {values.shape[1]} cells"
    figure = cell_figure(f"mesh-{number}", title, mesh, values, scale.axis(), places, depth)
    figure.traces[0] |= {"xgap": 0.5, "ygap": 0.5}
    return figure
