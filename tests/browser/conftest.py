"""Chromium on a real server. Any console error, or request to another host, fails the test."""

import os
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.browser.steps import QUIET
from tests.site import Site
from tests.support import require

expect.set_options(timeout=30_000)


@pytest.fixture(scope="package")
def chromium():
    names = (os.environ.get("CHROMIUM", "chromium"), "chromium-browser", "google-chrome")
    path = next(filter(None, map(shutil.which, names)), None)
    require(path, "Chromium on the PATH, or named by CHROMIUM")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=QUIET)


@pytest.fixture(scope="package")
def site(chromium, tmp_path_factory):
    with Site(tmp_path_factory.mktemp("site")) as running:
        running.passwords = {name: running.add_user(name) for name in ("geophysicist", "geologist")}
        running.use_account("geophysicist")
        yield running
    assert "Traceback" not in running.output


@pytest.fixture
def visit(chromium, site):
    """Return a function that opens an address in a fresh browser and signs in there."""
    problems, contexts = [], []

    def note_error(message):
        if message.type == "error" and "409 (Conflict)" not in message.text:
            problems.append(message.text)

    def open_as(name, address="/"):
        context = chromium.new_context(
            base_url=site.origin,
            viewport={"width": 1280, "height": 1000},
            permissions=["clipboard-read", "clipboard-write"],
        )
        contexts.append(context)
        page = context.new_page()
        page.on("console", note_error)
        page.on("pageerror", problems.append)
        page.on(
            "request", lambda request: site.origin in request.url or problems.append(request.url)
        )
        page.goto(address)
        page.get_by_label("Username").fill(name)
        page.get_by_label("Password").fill(site.passwords[name])
        page.get_by_role("button", name="Sign in").click()
        return page

    yield open_as
    for context in contexts:
        context.close()
    assert problems == []
