"""Drawing, arguing and fitting, with a real mouse."""

import re
from types import SimpleNamespace
from xml.etree import ElementTree

import pytest
from playwright.sync_api import expect

from tests import grids, samples, spectra
from tests.browser.steps import centre, choose, drawn, follow, press

MARKUP = "<img src=x onerror=alert(1)><b>&amp;"


@pytest.fixture
def line(site):
    """An inverted line with a borehole, two units and an empty section."""
    survey = site.api("surveys/", {"name": "Synthetic line"})["id"]
    files = samples.tem_line() | {"holes.csv": samples.BOREHOLE}
    imported = site.api(
        f"surveys/{survey}/imports/", files=[(n, t.encode()) for n, t in files.items()]
    )
    (profile,) = imported["profiles"]
    site.finished(
        site.api(f"surveys/{survey}/runs/", {"kind": "invert-1d", "profile": profile})["id"]
    )
    for name in ("Sand", "Grey clay"):
        site.api(f"surveys/{survey}/units/", {"name": name})
    section = site.api(f"profiles/{profile}/sections/", {})["id"]
    return SimpleNamespace(
        survey=survey,
        profile=profile,
        section=section,
        page=f"/sections/{section}/",
        invite=lambda role: site.api(
            f"surveys/{survey}/members/", {"username": "geologist", "role": role}
        ),
        saved=lambda of=section: site.api(f"sections/{of}/revisions/")["results"][0],
    )


def pixel(page, distance, elevation):
    """Return where a point of the section lies on the screen."""
    picture = page.locator("#editor[data-drawn] svg.picture")
    picture.scroll_into_view_if_needed()
    (left, right, bottom, top), (x0, x1, y0, y1) = (
        map(float, picture.get_attribute(name).split(",")) for name in ("data-window", "data-box")
    )
    box = picture.bounding_box()
    scale = box["width"] / float(picture.get_attribute("viewBox").split()[2])
    return (
        box["x"] + scale * (x0 + (distance - left) / (right - left) * (x1 - x0)),
        box["y"] + scale * (y0 + (elevation - bottom) / (top - bottom) * (y1 - y0)),
    )


def draw(page, tool, *points, unit=None):
    expect(page.locator("#editor[data-drawn]")).to_be_visible()
    press(page, tool)
    if unit:
        page.get_by_label("Unit", exact=True).select_option(label=unit)
    for point in points[:-1]:
        page.mouse.click(*pixel(page, *point))
    page.mouse.dblclick(*pixel(page, *points[-1]))


def drag(page, start, stop):
    page.mouse.move(*start)
    page.mouse.down()
    page.mouse.move(*stop, steps=5)
    page.mouse.up()


def save(page, number):
    press(page, "Save")
    expect(page.locator(".heading")).to_contain_text(f"Revision {number} by")


def near(*points):
    return [pytest.approx(point, abs=0.5) for point in points]


def test_drawing_and_saving_a_section(visit, line):
    page = visit("geophysicist", line.page)
    # The second point is a little off the borehole's boundary, and snaps to it.
    draw(page, "Horizon", (0, 75), (71.5, 71.5), (140, 60), (200, 65), unit="Grey clay")
    drag(page, pixel(page, 200, 65), pixel(page, 210, 80))
    page.mouse.dblclick(*pixel(page, 140, 60))
    expect(page.locator("[data-vertex]")).to_have_count(3)
    drag(page, centre(page.locator("[data-between]").first), pixel(page, 30, 85))
    draw(page, "Body", (100, 95), (150, 95), (125, 85), unit="Sand")
    draw(page, "Fault", (180, 95), (170, 60))
    page.keyboard.press("Control+z")
    expect(page.locator("[data-feature]")).to_have_count(2)
    press(page, "Redo")
    page.get_by_label("Note on this revision").fill("First idea")
    save(page, 2)

    horizon, body, fault = line.saved()["features"]
    assert horizon["points"] == near([0, 75], [30, 85], [70.9, 71], [210, 80])
    assert horizon["points"][2][1] == 71 and line.saved()["note"] == "First idea"
    assert body["points"] == near([100, 95], [150, 95], [125, 85])
    assert (fault["kind"], fault["unit"]) == ("fault", None)
    expect(page.get_by_role("row", name="Top of Grey clay")).to_contain_text("31.0")
    press(page, "Propose horizons")
    expect(page.locator("[data-feature]")).to_have_count(4)
    save(page, 3)


