from itertools import pairwise
from unittest import mock

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal
from scipy.integrate import quad

from compute import InputError
from compute.constants import MU_0
from compute.data.earth import LayeredEarth
from compute.data.tem_system import TemSystem
from compute.forward.layered.tem import TemForward
from tests.closed_forms import central_loop
from tests.support import forward, reference_cases

TIME = np.geomspace(1e-5, 1e-2, 13)
EARTH = ([100, 10, 300], [20, 30])
EQUAL_AREA_RADIUS = 100 / np.sqrt(np.pi)


def voltage(resistivity, thickness, time=TIME, **system):
    return forward(resistivity, thickness, method="tem", time=time, **system)["voltage"]


@pytest.mark.parametrize("name", ["central", "central_ramp", "offset", "coincident", "ip"])
def test_matches_the_reference_responses(name):
    for model, case in reference_cases(f"tem_{name}"):
        names = {"chargeability": "chargeability", "tau": "tau_s", "c": "c"}
        ours = voltage(
            model["rho_ohmm"],
            model["thickness_m"][:-1],
            case["time_s"],
            more={name: model[column].tolist() for name, column in names.items()},
            loop_side=case["loop_side_m"][0],
            receiver=name if name == "coincident" else [case["rx_x_m"][0], case["rx_y_m"][0]],
            ramp=case["ramp_s"][0],
        )
        away = case["near_sign_change"] == 0
        np.testing.assert_allclose(ours[away], -case["dbzdt_T_per_s"][away], rtol=2e-3)


@given(st.floats(-0.5, 4), st.floats(0.5, 2.3), st.floats(-6, -4))
def test_any_half_space_matches_the_closed_form(resistivity, radius, start):
    resistivity, radius, time = 10**resistivity, 10**radius, np.logspace(start, start + 3, 10)
    ours = voltage([resistivity], [], time, loop_radius=radius)
    np.testing.assert_allclose(ours, central_loop(resistivity, radius, time), rtol=1e-3)


def test_four_layers_under_a_circular_loop():
    ours = voltage([23, 289, 20, 134], [8, 42, 25], [1e-5, 1e-4, 1e-3], loop_radius=28.2095)
    np.testing.assert_allclose(ours, [4.2086e-4, 8.7007e-7, 2.2341e-9], rtol=3e-4)


@pytest.mark.parametrize(
    ("earth", "nanovolts"),
    [
        (([1], []), [31889, 1647.9, 13.830]),
        (([1000], []), [49.554, 0.15873, 5.026e-4]),
        (([100, 10, 100], [50, 50]), [2381.9, 41.686, 0.051112]),
    ],
)
def test_coincident_circle(earth, nanovolts):
    system = {"loop_radius": EQUAL_AREA_RADIUS, "receiver": "coincident"}
    np.testing.assert_allclose(voltage(*earth, [1e-4, 1e-3, 1e-2], **system) * 1e9, nanovolts, 5e-4)


def test_a_rectangle_is_the_sum_of_its_two_squares():
    whole = voltage(*EARTH, loop_side=[80, 40], receiver=[10, 5])
    halves = [voltage(*EARTH, loop_side=40, receiver=[10 + shift, 5]) for shift in (-20, 20)]
    np.testing.assert_allclose(whole, sum(halves), rtol=3e-4)


@pytest.mark.parametrize("loop", [{"loop_side": [90, 30]}, {"loop_radius": 30}])
def test_a_coincident_loop_averages_its_inside(loop):
    nodes, weights = np.polynomial.legendre.leggauss(10)
    nodes, weights = (nodes + 1) / 2, weights / 2
    if "loop_side" in loop:
        points = [
            ([45 * x, 15 * y], u * v)
            for x, u in zip(nodes, weights, strict=True)
            for y, v in zip(nodes, weights, strict=True)
        ]
    else:
        points = [([30 * r, 0], 2 * r * w) for r, w in zip(nodes, weights, strict=True)]
    mean = sum(weight * voltage(*EARTH, receiver=point, **loop) for point, weight in points)
    np.testing.assert_allclose(voltage(*EARTH, receiver="coincident", **loop), mean, rtol=5e-4)


def test_ramp_and_gate_width_average_the_step_response():
    ramp, width = 2e-5, 0.4 * TIME
    share = (np.arange(400) + 0.5) / 400
    times = (TIME - width / 2)[:, None, None] + width[:, None, None] * share + ramp * share[:, None]
    ours = voltage([50], [], loop_radius=30, ramp=ramp, gate_width=width)
    np.testing.assert_allclose(ours, central_loop(50, 30, times).mean(axis=(1, 2)), rtol=3e-4)


def test_run_on_matches_the_published_ratios():
    system = {
        "time": [1e-3, 5e-3, 1e-2],
        "loop_radius": EQUAL_AREA_RADIUS,
        "receiver": "coincident",
    }
    ratio = voltage([10], [], base_frequency=25, **system) / voltage([10], [], **system)
    np.testing.assert_allclose(ratio, [0.9969, 0.9255, 0.7938], atol=1e-4)


