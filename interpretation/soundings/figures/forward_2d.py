"""A 2D forward model: its painted mesh and its responses."""

import numpy as np

from compute.constants import Document, Floats
from compute.data.bodies import SectionEarth
from compute.data.documents import numbers
from compute.data.tem import TemSounding
from compute.data.tem_system import TemSystem
from compute.forward.mesh.discretisation import section_conductivity
from compute.settings.section_model import SheetModel
from compute.settings.systems import TemGates, only
from interpretation.common.figures import panels
from interpretation.common.figures.base import Figure
from interpretation.common.figures.colours import ColourScale
from interpretation.common.figures.grids import cell_figure
from interpretation.common.figures.panels import Pseudosection
from interpretation.common.wording import rounded, with_prefix
from interpretation.models import Run
from interpretation.soundings.figures.solvers import solver_figures


def response_figures(run: Run) -> list[Figure]:
    """Draw the MT responses as pseudosections, with the painted meshes and any cross-check."""
    stations = sorted(run.result["stations"], key=lambda station: station["distance"])
    frequency, rows = np.unique(stations[0]["columns"]["frequency"], return_index=True)
    model, meshes = SheetModel.model_validate(run.settings["model"]), run.result["meshes"]
    ends = [meshes[-1], meshes[0]][: len(meshes)]
    painted = [
        1 / section_conductivity(model.section, np.array(m["distance"]), np.array(m["depth"]))
        for m in ends
    ]
    scale = ColourScale(painted[-1].min() / 2, painted[-1].max() * 2)

    def grid(name: str) -> Floats:
        return np.array([station["columns"][name] for station in stations], float).T[rows[::-1]]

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
    places = [station["distance"] for station in stations]
    names = [f"{rounded(place, 5)} m" for place in places]
    deepest = [depth for body in model.bodies for _, depth in body.polygon] + [sum(model.thickness)]
    depth = min(1.5 * max(deepest), np.ptp(places) or np.inf) or meshes[-1]["depth"][-1] / 6
    return [
        *solver_figures(run),
        _mesh_figure("mesh-0", ends[0], painted[0], scale, places, depth),
        panels.pseudosections("responses", "Responses", names, 1 / frequency[::-1], grids, colours),
        *(
            _mesh_figure("mesh-1", m, p, scale, places, depth)
            for m, p in zip(ends[1:], painted[1:], strict=True)
        ),
    ]


def chosen_mesh(run: Run, number: int, earth: SectionEarth, scale: ColourScale) -> Figure:
    """Draw one of the meshes of a run, painted with `earth`, around the stations that it serves."""
    mesh, places = (
        run.result["meshes"][number],
        [station["distance"] for station in run.result["stations"]],
    )
    left, right = mesh.get("span", (-np.inf, np.inf))
    places = [place for place in places if left <= place <= right] if left < right else places
    values = 1 / section_conductivity(earth, np.array(mesh["distance"]), np.array(mesh["depth"]))
    depth = min(mesh["depth"][-1] / 10, max(np.ptp(places) * 0.8, mesh["depth"][-1] / 40))
    return _mesh_figure("mesh", mesh, values, scale, places, depth)


def _mesh_figure(
    name: str, mesh: Document, values: Floats, scale: ColourScale, places: list[float], depth: float
) -> Figure:
    ends = [with_prefix(frequency, "Hz") for frequency in mesh.get("frequency", ())]
    ends = ends or [f"{end:.0f} m" for end in mesh["span"]]
    title = (
        f"The mesh for {' to '.join(dict.fromkeys(ends))}: {len(values)} × {values.shape[1]} cells"
    )
    figure = cell_figure(name, title, mesh, values, scale.axis(), places, depth)
    figure.traces[0] |= {"xgap": 0.5, "ygap": 0.5}
    return figure


def as_compared(run: Run) -> list[Document]:
    """Return a run's stations as a test lists them, even if it had no data to compare with."""
    if "rms" in run.result:
        return run.result["stations"]
    stations = []
    for station in run.result["stations"]:
        x, y, columns = (
            station.get("distance", station.get("x")),
            station.get("y"),
            station["columns"],
        )
        if "time" in columns:
            system = only(TemSystem, TemGates.model_validate(run.settings["system"]))
            time, voltage = (np.array(columns[name], float) for name in ("time", "voltage"))
            apparent = TemSounding(station="", columns={}, system=system).apparent_resistivity(
                time, voltage
            )
            data = {
                "tem": {
                    "time": columns["time"],
                    "calculated": [columns["voltage"], numbers(apparent)],
                }
            }
        else:
            lists = {
                n: [columns[f"rho_{n}"], [p % 180 for p in columns[f"phase_{n}"]]]
                for n in ("xy", "yx")
            }
            for name, axis in (("tipper_north", "x"), ("tipper_east", "y")):
                lists[name] = [columns[f"tipper_{axis}_{part}"] for part in ("real", "imaginary")]
            data = {
                name: {"frequency": columns["frequency"], "calculated": own}
                for name, own in lists.items()
            }
        name = ", ".join(rounded(value, 5) for value in (x, y) if value is not None)
        stations.append({"station": f"{name} m", "distance": x, "y": y, "data": data})
    return stations
