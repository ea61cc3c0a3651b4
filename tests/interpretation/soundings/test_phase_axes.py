from interpretation.common.figures.charts import Line
from interpretation.soundings.figures.phases import folded, phase_axis


def test_phases_outside_the_first_quadrant_stay_on_the_axis():
    phases = folded([174, -70, None])
    low, high = phase_axis("Phase", [Line("yx", [1, 2, 3], phases)])["range"]
    assert phases[:2].tolist() == [-6, 110]
    assert low < -6 and high > 110
