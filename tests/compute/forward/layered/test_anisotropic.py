import numpy as np
import pytest
from scipy import linalg

from compute.constants import MU_0
from compute.data.distortion import rotation
from compute.forward.layered.anisotropic import impedance


@pytest.mark.parametrize("seed", range(3))
def test_anisotropic_layers_against_the_matrix_exponential(seed):
    generator, scale = np.random.default_rng(seed), 2j * np.pi * MU_0
    resistivity, azimuth = 10 ** generator.uniform(0, 3, (4, 2)), generator.uniform(0, 180, 4)
    tensors = [
        rotation(a).T @ np.diag(1 / r) @ rotation(a)
        for a, r in zip(azimuth, resistivity, strict=True)
    ]
    # The rows are Ex, Ey, Hy and -Hx, carried up from the half-space.
    fields = np.vstack([linalg.sqrtm(scale * np.linalg.inv(tensors[-1])), np.eye(2)])
    for tensor in tensors[-2::-1]:
        fields = (
            linalg.expm(400 * np.block([[0 * tensor, scale * np.eye(2)], [tensor, 0 * tensor]]))
            @ fields
        )
    expected = fields[:2] @ np.linalg.inv([-fields[3], fields[2]])
    assert impedance(resistivity, azimuth, np.full(3, 400.0), np.ones(1))[0] == pytest.approx(
        expected, rel=1e-7
    )


def test_a_half_space_matches_the_closed_form():
    along, across = np.sqrt(2j * np.pi * 5 * MU_0 * np.array([400, 25]))
    cosine, sine = np.cos(np.radians(30)), np.sin(np.radians(30))
    diagonal = (across - along) * sine * cosine
    expected = [
        [diagonal, along * cosine**2 + across * sine**2],
        [-along * sine**2 - across * cosine**2, -diagonal],
    ]
    tensor = impedance(np.array([[400.0, 25]]), np.array([30.0]), np.zeros(0), np.array([5.0]))
    np.testing.assert_allclose(tensor[0], expected, rtol=1e-12)
