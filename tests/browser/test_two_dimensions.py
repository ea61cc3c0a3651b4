from playwright.sync_api import expect

from tests import lines
from tests.browser.steps import click_on, drawn, follow, press


def test_from_the_analysis_to_a_section_to_draw_on(site, visit):
    survey, _ = site.survey_of(lines.edi_files(lines.line(strike=10)))
    profile = site.api(f"profiles/?survey={survey}")["results"][0]["id"]
    page = visit("geophysicist", f"/profiles/{profile}/")
    follow(page, "Dimension and strike")
    arrows = drawn(page, "arrows")
    before = arrows.locator(".scatterlayer").inner_html()
    arrows.locator(".slider-rail-touch-rect").click(position={"x": 3, "y": 10}, force=True)
    expect(arrows).to_contain_text("Period: 33 ms")
    assert arrows.locator(".scatterlayer").inner_html() != before

    follow(page, "Invert in 2D")
    page.get_by_label("L-curve points").fill("3")
    page.get_by_label("Columns between stations").fill("2")
    expect(page.get_by_text("for each of 3 points")).to_be_visible()
    press(page, "Invert")
    expect(page.get_by_text("at a trade-off of 20")).to_be_visible(timeout=120_000)
    click_on(page, drawn(page, "trade-offs").locator(".point").first)
    expect(page.get_by_text("at a trade-off of 800")).to_be_visible()
    press(page, "Draw the geology")
    expect(page.get_by_label("Models behind the drawing")).to_contain_text("2D inversion")
