"""Time the demo: from a cold start to the first page, and from "Invert all" to a section.

usage: python -m benchmarks.demo

The start is on an empty data folder and an empty NUMBA_CACHE_DIR. The clock runs from the launch
of the command until Chromium has loaded the page behind the printed sign-in link.
"""

import os
import shutil
import statistics
import tempfile
import time
from pathlib import Path

from playwright.sync_api import Page, sync_playwright

from tests.browser.steps import QUIET
from tests.site import Site


def click_to_section(page: Page, origin: str) -> float:
    page.goto(origin)
    page.get_by_role("link", name="Garzweiler").click()
    page.wait_for_selector(".map[data-drawn]")
    start = time.perf_counter()
    page.get_by_role("button", name="Invert all").click()
    page.wait_for_selector(".working")
    page.wait_for_selector(".tabs + .columns")  # The page is back, without a progress bar.
    page.locator(".tile").first.click()
    page.wait_for_selector(".section[data-drawn]")
    return time.perf_counter() - start


def round_trips(page: Page, origin: str, station: int, method: str) -> list[float]:
    """Return the ms from asking for a changed model's curves to having them, sorted."""
    page.goto(f"{origin}/stations/{station}/model/?method={method}")
    script = """async (address) => {
        const start = performance.now();
        await (await fetch(address)).json();
        return performance.now() - start;
    }"""
    address = f"fit/?method={method}&thickness=10,40,20&resistivity=30,200,20,"
    return sorted(page.evaluate(script, f"{address}{100 + trial}") for trial in range(40))


def follow_the_demo(page: Page, site: Site, start: float) -> None:
    """Watch the list fill by itself, while a user saves something ten times a second."""
    site.use_account("partner")
    survey, waits, shown = site.api("surveys/", {"name": "Mine"})["id"], [], 0
    while shown < 3:
        asked = time.perf_counter()
        site.api(f"surveys/{survey}/", {"description": str(asked)}, method="PATCH")
        waits.append(time.perf_counter() - asked)
        assert "could not be made" not in site.output, site.output
        if page.locator("a.tile").count() > shown:
            shown += 1
            print(f"Demo survey {shown} on the page: {time.perf_counter() - start:.1f} s")
        page.wait_for_timeout(100)
    print(f"A write meanwhile: median {statistics.median(waits):.2f} s, most {max(waits):.1f}")


def peak_megabytes(pid: int) -> float:
    """Return the most memory that a process has ever held. Linux only."""
    status = Path(f"/proc/{pid}/status").read_text()
    return int(status.split("VmHWM:")[1].split()[0]) / 1024


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        os.environ["NUMBA_CACHE_DIR"] = f"{folder}/kernels"  # As after a fresh install.
        page = playwright.chromium.launch(
            executable_path=shutil.which("chromium"), args=QUIET
        ).new_page()
        print(f"Load average before the start: {os.getloadavg()[0]:.1f}")
        start = time.perf_counter()
        with Site(folder, "--demo") as site:
            page.goto(site.sign_in_link)
            print(f"Cold start to first page: {time.perf_counter() - start:.1f} s")
            follow_the_demo(page, site, start)
            print(f"Load average by then: {os.getloadavg()[0]:.1f}")
            times = [click_to_section(page, site.origin) for _ in range(5)]
            print(
                f"Click to section: median {statistics.median(times):.1f} s, most {max(times):.1f}"
            )
            for station, method in ((1, "mt"), (1, "tem"), (92, "dc"), (92, "dc%2Bmt%2Btem")):
                times = round_trips(page, site.origin, station, method)
                print(f"Live modelling, {method}: median {times[20]:.0f} ms, p95 {times[38]:.0f}")
            print(
                "Workers (MB):",
                [round(peak_megabytes(child.pid)) for child in site.process.children()],
            )

        os.environ["NUMBA_CACHE_DIR"] = f"{folder}/none"
        with Site(folder) as site:
            page.goto(site.sign_in_link)
            click_to_section(page, site.origin)
            peaks = [round(peak_megabytes(child.pid)) for child in site.process.children()]
            print("Workers that compile the kernels themselves (MB):", peaks)


if __name__ == "__main__":
    main()
