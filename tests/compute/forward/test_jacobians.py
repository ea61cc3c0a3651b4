"""Every derivative that a forward solver states, against central differences."""

from dataclasses import replace

import numpy as np
import pytest

from compute.data.bodies import LineCurrent, VolumeEarth
from compute.data.dc import DcSounding
from compute.data.earth import LayeredEarth, Polarisation
from compute.data.lotem import LotemSystem
from compute.data.tem_system import TemSystem
from compute.data.wires import Wire
from compute.forward.finite_element import tem_responses
from compute.forward.finite_element.grid_design import grid_conductivity
from compute.forward.finite_element.loops import Loop
from compute.forward.finite_volume.plane_wave import TeSolution, TmSolution
from compute.forward.layered import controlled_source, mt
from compute.forward.layered.dc import DcForward
from compute.forward.layered.tem import TemForward
from compute.forward.mesh.discretisation import section_conductivity
from compute.forward.mesh.draped import Mesh
from compute.forward.mesh.scalable import ScalableEarth
from compute.settings.section_model import SectionModel
from tests import lines, loops
from tests.compute.forward.layered.test_dc import ARRAYS
from tests.jacobians import check_jacobian

FIVE_LAYERS = np.log([80, 5, 900, 30, 200, 4, 12, 35, 20.0])
DEEP_LAYERS = np.log([50, 5, 500, 300, 400.0])
TIME = np.geomspace(1e-5, 1e-2, 13)
WIRE = {"wire_length": 1000, "receiver": (1200, 1600)}


