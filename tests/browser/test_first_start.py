from playwright.sync_api import expect

from tests import trial_demos
from tests.site import Site


def test_the_list_fills_by_itself_and_says_when_it_cannot(chromium, tmp_path):
    for name in ("hold First", "hold Second", "fail Second"):
        (tmp_path / name).touch()
    environment = trial_demos.environment(tmp_path)
    with (
        Site(tmp_path, "--demo", "--workers", "0", environment=environment) as site,
        chromium.new_context() as context,
    ):
        page = context.new_page()
        page.goto(site.sign_in_link)
        expect(page.locator(".tile", has_text="First")).to_contain_text("Trying…")
        expect(page.get_by_role("progressbar")).to_have_attribute("value", "0.50")
        (tmp_path / "hold First").unlink()
        expect(page.get_by_role("link", name="First")).to_be_visible()
        (tmp_path / "hold Second").unlink()
        expect(page.get_by_role("alert")).to_contain_text("No luck.")
        expect(page.locator("[hx-get]")).to_have_count(0)
