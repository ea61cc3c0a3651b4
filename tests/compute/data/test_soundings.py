import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from compute.data.mt import COMPONENTS, MtSounding
from compute.formats.mt.impedance import impedance_columns
from compute.methods.documents import from_document, to_document
from tests.support import mt_dataset, tem_dataset


def tensor_sounding(tensor):
    columns = {"frequency": np.ones(1)}
    for name, value in zip(COMPONENTS, tensor.ravel(), strict=True):
        columns |= impedance_columns(name, np.ones(1), np.array([value]), np.ones(1))
    return MtSounding(station="M", columns=columns)


@given(st.floats(0, 360))
def test_the_determinant_does_not_depend_on_the_frame(angle):
    tensor = np.array([[1 + 2j, 30 + 25j], [-12 - 17j, -2 + 1j]])
    cosine, sine = np.cos(np.radians(angle)), np.sin(np.radians(angle))
    rotation = np.array([[cosine, sine], [-sine, cosine]])
    curve = tensor_sounding(rotation @ tensor @ rotation.T).curve("determinant")
    expected = np.sqrt(np.linalg.det(tensor))
    assert curve.resistivity[0] == pytest.approx(0.2 * abs(expected) ** 2)
    assert curve.phase[0] == pytest.approx(np.angle(expected, deg=True))


@pytest.mark.parametrize(("sign", "turn", "word"), [(1, 180, "turned"), (-1, 0, "exp(-iωt)")])
def test_other_phase_conventions_are_converted_and_named(sign, turn, word):
    dataset = mt_dataset()
    expected = from_document(dataset).curve("determinant")
    for name in ("phase_xy", "phase_yx"):
        dataset["columns"][name] = [sign * phase + turn for phase in dataset["columns"][name]]
    curve = from_document(dataset).curve("determinant")
    np.testing.assert_allclose(curve.phase, expected.phase)
    assert word in curve.note and not expected.note


def test_late_time_resistivity_of_a_half_space():
    time = np.array([1e-5, 1e-4, 1e-3])
    system = {"loop_side": None, "loop_radius": 28.2095, "ramp": 0}
    sounding = from_document(tem_dataset([100], [], noise=0, time=time, **system))
    np.testing.assert_allclose(sounding.pseudo_depths()[1], [112.53, 101.20, 100.12], atol=0.02)


@pytest.mark.parametrize("make", [mt_dataset, tem_dataset])
def test_documents_survive_a_round_trip(make):
    dataset = make() | {"error_floor": 0.02}
    list(dataset["columns"].values())[1][3] = None
    document = to_document(from_document(dataset))
    assert document["columns"] == dataset["columns"]
    assert to_document(from_document(document)) == document


def test_a_singular_tensor_has_no_determinant():
    columns = {"frequency": np.array([1.0])}
    for component in ("xx", "xy", "yx", "yy"):
        columns |= {f"rho_{component}": np.array([10.0]), f"phase_{component}": np.array([45.0])}
    assert not MtSounding(station="S", columns=columns).curve("determinant").usable.any()
