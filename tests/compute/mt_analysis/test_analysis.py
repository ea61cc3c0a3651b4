"""The acceptance cases of Becken (2005), and what follows from them."""

import numpy as np
import pytest

import compute
from compute import InputError
from compute.formats.batch import read_paths
from compute.methods.documents import from_document
from compute.mt_analysis import ellipses, galvanic_distortion, invariants, strike
from compute.mt_analysis.transfer import Transfer
from compute.synthetic import gurinai
from tests import lines

FREQUENCY = np.geomspace(1e3, 1e-2, 31)
REGIONAL = np.sqrt([[300], [150]]) * np.exp(1j * np.radians([[30], [-139]]))


def transfer_of(dataset):
    return Transfer.of([from_document(dataset)]).floored(0.03)


def example(angles=(23, -27), **more):
    return lines.tensor_dataset(FREQUENCY, REGIONAL, angles=angles, **more)


def analyse(datasets, **settings):
    return compute.run({"kind": "mt-strike", "datasets": datasets, "settings": settings})


def test_an_ellipse_and_its_errors():
    found = ellipses.ellipse(np.array([1 + 2j, 3 - 1j]))
    assert found == pytest.approx((3.192582, -0.686774, -10.9007, 79.0993), abs=1e-4)
    errors = ellipses.ellipse_errors(found, np.array([0.01, 0.02]))
    assert errors == pytest.approx((0.01973, 0.00537, 0.714, 0.583), rel=1e-3)


def test_the_distorted_tensor_without_noise():
    transfer = transfer_of(example())
    milliohms = 1e3 * transfer.impedance[0] * np.sqrt(2 * np.pi * 4e-7 * np.pi)
    listed = [[-11.7915 - 10.2502j, 38.7983 + 22.4002j], [-23.1420 - 20.1171j, 16.4689 + 9.5083j]]
    assert milliohms == pytest.approx(np.array(listed), abs=1e-3)
    assert ellipses.telluric_ellipses(transfer)[0].direction[0] == pytest.approx([63, 23])
    for angle, expected in ((0, [0, 0]), (10, [-0.04460, 0.01271]), (45, [-0.20719, 0.03387])):
        found = ellipses.telluric_ellipses(transfer.turned(angle))[0].ellipticity[0]
        assert found == pytest.approx(expected, abs=1e-5)
    for way in (ellipses.regional_from_ellipses, ellipses.regional_from_matrix):
        assert way(transfer)[0] == pytest.approx(REGIONAL[:, 0])


@pytest.mark.parametrize("azimuth", [0.4, 30, 61, 89])
def test_the_strike_and_the_angles_are_recovered(azimuth):
    result = analyse([example(strike=azimuth)])
    assert result["strike"] == pytest.approx(azimuth, abs=0.02) and not result["settled"]
    assert result["stations"][0]["distortion_angles"]["mean"] == pytest.approx([23, -27], abs=0.05)
    assert result["recommendation"]["character"] == "2D"


def test_the_ensemble_means_under_noise():
    generator, rows = np.random.default_rng(0), []
    size = 0.05 * abs(transfer_of(example()).impedance).max()
    for _ in range(100):
        shape = (len(FREQUENCY), 2, 2)
        noise = generator.normal(0, size, shape) * np.exp(2j * np.pi * generator.random(shape))
        transfer = transfer_of(example(noise=noise, error=size / np.sqrt(2)))
        found = strike.regional_strike(transfer)
        azimuth = (found.azimuth + 45) % 90 - 45
        turned = transfer.turned(azimuth)
        regional = ellipses.regional_from_ellipses(turned)
        curves = [*(abs(regional) ** 2).mean(axis=0), *np.angle(regional, deg=True).mean(axis=0)]
        rows.append(
            [azimuth, *ellipses.distortion_angles(turned)[0], *curves, found.misfit, found.error]
        )
    means, expected = np.mean(rows, axis=0), [0, 23, -27, 300, 151, 30, -139, 1, 2.4]
    assert np.all(abs(means - expected) < [0.8, 0.5, 0.3, 5, 5, 0.2, 0.3, 0.1, 0.5]), means
    assert np.std(rows, axis=0)[0] == pytest.approx(2.4, abs=0.6)


def test_the_modified_svd():
    found = invariants.modified_svd(transfer_of(example()).impedance[:1])
    assert abs(found.values[0]) ** 2 == pytest.approx([403.98, 46.02], abs=0.01)
    assert np.angle(found.values[0], deg=True) == pytest.approx([33.17, 37.83], abs=0.01)
    first = [quantity[0, 0] for quantity in found[1:]]
    assert np.abs(first) == pytest.approx([35.19, 0, 122.41, 0.0873], abs=0.006)
    found = invariants.modified_svd(transfer_of(example((20, 20))).impedance[:1])
    assert found.values[0] == pytest.approx(REGIONAL[:, 0] * [1, -1])
    assert [quantity[0, 0] for quantity in found[1:]] == pytest.approx([20, 0, 90, 0], abs=1e-6)


def test_swift_needs_undistorted_data_and_the_phase_tensor_does_not():
    clean, distorted = (transfer_of(example(a, strike=25)).impedance for a in ((0, 0), (23, -7)))
    assert [quantity[0] for quantity in invariants.swift(clean)] == pytest.approx([25, 0], abs=1e-9)
    assert invariants.swift(distorted)[1][0] > 0.1
    for impedance in (clean, distorted):
        found = [quantity[0] for quantity in invariants.phase_tensor(impedance)[:4]]
        assert found == pytest.approx([41, 30, 0, 25], abs=1e-9)


