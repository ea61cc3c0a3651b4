"""The wheel must hold all that the site needs, away from the checkout."""

import http.cookiejar
import re
import sys
import urllib.request
import zipfile

import pytest
from hatchling.builders.wheel import WheelBuilder

from tests.site import Site
from tests.support import ROOT


@pytest.mark.thorough
def test_the_demo_is_served_from_a_wheel(tmp_path):
    (wheel,) = WheelBuilder(str(ROOT)).build(directory=str(tmp_path), versions=["standard"])
    installed = tmp_path / "installed"
    zipfile.ZipFile(wheel).extractall(installed)
    # With the checkout off the path, nothing can be taken from it by accident.
    paths = [str(installed), *(path for path in sys.path if path not in ("", str(ROOT)))]
    start = f"import sys; sys.path[:] = {paths!r}; from emweb.cli import main; sys.exit(main())"
    from_wheel = {
        "command": [sys.executable, "-c", start],
        "environment": {"PYTHONPATH": str(installed)},  # For the process that makes the demo.
    }

    with Site(tmp_path, "--demo", "--workers", "0", **from_wheel) as site:
        cookies = urllib.request.HTTPCookieProcessor(http.cookiejar.CookieJar())
        browser = urllib.request.build_opener(cookies, urllib.request.ProxyHandler({}))
        assert "being computed" in browser.open(site.sign_in_link).read().decode()
        site.wait_for_demo()
        first = browser.open(site.origin).read().decode()
        assert first.count('<a class="tile"') == 3 and "hx-get" not in first
        assert all(name in first for name in ("Garzweiler", "Gurinai", "Jingsutu", "synthetic"))
        section = browser.open(f"{site.origin}/profiles/1/").read().decode()
        assert "Resistivity section" in section
        for address in set(re.findall(r'(?:src|href)="(/[^"]+\.(?:js|css|svg))"', first + section)):
            assert browser.open(site.origin + address).read()
    assert list(installed.rglob("*.nbc")), "the kernels were not cached"
