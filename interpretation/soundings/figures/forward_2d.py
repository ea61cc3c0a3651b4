"""A 2D forward model: its painted mesh and its responses."""

from dataclasses import dataclass

import numpy as np

from compute.constants import Document, Floats
from compute.data.bodies import SectionEarth
from compute.data.documents import numbers
from compute.data.tem import TemSounding
from compute.data.tem_system import TemSystem
from compute.forward.mesh.discretisation import section_conductivity
from compute.results.base import Columns
from compute.results.modelling import Forward2dResult, Forward3dResult, MeshEdges, SurfaceResponse
from compute.results.sections import TEM_MODE, ComparedCurve
from compute.settings.section_model import SheetModel
from compute.settings.systems import TemGates, only
from compute.wording import rounded, with_prefix
from compute.workflows.solvers import DEFAULT
from interpretation.common.figures import panels
from interpretation.common.figures.base import Figure
from interpretation.common.figures.colours import ColourScale
from interpretation.common.figures.grids import cell_figure
from interpretation.common.figures.panels import Pseudosection
from interpretation.models import Run
from interpretation.soundings.figures.solvers import solver_figures


@dataclass(frozen=True)
class CalculatedStation:
    """A station of a forward model, in the shape of a `ComparedStation` with nothing measured."""

    station: str
    distance: float
    y: float | None
    data: dict[str, ComparedCurve]
    rms: None = None


def response_figures(run: Run, result: Forward2dResult) -> list[Figure]:
    """Draw a finished run's MT responses as pseudosections, its meshes and any cross-check."""
    stations = sorted(result.stations, key=lambda station: station.distance)
    frequency, rows = np.unique(np.array(stations[0].columns["frequency"]), return_index=True)
    model = SheetModel.model_validate(run.settings["model"])
    ends = [result.meshes[-1], result.meshes[0]][: len(result.meshes)]
    painted = [1 / section_conductivity(model.section, *_edges(mesh)) for mesh in ends]
    scale = ColourScale(painted[-1].min() / 2, painted[-1].max() * 2)

    def grid(name: str) -> Floats:
        return np.array([station.columns[name] for station in stations], float).T[rows[::-1]]

    reach = max(float(abs(grid("tipper_real")).max()), 0.02)
    colours = {
        "resistivity": scale.axis("ρa (Ωm)"),
        "phase": panels.phase_colours(),
        "tipper": panels.linear_colours("Hz/Hy", -reach, reach),
    }
    grids = [
        [
            Pseudosection(f"{mode.upper()} resistivity", grid(f"rho_{mode}"), "resistivity")
            for mode in ("te", "tm")
        ],
        [
            Pseudosection(f"{mode.upper()} phase", grid(f"phase_{mode}"), "phase")
            for mode in ("te", "tm")
        ],
        [
            Pseudosection(f"Tipper, {part} part", grid(f"tipper_{part}"), "tipper")
            for part in ("real", "imaginary")
        ],
    ]
    places = [station.distance for station in stations]
    names = [f"{rounded(place, 5)} m" for place in places]
    deepest = [depth for body in model.bodies for _, depth in body.polygon] + [sum(model.thickness)]
    depth = min(1.5 * max(deepest), np.ptp(places) or np.inf) or _edges(ends[0])[1][-1] / 6
    return [
        *solver_figures(result, run.settings.get("solver", DEFAULT)),
        _mesh_figure("mesh-0", ends[0], painted[0], scale, places, depth),
        panels.pseudosections("responses", "Responses", names, 1 / frequency[::-1], grids, colours),
        *(
            _mesh_figure("mesh-1", mesh, values, scale, places, depth)
            for mesh, values in zip(ends[1:], painted[1:], strict=True)
        ),
    ]


def mesh_figure(
    mesh: MeshEdges, places: list[float], earth: SectionEarth, scale: ColourScale
) -> Figure:
    """Draw a mesh painted with `earth`, around those stations at `places` (m) that it serves."""
    left, right = mesh.span or (-np.inf, np.inf)
    places = [place for place in places if left <= place <= right] if left < right else places
    distance, depth = _edges(mesh)
    values = 1 / section_conductivity(earth, distance, depth)
    shown = min(depth[-1] / 10, max(np.ptp(places) * 0.8, depth[-1] / 40))
    return _mesh_figure("mesh", mesh, values, scale, places, shown)


def _edges(mesh: MeshEdges) -> tuple[Floats, Floats]:
    return np.array(mesh.distance, float), np.array(mesh.depth, float)


def _mesh_figure(
    name: str,
    mesh: MeshEdges,
    values: Floats,
    scale: ColourScale,
    places: list[float],
    depth: float,
) -> Figure:
    ends = [with_prefix(frequency, "Hz") for frequency in mesh.frequency or ()]
    ends = ends or [f"{end:.0f} m" for end in mesh.span or ()]
    title = (
        f"The mesh for {' to '.join(dict.fromkeys(ends))}: {len(values)} × {values.shape[1]} cells"
    )
    figure = cell_figure(name, title, _edges(mesh), values, scale.axis(), places, depth)
    figure.traces[0] |= {"xgap": 0.5, "ygap": 0.5}
    return figure


def calculated_stations(
    result: Forward2dResult | Forward3dResult, system: Document
) -> list[CalculatedStation]:
    """Return TEM responses, or MT responses in 3D, as curves. `system` is the run's setting."""
    loop = None
    if "time" in system:
        loop = TemSounding(
            station="", columns={}, system=only(TemSystem, TemGates.model_validate(system))
        )
    stations = []
    for station in result.stations:
        x, y = (
            (station.x, station.y)
            if isinstance(station, SurfaceResponse)
            else (station.distance, None)
        )
        name = ", ".join(rounded(value, 5) for value in (x, y) if value is not None)
        data = (
            _tensor_curves(station.columns) if loop is None else _transient(station.columns, loop)
        )
        stations.append(CalculatedStation(f"{name} m", x, y, data))
    return stations


def _transient(columns: Columns, loop: TemSounding) -> dict[str, ComparedCurve]:
    time, voltage = (np.array(columns[name], float) for name in ("time", "voltage"))
    rows = [columns["voltage"], numbers(loop.apparent_resistivity(time, voltage))]
    return {TEM_MODE: ComparedCurve(time=time.tolist(), calculated=rows, measured=[], residual=[])}


def _tensor_curves(columns: Columns) -> dict[str, ComparedCurve]:
    rows = {
        mode: [columns[f"rho_{mode}"], numbers(np.array(columns[f"phase_{mode}"], float) % 180)]
        for mode in ("xy", "yx")
    }
    for mode, axis in (("tipper_north", "x"), ("tipper_east", "y")):
        rows[mode] = [columns[f"tipper_{axis}_{part}"] for part in ("real", "imaginary")]
    frequency = np.array(columns["frequency"], float).tolist()
    return {
        mode: ComparedCurve(frequency=frequency, calculated=calculated, measured=[], residual=[])
        for mode, calculated in rows.items()
    }
