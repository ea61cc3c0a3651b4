"""What a user does on the pages."""

from contextlib import suppress

from playwright.sync_api import Error, expect

# Chromium then calls no host of its own accord.
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def follow(page, name):
    page.get_by_role("link", name=name).first.click()


def drawn(page, name):
    figure = page.locator(f"[data-figure={name}][data-drawn]")
    expect(figure).to_be_visible()
    return figure


def centre(element):
    """Return the middle of an element, which the editor may replace at any moment."""
    for _ in range(3):
        with suppress(Error):
            element.scroll_into_view_if_needed()
            if box := element.bounding_box():
                return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    raise AssertionError(f"{element} does not stay on the page")


def click_on(page, element):
    """Click with the mouse. Plotly takes a click to be on the point that it last hovered over."""
    page.mouse.move(*centre(element))
    page.wait_for_timeout(200)
    expect(page.locator(".plot.pointing")).to_be_visible()
    page.mouse.down()
    page.mouse.up()


def choose(page, files):
    """Choose paths, or texts by file name."""
    if isinstance(files, dict):
        files = [
            {"name": n, "mimeType": "text/plain", "buffer": t.encode()} for n, t in files.items()
        ]
    page.locator("[name=files]").set_input_files(files)


def new_survey(page, name, files):
    follow(page, "New survey")
    page.get_by_label("Name").fill(name)
    press(page, "Create survey")
    choose(page, files)
