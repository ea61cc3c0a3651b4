"""Choosing stations in an import's preview, and splitting one later."""

from playwright.sync_api import expect

from tests.browser.steps import follow, new_survey, press
from tests.compute.formats.test_grouping import VILLAGES


def test_a_dataset_is_moved_in_the_preview_and_split_off_again(visit):
    page = visit("geophysicist")
    new_survey(page, "Villages", VILLAGES)
    page.get_by_label("Station of south.csv: S1").fill("north S1")
    page.keyboard.press("Enter")
    expect(page.get_by_text("Found 4 datasets at 3 stations")).to_be_visible()
    press(page, "Import")
    page.locator("#stations a", has_text="north S1").click()
    follow(page, "Split or merge")
    page.locator("[name=datasets]").last.check()
    page.get_by_label("To the station").fill("Well")
    press(page, "Move the datasets")
    expect(page.get_by_text("Moved the data from north S1 to Well.")).to_be_visible()
