import numpy as np
import pytest

from compute import InputError
from tests.support import invert, mt_dataset, tem_dataset


def layered(dataset, **settings):
    return invert(dataset, style="layered", **{"error_floor": 0.03} | settings)


@pytest.mark.parametrize(
    ("make", "resistivity", "thickness"),
    [
        (tem_dataset, [100, 10, 300], [20, 30]),
        (tem_dataset, [23, 289, 20, 134], [8, 42, 25]),
        (mt_dataset, [100, 10, 1000], [500, 2000]),
    ],
)
def test_recovers_the_planted_layers(make, resistivity, thickness):
    station = layered(
        make(resistivity, thickness, noise=0), layers=len(resistivity), error_floor=0.002
    )
    np.testing.assert_allclose(station["model"]["resistivity"], resistivity, rtol=0.08)
    np.testing.assert_allclose(station["model"]["thickness"], thickness, rtol=0.05)


@pytest.mark.parametrize("earth", [([50], []), ([50, 5], [30]), ([100, 10, 300], [20, 30])])
def test_uses_as_few_layers_as_the_data_need(earth):
    assert len(layered(tem_dataset(*earth))["model"]["resistivity"]) == len(earth[0])


def test_keeps_fixed_values_and_bounds():
    constraints = [
        {"layer": 1, "parameter": "thickness", "value": 18},
        {"layer": 2, "parameter": "resistivity", "minimum": 12},
        {"layer": 3, "parameter": "resistivity", "maximum": 150},
    ]
    station = layered(tem_dataset(), layers=3, constraints=constraints)
    assert station["model"]["thickness"][0] == pytest.approx(18)
    assert station["model"]["resistivity"][1] >= 12 - 1e-9
    assert station["model"]["resistivity"][2] <= 150 + 1e-9
    assert station["importance"]["thickness"][0] is None


def test_a_thin_resistor_is_reported_as_unresolved():
    known = [{"layer": 2, "parameter": "resistivity", "minimum": 500}]
    station = layered(tem_dataset([20, 2000, 5], [20, 20]), layers=3, constraints=known)
    top, resistor, base = station["importance"]["resistivity"]
    assert resistor < 0.3 and min(top, base) > 0.9


@pytest.mark.parametrize(
    ("constraint", "message"),
    [
        ({"layer": 1, "parameter": "thickness", "minimum": 9, "maximum": 3}, "above the maximum"),
        ({"layer": 3, "parameter": "thickness", "value": 3}, "has no thickness 3"),
        ({"layer": 1, "parameter": "thickness"}, "either a fixed value or bounds"),
    ],
)
def test_contradictions_are_refused(constraint, message):
    with pytest.raises(InputError, match=message):
        layered(tem_dataset(), layers=3, constraints=[constraint])


def test_more_unknowns_than_data_are_refused():
    with pytest.raises(InputError, match="use 3 or fewer"):
        layered(tem_dataset(time=np.geomspace(1e-5, 1e-4, 5)), layers=5)
