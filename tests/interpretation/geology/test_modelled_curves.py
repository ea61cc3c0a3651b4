from compute.results.sections import ComparedCurve
from interpretation.geology.figures.modelled import curves_figure
from interpretation.soundings.figures.forward_2d import CalculatedStation


def test_the_table_of_curves_lists_the_modes_in_a_fixed_order():
    curve = ComparedCurve(frequency=[10.0], calculated=[[100.0], [45.0]], measured=[], residual=[])
    station = CalculatedStation("A", 0.0, None, dict.fromkeys(("yx", "tm", "xy", "te"), curve))
    _, *rows = curves_figure([station], "resistivity").table()
    assert [row[1] for row in rows] == ["te", "tm", "xy", "yx"]
