"""Time a synthetic section of 200 stations and 30 boreholes: opening it, and dragging on it.

usage: python -m benchmarks.section [screenshot.png]
"""

import shutil
import sys
import tempfile
import time

import numpy as np
from playwright.sync_api import Page, sync_playwright

from tests import samples
from tests.browser.steps import QUIET, centre
from tests.site import Site

_UNITS = {"sand": ("#efdc8e", "dots"), "clay": ("#a4b587", "dashes"), "coal": ("#44362e", "plain")}
_RECORD_FRAMES = """
    window.frames_at = [];
    const note = (time) => (frames_at.push(time), requestAnimationFrame(note));
    requestAnimationFrame(note);
"""


def build(site: Site) -> int:
    """Return a section with 8 horizons of 200 points, over boreholes of 20 intervals."""
    survey = site.api("surveys/", {"name": "Long line (synthetic)"})["id"]
    files = {f"t{n}.tem": samples.temfast(f"T{n}", 40 + 25 * np.sin(n / 9)) for n in range(200)}
    files["positions.csv"] = "Station,Easting,Northing,Elevation (m)\n" + "".join(
        f"T{n},{25 * n},0,{100 + 4 * np.sin(n / 20):.2f}\n" for n in range(200)
    )
    files["holes.csv"] = "Hole,Easting,Northing,Top (m),Base (m),Rock\n" + "".join(
        f"B{n},{50 + 165 * n},{5 * n - 70},{3 * bed},{3 * bed + 3},{[*_UNITS][bed % 3]}\n"
        for n in range(30)
        for bed in range(20)
    )
    sent = [(name, text.encode()) for name, text in files.items()]
    (profile,) = site.api(f"surveys/{survey}/imports/", files=sent)["profiles"]
    site.finished(
        site.api(f"surveys/{survey}/runs/", {"kind": "invert-1d", "profile": profile})["id"]
    )
    units = [
        site.api(f"surveys/{survey}/units/", {"name": name, "colour": colour, "pattern": pattern})
        for name, (colour, pattern) in _UNITS.items()
    ]
    features = [
        {
            "id": f"h{level}",
            "kind": "horizon",
            "unit": units[level % 3]["id"],
            "points": [(25 * n, 90 - 7 * level + 2 * np.sin(n / 7)) for n in range(200)],
        }
        for level in range(8)
    ]
    return site.api(f"profiles/{profile}/sections/", {"features": features})["id"]


def opening(page: Page, address: str) -> float:
    start = time.perf_counter()
    page.goto(address, wait_until="commit")
    page.locator("#editor[data-drawn]").wait_for()
    page.evaluate("new Promise((done) => requestAnimationFrame(() => setTimeout(done)))")
    return time.perf_counter() - start


def dragging(page: Page) -> np.ndarray:
    """Return the milliseconds between frames while a vertex is dragged in 200 steps."""
    page.get_by_label("Selected feature").select_option("h3")
    x, y = centre(page.locator("[data-vertex='100']"))
    page.mouse.move(x, y)
    page.mouse.down()
    page.evaluate(f"() => {{ {_RECORD_FRAMES} }}")
    page.mouse.move(x + 200, y + 60, steps=200)
    frames = np.diff(page.evaluate("frames_at"))
    page.mouse.up()
    assert page.get_by_role("button", name="Save", exact=True).is_enabled()
    return frames


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, Site(folder) as site, sync_playwright() as driver:
        password = site.add_user("geologist")
        site.use_account("geologist")
        address = f"{site.origin}/sections/{build(site)}/"
        page = driver.chromium.launch(
            executable_path=shutil.which("chromium"), args=QUIET
        ).new_page()
        page.goto(site.origin)
        page.get_by_label("Username").fill("geologist")
        page.get_by_label("Password").fill(password)
        page.get_by_role("button", name="Sign in").click()
        first, *later = (opening(page, address) for _ in range(8))
        print(f"Opening: first {first:.2f} s, then median {np.median(later):.2f} s")
        median, slow = np.percentile(dragging(page), [50, 95])
        print(f"Frames while dragging: median {median:.0f} ms, 95th percentile {slow:.0f} ms")
        for path in sys.argv[1:]:
            page.screenshot(path=path)


if __name__ == "__main__":
    main()