def layered(parameters):
    """Return the earth of some ln resistivities, followed by its ln thicknesses."""
    return LayeredEarth(*np.split(np.exp(parameters), [(len(parameters) + 1) // 2]))


def check(linearise, point, earth=layered, *, relative=False, step=1e-4, tolerance=1e-5):
    """Values that span decades are taken `relative` to themselves, so that each one counts."""
    values, jacobian = linearise(earth(point))
    scale = abs(values).ravel() if relative else np.ones(values.size)
    check_jacobian(
        lambda parameters: linearise(earth(parameters))[0].ravel() / scale,
        jacobian.reshape(values.size, -1) / scale[:, None],
        point,
        step=step,
        tolerance=tolerance,
    )


@pytest.mark.parametrize("layers", range(1, 9))
def test_layered_mt(layers):
    generator, frequency = np.random.default_rng(layers), np.geomspace(1e-4, 1e6, 21)
    for _ in range(5):
        decades = np.append(generator.uniform(-1, 5, layers), generator.uniform(-1, 4, layers - 1))
        check(lambda earth: mt.linearise(earth, frequency), decades * np.log(10))


@pytest.mark.parametrize(
    "system",
    [
        {"loop_side": 40},
        {"loop_side": (100, 60), "receiver": (150, 80), "ramp": 5e-5},
        {"loop_radius": 30, "receiver": "coincident", "base_frequency": 20},
        {"loop_side": 50, "low_pass": [{"cutoff": 3e4, "order": 4}]},
    ],
)
def test_layered_tem(system):
    check(TemForward([(TemSystem(**system), TIME)]).linearise, FIVE_LAYERS, relative=True)


def test_polarisable_tem():
    def earth(parameters):
        chargeability, log_tau, exponent = parameters[3:].reshape(3, 2)
        polarisation = Polarisation(chargeability, np.exp(log_tau), exponent)
        return replace(layered(parameters[:3]), polarisation=polarisation)

    point = np.array([*np.log([50, 200, 20]), 0.4, 0.2, *np.log([1e-3, 1e-4]), 0.6, 0.4])
    check(TemForward([(TemSystem(loop_side=40), TIME)]).linearise, point, earth, relative=True)


@pytest.mark.parametrize("array", ARRAYS)
def test_dc(array):
    distances = DcSounding(station="", columns=ARRAYS[array]).distances()
    check(DcForward(distances).linearise, FIVE_LAYERS, relative=True)


def test_anisotropic_dc():
    def earth(parameters):
        return replace(layered(parameters[:9]), anisotropy=np.exp(parameters[9:]))

    distances = DcSounding(station="", columns=ARRAYS["wenner"]).distances()
    point = np.append(FIVE_LAYERS, np.log([1.2, 2, 1, 1.5, 1.1]))
    check(DcForward(distances).linearise, point, earth, relative=True)


@pytest.mark.parametrize("low_pass", [[], [{"cutoff": 300, "order": 2}]])
@pytest.mark.parametrize("field", ["bx", "by", "bz", "ex", "ey"])
def test_lotem(field, low_pass):
    system = LotemSystem(field=field, low_pass=low_pass, **WIRE)
    forward = controlled_source.LotemForward([(system, np.geomspace(1e-3, 1, 10))])
    check(forward.linearise, DEEP_LAYERS, relative=True)


@pytest.mark.parametrize("component", ["xy", "yx", "determinant"])
def test_csamt(component):
    frequency, wire = np.geomspace(0.1, 1e4, 11), Wire(**WIRE)
    check(lambda earth: controlled_source.csamt(earth, frequency, wire, component), DEEP_LAYERS)


def test_the_fields_of_a_small_loop():
    frequency = np.geomspace(1, 1e4, 9)
    check(
        lambda earth: controlled_source.loop_fields(earth, frequency, 500),
        DEEP_LAYERS,
        relative=True,
    )


def test_the_ratio_of_a_tilted_receiver():
    def linearise(parameters):
        fields = controlled_source.loop_fields(
            layered(parameters[:-1]), np.geomspace(1, 1e4, 9), 500
        )
        ratio, by_earth, by_tilt = controlled_source.tilted_ratio(fields, parameters[-1])
        return ratio, np.column_stack([by_earth, by_tilt])

    check(linearise, np.append(DEEP_LAYERS, 0.05), np.asarray, step=1e-5)


@pytest.mark.parametrize(
    ("mode", "options"),
    [(TmSolution, {}), (TeSolution, {}), (TeSolution, {"line": LineCurrent(50, 300)})],
)
def test_finite_volumes_in_every_cell(mode, options):
    # The mesh is shallow and hilly, so that its base and its shear count.
    generator = np.random.default_rng(0)
    distance = np.array([-900.0, -400, -150, 0, 200, 450, 1000])
    depth, height = np.array([0.0, 40, 120, 300]), np.array([0.0, 50, 400, 3000])
    mesh, nodes = Mesh(distance, depth, height, generator.uniform(0, 60, 7)), np.array([2, 3, 5])

    def solve(log_resistivity):
        return mode(mesh, np.exp(-log_resistivity), 30.0, nodes, **options)

    point = generator.uniform(1, 6, mesh.shape)
    solution = solve(point)
    count = solution.values.size
    jacobian = solution.derivatives(np.eye(count).reshape(-1, len(nodes), count))
    check_jacobian(
        lambda cells: solve(cells).values, jacobian.reshape(-1, count).T, point, tolerance=1e-6
    )


@pytest.mark.parametrize("receiver", ["coincident", (25.0, 10.0)])
def test_tem_in_two_and_a_half_dimensions(receiver):
    model = loops.PRISM | {"topography": [[-80, 0], [60, 15]]}
    earth = VolumeEarth.endless(SectionModel(**model).section)
    system = TemSystem(loop_side=80, receiver=receiver, ramp=2e-5)
    loop = Loop(40.0, 0.0, system, np.geomspace(1e-4, 3e-3, 6))
    # The derivatives are exact only as far as the Krylov space has converged.
    simulation = replace(
        tem_responses.build_tem_simulation(earth, [loop], 0.6, dimension="2.5d"), density=13
    )
    conductivity = grid_conductivity(earth, simulation.grid)
    (voltage,), (by_conductivity,) = simulation.linearise(conductivity)
    jacobian = (by_conductivity * conductivity[:, 0, :, None] / voltage).reshape(-1, len(voltage))
    check_jacobian(
        lambda cells: simulation.voltages(np.exp(cells))[0] / voltage,
        jacobian.T,
        np.log(conductivity),
        step=1e-3,
        tolerance=1e-4,
        directions=2,
    )


def test_the_conductivity_of_cells_by_the_factors_on_bodies_and_layers():
    model = {"resistivity": [100, 20], "thickness": [35], "right": {"resistivity": [300]}}
    model["bodies"] = [lines.box(-30, 25, 10, 50, 5), lines.box(0, 70, 30, 80, 40)]
    scalable = ScalableEarth(SectionModel(**model).section)
    edges = np.linspace(-90, 90, 6), np.linspace(0, 100, 5)
    check_jacobian(
        lambda factors: section_conductivity(scalable.scaled(factors), *edges),
        -scalable.contributions(*edges).reshape(5, -1).T,
        np.zeros(5),
        tolerance=1e-8,
    )
