"""Field files in, a shared section out."""

import pytest
from playwright.sync_api import expect

from tests import samples
from tests.browser.steps import centre, choose, click_on, drawn, follow, new_survey, press
from tests.support import shared, tzibana_files

FIELD = {
    "Tzibaná": (tzibana_files, 10, "TZI13"),
    "Baohuashan": (lambda: shared("field/mt/profile-baohuashan-amt-L18/*"), 28, "23-18-001A"),
    "Paralana": (lambda: shared("field/mt/profile-paralana/*"), 15, "pb44"),
}


@pytest.mark.parametrize(
    "name",
    [
        pytest.param(name, marks=pytest.mark.thorough) if name == "Baohuashan" else name
        for name in FIELD
    ],
)
def test_a_section_reaches_a_colleague(visit, name):
    files, count, first = FIELD[name]
    page = visit("geophysicist")
    new_survey(page, name, files())
    expect(page.get_by_text(f"Found {count} datasets at {count} stations")).to_be_visible()
    press(page, "Import")
    drawn(page, "map")
    follow(page, "Members")
    page.get_by_label("User name").fill("geologist")
    press(page, "Add member")
    follow(page, "Overview")
    page.locator(".tile").click()

    with page.expect_response("**/progress/**"):
        press(page, "Invert")
    expect(drawn(page, "section")).to_contain_text("Vertical exaggeration")
    press(page, "Copy link")
    expect(page.get_by_text("Link copied")).to_be_visible()

    colleague = visit("geologist", page.evaluate("navigator.clipboard.readText()"))
    markers = drawn(colleague, "section").locator(".scatterlayer .point")
    expect(markers).to_have_count(count)
    expect(colleague.get_by_role("button", name="Invert")).to_have_count(0)
    click_on(colleague, markers.first)
    expect(colleague.get_by_role("heading", level=1)).to_have_text(first)
    drawn(colleague, "model")


def test_masking_undoing_and_adopting_with_the_mouse(visit):
    page = visit("geophysicist")
    new_survey(page, "Synthetic line", samples.tem_line())
    press(page, "Import")
    page.locator("#stations a").first.click()
    press(page, "Invert")
    drawn(page, "model")

    def points():
        return drawn(page, "tem-sounding").locator(".subplot.xy .trace").first.locator(".point")

    click_on(page, points().nth(3))
    expect(page.get_by_text("1 masked by hand")).to_be_visible()
    expect(page.get_by_text("Out of date")).to_be_visible()
    (left, top), (right, bottom) = centre(points().nth(10)), centre(points().nth(12))
    page.mouse.move(left - 8, top - 25)
    page.mouse.down()
    page.mouse.move(right + 8, bottom + 25, steps=5)
    page.mouse.up()
    expect(page.get_by_text("4 masked by hand")).to_be_visible()
    press(page, "Undo")
    expect(page.get_by_text("1 masked by hand")).to_be_visible()

    page.get_by_label("Error floor (%)").fill("4")
    press(page, "Set")
    expect(page.get_by_text("set the error floor to 4 %")).to_be_visible()
    press(page, "Run again")
    expect(page.get_by_role("link", name="Smooth model")).to_have_count(2)
    click_on(page, drawn(page, "l-curve").locator(".point").nth(1))
    press(page, "Adopt this model")
    expect(page.get_by_text("Sections now show this model")).to_be_visible()
    expect(page.get_by_text("The model misses the data")).to_be_visible()

    for extension in ("SVG", "PNG"):
        with page.expect_download() as download:
            drawn(page, "model").get_by_text(extension).click()
        assert download.value.path().stat().st_size > 2000


def test_files_add_up_and_a_bad_one_can_be_left_out(visit):
    page, files = visit("geophysicist"), samples.tem_line()
    table = {"positions.csv": files.pop("positions.csv")}
    new_survey(page, "<b>Bold</b>", files | {"notes.txt": "Rain."})
    expect(page.get_by_role("alert")).to_contain_text("notes.txt: this is none of the formats")
    press(page, "Go on without it")
    expect(page.get_by_text("No position for T1")).to_be_visible()
    choose(page, table)
    expect(page.get_by_text("elevation 104 m")).to_be_visible()
    press(page, "Import")
    expect(page.get_by_text("Imported 4 datasets.")).to_be_visible()
    expect(page.get_by_role("heading", level=1)).to_have_text("<b>Bold</b>")


def test_the_api_reference_works_offline(visit):
    page = visit("geologist", "/account/")
    follow(page, "API reference")
    page.get_by_role("link", name="kinds", exact=True).click()
    expect(page.get_by_text("/api/v1/kinds/")).to_be_visible()
