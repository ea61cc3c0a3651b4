import numpy as np
import pytest

import compute
from compute.data.positions import Position
from compute.inversion.one_d.neighbours import network
from compute.settings.layered_model import LayeredModel
from tests.support import synthetic
from tests.systems import SYSTEMS

RADIO = {"method": "mt", "frequency": np.geomspace(1.5e4, 2.5e5, 8)}


def line(depths, system=RADIO, elevations=None, noise=0.08):
    """Return soundings over 30 Ωm down to each depth, and 250 Ωm below."""
    elevations = [0] * len(depths) if elevations is None else elevations
    return [
        synthetic(
            ([30, 250], [depth]),
            system,
            noise,
            n,
            station=f"S{n}",
            position={"distance": 20 * n, "elevation": height},
        )
        for n, (depth, height) in enumerate(zip(depths, elevations, strict=True))
    ]


def inverted(datasets, **settings):
    return compute.run({"kind": "invert-1d", "settings": settings, "datasets": datasets})


def depth_error(result, depths):
    found = [entry["model"]["thickness"][0] for entry in result["stations"]]
    return np.sqrt(np.mean((np.array(found) - depths) ** 2))


def pairs_of(*places):
    return network([Position(easting=x, northing=y) for x, y in places]).pairs.tolist()


def test_neighbours_on_a_line_on_a_grid_and_at_one_place():
    assert pairs_of((0, 0), (30, 30), (10, 10), (20, 20), (90, 90)) == [
        [0, 2],
        [1, 3],
        [1, 4],
        [2, 3],
    ]
    assert len(pairs_of(*((x, y) for x in range(4) for y in range(3)))) == 3 * 3 + 4 * 2
    assert {key for pair in pairs_of((0, 0), (5, 0), (5, 0), (9, 0), (9, 0)) for key in pair} == {
        *range(5)
    }
    assert pairs_of((1, 1), (1, 1)) == [[0, 1]]


@pytest.mark.parametrize(
    ("along", "gain"), [("constrained", 0.6), ("posterior", 0.85), ("walk", 1.05)]
)
def test_neighbours_steady_a_boundary(along, gain):
    depths = np.linspace(7, 10, 24)
    alone, tied = (
        inverted(line(depths), style="layered", layers=2, along=mode) for mode in ("alone", along)
    )
    assert depth_error(tied, depths) < gain * depth_error(alone, depths)
    assert (tied["stations"][5]["prior_share"]["thickness"][0] > 0.03) == (along != "walk")


@pytest.mark.parametrize("style", ["smooth", "layered"])
def test_a_level_boundary_under_hills_is_tied_by_elevation(style):
    heights = 3.0 * (np.arange(12) % 2)
    datasets = line(6 + heights, elevations=heights.tolist(), noise=0.03)

    def misfit(tie):
        settings = {
            "along": "constrained",
            "tie": tie,
            "lateral_change": 0.003,
            "layers": 2 if style == "layered" else 20,
        }
        return np.median(
            [entry["rms"] for entry in inverted(datasets, style=style, **settings)["stations"]]
        )

    assert misfit("elevation") < 1.1 and misfit("depth") > 1.3


def test_smooth_ties_bring_a_section_closer_to_the_truth():
    datasets, depth = line([8] * 16), np.array([2.0, 5, 15, 20])

    def error(along):
        models = [
            LayeredModel(**entry["model"]).earth
            for entry in inverted(datasets, along=along)["stations"]
        ]
        return np.sqrt(
            np.mean(
                np.log(
                    [candidate.resistivity_at(depth) / [30, 30, 250, 250] for candidate in models]
                )
                ** 2
            )
        )

    assert error("constrained") < 0.8 * error("alone")


def test_a_walk_gets_across_a_fault_and_past_an_empty_station():
    datasets = line([8] * 3 + [150] * 3, SYSTEMS["mt"], noise=0.02)
    datasets[1]["masks"] = {channel: ["bad"] * 22 for channel in ("xy", "yx")}
    result = inverted(datasets, style="layered", along="walk", control_station="s0")
    assert [failure["station"] for failure in result["failed"]] == ["S1"]
    assert depth_error(result, [8, 8, 150, 150, 150]) < 8
    with pytest.raises(compute.InputError, match='control station "S9"'):
        inverted(datasets, style="layered", along="walk", control_station="S9")


def test_neighbours_lend_only_what_they_know():
    """TEM cannot see how resistive this layer is, at any number of stations."""
    earth = ([20, 3000, 10], [20, 30])
    datasets = [synthetic(earth, SYSTEMS["tem"], seed=n, station=str(n)) for n in range(7)]
    alone, tied = (
        inverted(datasets, style="layered", layers=3, along=mode, lateral_change=0.01)["stations"][
            3
        ]
        for mode in ("alone", "constrained")
    )

    def spread(station, layer):
        return np.log(
            station["upper"]["resistivity"][layer] / station["lower"]["resistivity"][layer]
        )

    assert spread(tied, 0) < 0.75 * spread(alone, 0) and spread(tied, 1) > 1
