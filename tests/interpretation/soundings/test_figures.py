"""Segments, long axes and the colour scale in the figures of soundings."""

from types import SimpleNamespace

import numpy as np

from compute.data.dc import DcSounding
from interpretation.common.figures.colours import ColourScale
from interpretation.models import Run
from interpretation.runs import starting
from interpretation.soundings.figures import marks
from interpretation.soundings.figures.section import length_axis
from tests.interpretation.helpers import work


def test_a_line_breaks_where_dc_segments_overlap():
    spacing, rho = np.array([1.0, 2, 3, 4, 3, 4, 6, 8]), np.array([9.0, 8, 7, 6, 7, 5, 4, 3])
    columns = {"ab2": spacing, "mn2": np.repeat([0.4, 1.0], 4), "rho": rho}
    fitted = SimpleNamespace(axis=np.delete(spacing, 3), observed=np.delete(rho, 3))
    segments = marks.fitted_segments(fitted, DcSounding(station="", columns=columns))
    line = marks.by_segment(fitted.axis, segments)
    np.testing.assert_array_equal(line, [1, 2, 3, np.nan, 3, 4, 6, 8])


def test_a_long_axis_reads_in_kilometres():
    assert length_axis("Distance", (0, 900))["title"]["text"] == "Distance (m)"
    axis = length_axis("Elevation", (-70_000, 500))
    assert axis["title"]["text"] == "Elevation (km)"
    labels = dict(zip(axis["tickvals"], axis["ticktext"], strict=True))
    assert (labels[-50_000], labels[0]) == ("−50", "0")


def test_a_poor_station_does_not_stretch_the_colours(station, users):
    survey = station.survey
    usual = ColourScale.of(survey)
    station.datasets.update(lowest_resistivity=1e-3)
    run = starting.start(survey, users["editor"], "invert-1d", {}, station.datasets.all())
    work()
    Run.objects.filter(pk=run.pk).update(verdicts={station.name: "good"})
    assert ColourScale.of(survey).low < 1e-3
    Run.objects.filter(pk=run.pk).update(verdicts={station.name: "poor"})
    assert ColourScale.of(survey).low >= usual.low
