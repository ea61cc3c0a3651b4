import numpy as np
import pytest

import compute
from compute.methods.documents import from_document
from compute.mt_analysis.dimensionality import dominant_dimension
from compute.mt_analysis.transfer import Transfer
from compute.results import StrikeResult
from tests import lines

FREQUENCY = np.geomspace(900, 0.11, 20)
REGIONAL = np.sqrt([[300], [150]]) * np.exp(1j * np.radians([[30], [-125]]))


def station(name, strike=30, gain=1, frequency=FREQUENCY):
    return lines.tensor_dataset(frequency, gain * REGIONAL, strike, (10, -5), name=name)


def analyse(*datasets):
    return compute.run({"kind": "mt-strike", "datasets": list(datasets)})


def codes(result):
    return [finding["code"] for finding in result["findings"]]


def test_stations_that_agree_give_a_good_and_narrow_strike():
    result = analyse(*map(station, "ABC"))
    assert (result["trust"], result["findings"], result["consistent"]) == ("good", [], True)
    assert result["strike_error"] < 1


def test_the_uncertainty_holds_the_spread_between_stations():
    result = analyse(station("A", 15), station("B", 30), station("C", 45))
    assert result["strike_error"] == pytest.approx(np.std([15, 30, 45]), rel=0.15)
    assert "no_common_strike" in codes(result) and result["trust"] == "caution"


def test_the_uncertainty_holds_the_spread_between_bands():
    result = analyse(station("A", 76, 1, FREQUENCY[:10]), station("A", 14, 1, FREQUENCY[10:]))
    assert result["strike_error"] == pytest.approx(14, rel=0.15)  # They are 28° apart, across 90°.
    assert not result["consistent"] and all(band["consistent"] for band in result["bands"])


def test_a_level_far_from_the_other_stations_is_flagged():
    result = analyse(*map(station, "ABC"), station("D", gain=0.05), station("E", gain=1.5))
    assert [(found["code"], found["station"]) for found in result["findings"]] == [
        ("static_shift", "D")
    ]


@pytest.mark.parametrize(
    ("counts", "character"), [((27, 27, 46), "3D"), ((20, 55, 25), "2D"), ((80, 5, 15), "1D")]
)
def test_a_band_is_not_2d_if_more_of_it_is_3d(counts, character):
    assert dominant_dimension(np.repeat([1.0, 2.0, 3.0], counts)) == character


def test_a_result_stored_without_a_verdict_loads():
    stored = analyse(station("A"))
    for key in ("trust", "findings", "consistent"):
        del stored[key]
    assert StrikeResult.load(stored).trust is None


@pytest.mark.parametrize("system", [{}, {"distortion": [[1, 0.2], [0.1, 1]]}])
def test_the_tipper_follows_the_time_convention_of_the_tensor(system):
    dataset = station("A") | {"system": system}
    for axis in "xy":
        dataset["columns"] |= {
            f"tipper_{axis}_{part}": [0.1] * 20 for part in ("real", "imaginary")
        }
    mirrored = {
        name: [-value for value in values]
        for name, values in dataset["columns"].items()
        if name.endswith("imaginary") or (name.startswith("phase") and "error" not in name)
    }
    other = dataset | {"columns": dataset["columns"] | mirrored}
    expected, found = (Transfer.of([from_document(document)]) for document in (dataset, other))
    np.testing.assert_allclose(found.impedance, expected.impedance)
    np.testing.assert_allclose(found.tipper, expected.tipper)
