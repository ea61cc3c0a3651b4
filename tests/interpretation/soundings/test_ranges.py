"""The ranges of a layered model on the pages of a station."""

import numpy as np
import pytest

from compute.results.ranges import LayerRange
from interpretation.models import Run
from interpretation.runs import starting
from interpretation.soundings.figures.ranges import least_certain
from interpretation.soundings.ranges import span
from tests.interpretation.helpers import work


def finished(station, user, kind, **settings):
    run = starting.start(station.survey, user, kind, settings, station.datasets.all())
    work()
    return Run.objects.get(pk=run.pk)


def range_between(low, high, *, open_ends=(False, False)):
    ends = [
        {"value": value, "open": is_open, "rms": 1, "model": {"resistivity": [], "thickness": []}}
        for value, is_open in zip((low, high), open_ends, strict=True)
    ]
    return LayerRange(quantity="depth", layer=1, value=low, low=ends[0], high=ends[1])


def test_a_range_says_where_it_is_open():
    assert span(range_between(6.44, 34.8)) == "6.4 to 35"
    assert span(range_between(221.3, 233.1)) == "221 to 233"
    assert span(range_between(5, 5)) == "fixed"
    assert span(range_between(6.44, 64, open_ends=(False, True))) == "6.4 or more"
    assert span(range_between(0.6, 34.8, open_ends=(True, False))) == "35 or less"
    assert span(range_between(0.6, 64, open_ends=(True, True))) == "not limited"


def test_the_station_page_lists_the_ranges_and_draws_both_extremes(station, users, editor):
    run = finished(station, users["editor"], "invert-1d", style="layered", layers=2)
    depth, product = map(LayerRange.load, run.result["stations"][0]["ranges"])
    page = editor.get(station.get_absolute_url())
    assert span(depth) in page.text and span(product) in page.text

    figure = page.context["figures"]["model"]
    shallowest, deepest = (t for t in figure.traces if t.get("legendgroup") == "Base 1")
    (bar,) = (t for t in figure.traces if t.get("name") == "Range of base 1")
    assert bar["y"] == pytest.approx([depth.low.value, depth.value, depth.high.value])
    for outline, end in ((shallowest, depth.low), (deepest, depth.high)):
        assert abs(np.array(outline["y"]) - end.value).min() < 1e-2
        assert 10 ** outline["x"][0] == pytest.approx(end.model.resistivity[0], rel=1e-3)
    assert figure.layout["yaxis"]["range"][0] > depth.high.value


def test_only_one_boundary_has_its_earths_drawn_at_first(station, users, editor):
    finished(station, users["editor"], "invert-1d", style="layered", layers=3)
    traces = editor.get(station.get_absolute_url()).context["figures"]["model"].traces
    shown = [trace.get("name", "") for trace in traces if trace.get("visible") != "legendonly"]
    assert sum(name.startswith(("Base", "Layers")) for name in shown) == 2
    assert sum(name.startswith("Range of base") for name in shown) == 2


def test_the_least_certain_boundary_is_one_in_sight():
    ranges = [range_between(2, 3), range_between(8, 30), range_between(50, 900)]
    assert least_certain(ranges, 20) is ranges[1]
    assert least_certain(ranges, 0) is ranges[2]


def test_an_appraisal_shows_each_value_in_its_interval_and_the_extremes(station, users, editor):
    run = finished(station, users["editor"], "appraise-1d", layers=2, samples=2000, starts=0)
    part = run.parts.get()
    first = part.result["parameters"][0]
    first["value"] = 2 * first["high"]
    part.save()
    context = editor.get(f"/stations/{station.pk}/uncertainty/").context
    assert all(row["low"] <= row["value"] <= row["high"] for row in context["parameters"])
    deepest = context["figures"]["alternatives"].traces[-1]
    assert (
        abs(np.array(deepest["y"]) - part.result["best"]["ranges"][0]["high"]["value"]).min() < 0.01
    )


def test_a_model_from_before_the_ranges_still_has_its_page(station, users, editor):
    part = finished(station, users["editor"], "invert-1d", style="layered").parts.get()
    del part.result["ranges"], part.outline["ranges"]
    part.save()
    page = editor.get(station.get_absolute_url())
    assert "half-space" in page.text and "Best known" not in page.text


def test_the_page_of_an_appraisal_takes_its_colour_from_the_verdict(station, users, editor):
    run = finished(station, users["editor"], "appraise-1d", layers=4, samples=2000, starts=0)
    result = run.result["stations"][0]
    page = editor.get(f"/stations/{station.pk}/uncertainty/").text
    assert result["trust"] != "good" and f'class="notice {result["trust"]}"' in page
    assert "has not converged" in page and "Take more samples" in page and "Best known" in page
