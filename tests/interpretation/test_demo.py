import numpy as np
import pytest

from compute.synthetic import garzweiler, gurinai
from interpretation import demo, results
from interpretation.models import CurrentModel


def test_the_demo_is_inverted_and_finds_the_coal(db):
    assert len(demo.missing()) == 3
    survey = demo.coal_mine()
    assert demo.missing()[:-1] == [demo.desert_basin] and survey.synthetic
    assert CurrentModel.objects.count() == 119

    by_name = {station.name: station.pk for station in survey.stations.all()}
    solutions = results.current(survey.stations.all(), "tem")
    assert len(solutions) == 33
    for site in garzweiler.sites():
        if solution := solutions.get(by_name[site.name]):
            # The Frimmersdorf seam, between the Neurath Sand and the sand beneath.
            sand, _, seam, _, base = site.earth.tops[-5:]
            above, inside, below = solution.earth.resistivity_at(
                np.array([sand + 15, seam + 10, base + 50])
            )
            assert solution.fit != "poor" and inside < 0.7 * min(above, below), site.name


def test_the_second_demo_gives_its_static_shifts_back(db):
    survey = demo.desert_basin()
    solutions = results.current(survey.stations.all(), "dc+mt+tem").values()
    found = {each.part.label: each.values["adjustments"] for each in solutions}
    assert len(found) == 17 and demo.missing()[:-1] == [demo.coal_mine]
    for site in gurinai.sites():
        shifts = [each["value"] for each in found.get(site.name, ()) if each["method"] == "mt"]
        assert shifts == pytest.approx([site.shift] * (len(site.soundings) > 1), rel=0.05)