def test_turned_errors_match_a_simulation():
    generator, transfer = np.random.default_rng(1), transfer_of(example())[np.zeros(4000, int)]
    transfer.error[:] = [[0.1, 0.9], [0.3, 0.5]]
    transfer.impedance[:] += transfer.error * generator.standard_normal(transfer.error.shape)
    turned = transfer.turned(35)
    assert turned.impedance.real.std(axis=0) == pytest.approx(turned.error[0], rel=0.05)


@pytest.mark.parametrize("seed", range(5))
def test_distorted_1d_data_have_no_strike(seed):
    noise = np.random.default_rng(seed).normal(0, 0.3, (31, 2, 2, 2)) @ np.array([1, 1j])
    layered = REGIONAL[0] * np.array([[1], [-1]])
    result = analyse([lines.tensor_dataset(FREQUENCY, layered, 20, (9, -14), 0.3, noise)])
    assert result["strike"] is None and result["recommendation"]["character"] == "1D"


def test_skewed_periods_and_stations_are_advised_against():
    skewed = np.array([[0, 1], [-1, 0]]) @ (np.eye(2) + 1j * np.array([[1, 0.3], [-0.3, 1]]))
    long = (FREQUENCY < 1.01)[:, None, None]
    datasets = [example(noise=12 * skewed * long, name=name) for name in "ABC"]
    datasets.append(example(noise=12 * skewed, name="D"))
    advice = analyse(datasets)["recommendation"]
    assert advice["max_period"] < 1 and advice["leave_out"] == ["D"]


def test_the_demos_arrows_settle_its_strike_and_its_distortion_is_found():
    sites = list(gurinai.sites())
    result = analyse([lines.placed(site) for site in sites])
    assert result["settled"] and result["strike"] == pytest.approx(gurinai.STRIKE, abs=0.5)
    found = [station["distortion_angles"]["mean"] for station in result["stations"]]
    assert np.array(found) == pytest.approx(np.array([site.angles for site in sites]), abs=1)


def test_a_fitted_matrix_undoes_the_distortion():
    normal = np.full(31, REGIONAL[0, 0])
    dataset = lines.tensor_dataset(FREQUENCY, (1.7 * normal, -0.8 * normal), 20, (9, -14))
    matrix = galvanic_distortion.fit_distortion_matrix(transfer_of(dataset), normal)
    corrected = transfer_of(dataset | {"system": {"distortion": matrix.tolist()}})
    assert np.nan_to_num(corrected.impedance[3]) == pytest.approx(
        normal[0] * np.array([[0, 1], [-1, 0]]), abs=1e-9
    )


def test_a_static_shift_needs_no_diagonal_but_a_twist_does():
    dataset = lines.tensor_dataset(FREQUENCY, REGIONAL * [[2], [1]])
    matrix = galvanic_distortion.estimate_static_shift(
        transfer_of(dataset), np.full(31, np.sqrt(300) + 0j)
    )
    assert matrix == pytest.approx(np.diag([2, np.sqrt(0.5)]))
    corrected = from_document(dataset | {"system": {"distortion": matrix.tolist()}})
    assert corrected.columns["rho_yx"] == pytest.approx(300)
    with pytest.raises(InputError, match="lacks elements"):
        from_document(dataset | {"system": {"distortion": [[1, 0.3], [-0.3, 1]]}})
    with pytest.raises(InputError, match="positive determinant"):
        from_document(dataset | {"system": {"distortion": [[1, 1], [1, 1]]}})


def test_a_band_without_data_is_refused():
    with pytest.raises(InputError, match="No station has data"):
        analyse([example()], min_period=1e4)


def test_perturbations_are_read_and_turned_north(tmp_path):
    parts = [
        f"W{element} {part}"
        for element in ("xx", "xy", "yx", "yy")
        for part in ("real", "imaginary")
    ]
    path = tmp_path / "array.csv"
    headings = ",".join(["Station,Period (s),Rho xy (ohm m),Phase xy (deg),Rotation", *parts])
    path.write_text(f"{headings}\nA,10,100,45,90,0,0,0,0,0,0,0.2,-0.1\n")
    transfer = Transfer.of(
        [sounding.sounding for sounding in read_paths([str(path)], {}).soundings]
    )
    assert transfer.perturbation[0] == pytest.approx(np.array([[0.2 - 0.1j, 0], [0, 0]]))


def test_a_skewed_phase_tensor_has_the_axes_of_its_singular_values():
    phase = np.array([[1.4, 0.5], [-0.1, 0.7]])
    real = np.array([[0.3, 2.0], [-1.0, 0.4]])
    tensor = invariants.phase_tensor((real + 1j * real @ phase)[None])
    axes, tangents, _ = np.linalg.svd(phase)
    assert np.ravel([tensor.largest, tensor.smallest]) == pytest.approx(
        np.degrees(np.arctan(tangents))
    )
    assert tensor.azimuth[0] == pytest.approx(np.degrees(np.arctan2(axes[1, 0], axes[0, 0])) % 180)
    assert tensor.skew[0] == pytest.approx(np.degrees(np.arctan(0.6 / 2.1)) / 2)