def test_the_editor_shows_features_as_the_export_does(visit, line):
    page = visit("geophysicist", line.page)
    draw(page, "Body", (100, 95), (150, 95), (125, 85), unit="Sand")
    draw(page, "Horizon", (0, 75), (200, 65), unit="Grey clay")
    drag(page, pixel(page, 200, 65), pixel(page, 160, 80))
    with page.expect_download() as download:
        press(page, "SVG")
    unsaved = ElementTree.parse(download.value.path())
    window = page.locator("svg.picture").get_attribute("data-window")
    save(page, 2)
    exported = page.request.get(f"{line.page}picture.svg?window={window}").text()

    def looks(picture):
        shapes = picture.findall(".//*[@class='features']/*/*")
        return [
            shape.attrib | {"points": ""} for shape in shapes if shape.get("stroke-opacity") != "0"
        ]

    def labels(picture):
        texts = picture.findall(".//*[@class='labels']/*")
        return {text.text.strip(): [float(text.get(axis)) for axis in "xy"] for text in texts}

    exported = ElementTree.fromstring(exported)
    assert looks(unsaved) == looks(exported) and len(looks(exported)) == 4
    assert list(labels(unsaved)) == ["Sand", "Top of Grey clay"]
    assert list(labels(unsaved).values()) == near(*labels(exported).values())


def test_no_work_is_lost_while_the_picture_cannot_be_fetched(visit, line):
    page = visit("geophysicist", line.page)
    page.route("**/picture.svg", lambda route: route.abort("aborted"))
    draw(page, "Horizon", (0, 75), (200, 65), unit="Grey clay")
    expect(page.locator("#toast")).to_contain_text("Your drawing is still here")
    expect(page.locator("[data-feature] polyline")).to_be_visible()
    drag(page, pixel(page, 200, 65), pixel(page, 160, 80))

    page.unroute("**/picture.svg")
    draw(page, "Fault", (180, 95), (170, 60))
    expect(page.locator("svg.picture .labels")).to_have_text("Top of Grey clay")
    page.route("**/picture.svg", lambda route: route.abort("aborted"))
    drag(page, pixel(page, 170, 60), pixel(page, 190, 60))
    save(page, 2)
    horizon, fault = line.saved()["features"]
    assert horizon["points"] + fault["points"] == near([0, 75], [160, 80], [180, 95], [190, 60])


@pytest.mark.parametrize("choice", ["Save mine as a rival", "Save mine after theirs"])
def test_two_people_in_conflict(visit, line, choice):
    line.invite("editor")
    first, second = (visit(name, line.page) for name in ("geophysicist", "geologist"))
    draw(second, "Fault", (100, 95), (120, 60))
    draw(first, "Horizon", (0, 80), (200, 80))
    save(first, 2)
    expect(second.locator(".heading")).to_contain_text("Revision 2 by geophysicist")

    press(second, "Save")
    expect(second.get_by_role("alert")).to_contain_text("geophysicist saved revision 2")
    assert [feature["kind"] for feature in line.saved()["features"]] == ["horizon"]
    press(second, choice)
    expect(second.locator(".heading")).to_contain_text("by geologist")
    mine = line.saved(second.url.split("/")[-2])
    assert mine["features"][0]["points"] == near([100, 95], [120, 60])
    assert line.saved()["number"] == (2 if "rival" in choice else 3)


def test_a_viewer_watches_but_cannot_edit(visit, line):
    line.invite("viewer")
    viewer, editor = (visit(name, line.page) for name in ("geologist", "geophysicist"))
    draw(editor, "Horizon", (0, 80), (200, 80))
    save(editor, 2)
    feature = viewer.locator("[data-feature]")
    expect(feature).to_have_count(1)

    before = feature.inner_html()
    for _ in range(2):
        drag(viewer, pixel(viewer, 150, 80), pixel(viewer, 150, 60))
    viewer.keyboard.press("Delete")
    assert feature.inner_html() == before
    for name in ("Save", "Horizon", "Comment", "Copy as a rival"):
        expect(viewer.get_by_role("button", name=name, exact=True)).to_have_count(0)