@pytest.mark.parametrize("filters", [[(13e3, 6)], [(50e3, 1)], [(3e4, 10)], [(3e4, 2), (3e4, 2)]])
def test_low_pass_matches_a_simulated_bessel_filter(filters):
    step = 1e-8
    grid = np.arange(40_001) * step
    simulated = central_loop(20, 50, np.maximum(grid, 1e-12))
    for cutoff, order in filters:
        # Time is scaled to the cut-off, to keep the simulation well conditioned.
        bessel = signal.bessel(order, 1, analog=True, norm="mag")
        simulated = signal.lsim(bessel, simulated, 2 * np.pi * cutoff * grid)[1]
    chosen = [2000, 4000, 8000, 16_000, 40_000]
    low_pass = [{"cutoff": cutoff, "order": order} for cutoff, order in filters]
    ours = voltage([20], [], grid[chosen], loop_radius=50, low_pass=low_pass)
    np.testing.assert_allclose(ours, simulated[chosen], rtol=2e-3)


def test_a_filter_delays_the_late_transient_of_a_coincident_loop():
    system = {"loop_side": 100, "receiver": "coincident"}
    time = np.array([2e-4, 1e-3, 5e-3])
    filtered = voltage([10], [], time, low_pass=[{"cutoff": 13e3, "order": 6}], **system)
    np.testing.assert_allclose(filtered, voltage([10], [], time - 33.1e-6, **system), rtol=0.02)


def test_segments_together_equal_segments_apart():
    segments = [
        (TemSystem(loop_side=40, ramp=3e-6, base_frequency=240), TIME[:7]),
        (TemSystem(loop_side=40, ramp=5e-5, delay=-2e-6, calibration=1.04), TIME[4:]),
    ]
    earth = LayeredEarth(np.array([100.0, 10.0]), np.array([20.0]))
    apart = np.concatenate([TemForward([segment]).response(earth) for segment in segments])
    np.testing.assert_allclose(TemForward(segments).response(earth), apart, rtol=1e-4)


def test_a_receiver_on_the_wire_is_refused():
    with pytest.raises(InputError, match="on the wire"):
        voltage(*EARTH, loop_side=40, receiver=[20, 3])


def test_a_waveform_is_the_integral_of_its_steps():
    corners = np.array([[-2e-3, 0], [-1.2e-3, 1], [-1e-4, 0.9], [-2e-5, 0.3], [0, 0]])
    expected = [
        sum(
            (first[1] - last[1])
            / (last[0] - first[0])
            * quad(lambda ago, at=at: central_loop(30, 50, at - ago), first[0], last[0], epsabs=0)[
                0
            ]
            for first, last in pairwise(corners)
        )
        for at in TIME
    ]
    np.testing.assert_allclose(voltage([30], [], loop_radius=50, waveform=corners), expected, 5e-4)


def test_a_repeated_trapezoid_is_a_ramp_with_an_on_time():
    system = {"loop_side": 40, "base_frequency": 10}
    corners = [[-0.02 - 5e-5, 0], [-0.02, 1], [-5e-5, 1], [0, 0]]
    ramped = voltage(*EARTH, ramp=5e-5, on_time=0.02, **system)
    np.testing.assert_allclose(voltage(*EARTH, waveform=corners, **system), ramped, 1e-6)
    with pytest.raises(InputError, match="times must rise"):
        voltage(*EARTH, waveform=corners[::-1], **system)


@given(st.floats(0.05, 0.95), st.floats(-5, -1), st.floats(0.2, 1))
def test_any_polarisation_stays_left_of_the_contour(m, tau, c):
    def response():
        more = {"chargeability": [m, 0], "tau": [10**tau, 0], "c": [c, 0]}
        return voltage([50, 500], [20], more=more, loop_side=40)

    ours = response()
    with mock.patch("compute.forward.layered.cole_cole.sector", return_value=1.4):
        cautious = response()
    envelope = np.maximum.accumulate(abs(cautious)[::-1])[::-1]
    assert (abs(ours - cautious) < 1e-3 * envelope + 1e-10 * envelope[0]).all()


@pytest.mark.parametrize(("m", "tau", "c"), [(0.5, 1e-3, 0.5), (0.3, 3e-4, 1.0)])
def test_a_polarisable_half_space_matches_its_closed_form_in_frequency(m, tau, c):
    radius, time = 30, np.geomspace(1e-5, 1e-3, 5)

    def quadrature_field(angle, gate):
        """Im Bz at the centre of the loop (Ward and Hohmann), where ωt is the `angle`."""
        s = 1j * max(angle, 1e-6) / gate
        x = radius * np.sqrt(s * MU_0 / (50 * (1 - m * (1 - 1 / (1 + (s * tau) ** c)))))
        return ((3 - (3 + 3 * x + x**2) * np.exp(-x)) / x**2).imag

    integrals = [quad(quadrature_field, 0, np.inf, (t,), weight="sin", wvar=1)[0] for t in time]
    expected = -2 / np.pi * MU_0 / radius * np.array(integrals) / time
    cole_cole = {"chargeability": [m], "tau": [tau], "c": [c]}
    assert expected.min() < 0 < expected.max()
    np.testing.assert_allclose(
        voltage([50], [], time, more=cole_cole, loop_radius=radius), expected, rtol=1e-3
    )
