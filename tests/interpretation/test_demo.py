import numpy as np

from compute.synthetic import garzweiler
from interpretation import demo, results
from interpretation.models import CurrentModel


def test_the_demo_is_inverted_and_finds_the_coal(db):
    assert not demo.exists()
    survey = demo.create()
    assert demo.exists() and survey.synthetic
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