def test_a_pinned_comment_reaches_a_colleague_who_is_typing(visit, line):
    line.invite("commenter")
    asker, colleague = (visit(name, line.page) for name in ("geologist", "geophysicist"))
    colleague.get_by_label("New comment").fill("Half a thought")
    press(asker, "Pin a comment")
    asker.mouse.click(*pixel(asker, 150, 80))
    asker.keyboard.type("@geophysicist Is this real?")
    press(asker, "Comment")
    expect(asker.get_by_label("New comment")).to_be_empty()

    expect(colleague.locator(".pins a")).to_have_count(1)
    expect(colleague.locator("#inbox .badge")).to_be_visible()
    expect(colleague.get_by_label("New comment")).to_have_value("Half a thought")
    press(colleague, "Resolve")
    expect(asker.locator(".pins a")).to_have_count(0)


def test_markup_stays_text(visit, line, site):
    for kind in ("stations", "boreholes", "units"):
        record = site.api(f"{kind}/?survey={line.survey}")["results"][0]["id"]
        site.api(f"{kind}/{record}/", {"name": MARKUP}, method="PATCH")
    page = visit("geophysicist", line.page)
    draw(page, "Body", (100, 95), (150, 95), (125, 85), unit=MARKUP)
    page.get_by_label("New comment").fill(MARKUP)
    press(page, "Comment")
    expect(page.locator(".comment .text")).to_have_text(MARKUP)
    save(page, 2)
    expect(page.locator(".labels")).to_have_text(MARKUP)

    hole = site.api(f"boreholes/?survey={line.survey}")["results"][0]["page"]
    for address, figure in ((f"/profiles/{line.profile}/", "section"), (hole, "correlation")):
        page.goto(address)
        expect(drawn(page, figure)).to_contain_text(MARKUP[:10])
        expect(page.locator("main img, main [onerror]")).to_have_count(0)
    for address in (line.page, f"/profiles/{line.profile}/report/"):
        page.goto(address)
        expect(page.locator(".labels").first).to_have_text(MARKUP)
        expect(page.locator("main img, main [onerror]")).to_have_count(0)


def test_a_band_is_dragged_and_fitted(visit, line):
    page = visit("geophysicist", f"/surveys/{line.survey}/import/")
    choose(page, {"Plug.csv": spectra.table(heading="Phase")})
    expect(page.get_by_text("The phase has no unit; read as mrad")).to_be_visible()
    press(page, "Import")
    follow(page, "Plug")
    points = drawn(page, "spectrum").locator(".subplot.xy .trace").first.locator(".point")
    (left, level), (right, _) = centre(points.nth(5)), centre(points.nth(25))
    drag(page, (left - 4, level + 20), (right + 4, level + 20))
    expect(page.get_by_text("0.1 Hz to 1 kHz")).to_be_visible()
    press(page, "Fit")
    expect(page.get_by_text("The model fits the spectrum")).to_be_visible()
    expect(page.get_by_text("95 % interval, sampled")).to_be_visible()


def test_a_fault_is_traced_over_the_relief(site, visit, line):
    east, north = (site.api(f"profiles/{line.profile}/")["vertices"][0][n] for n in range(2))
    place = SimpleNamespace(easting=east, northing=north, survey=SimpleNamespace(crs="EPSG:32632"))
    site.api(f"surveys/{line.survey}/layers/", files=[("a.tif", grids.around(place))], field="file")
    page = visit("geophysicist", f"/surveys/{line.survey}/terrain/")
    follow(page, "Draw a line")
    expect(drawn(page, "map").locator("image")).not_to_have_count(0)
    x, y = centre(drawn(page, "map").locator(".nsewdrag"))
    for count, offset in enumerate((-120, 120), 1):
        page.mouse.click(x, y + offset)
        expect(page.get_by_label("Points")).to_have_value(re.compile(rf"^(\S+ \S+\n?){{{count}}}$"))
        page.wait_for_timeout(400)  # Or Plotly takes the next click for a double one.
    page.get_by_label("Name").fill(MARKUP)
    press(page, "Save")
    drawn(page, "rose")
    page.goto(line.page)
    expect(page.locator("svg.picture").get_by_text(MARKUP[:20])).to_be_visible()
