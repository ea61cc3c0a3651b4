"""Static files are compressed and cached for good, under addresses that follow their content."""

import gzip
import os
import re
from urllib.parse import urljoin

import pytest
from django.templatetags.static import static

from emweb import installation
from tests.support import ROOT

GZIP = {"Accept-Encoding": "gzip, deflate, br"}
PLOTLY = installation.package_directory("plotly") / "package_data" / "plotly.min.js"


@pytest.fixture
def install(settings, tmp_path_factory):
    """Start anew on a fresh folder of static files, and return it."""

    def install(files):
        folder = tmp_path_factory.mktemp("static")
        for name, text in files.items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_text(text)
        settings.STATICFILES_DIRS = [folder]
        return folder

    return install


def cached_for_good(response):
    return response["Cache-Control"] == "max-age=315360000, public, immutable"


def test_all_that_a_page_loads_is_compressed_and_cached_for_good(db, client):
    waiting = re.findall(r'(?:src|href)="(/static/[^"]+)"', client.get("/sign-in/").text)
    seen = set()
    while waiting:
        seen.add(address := waiting.pop())
        response = client.get(address, headers=GZIP)
        assert cached_for_good(response) and response["Vary"] == "Accept-Encoding", address
        text = gzip.decompress(response.getvalue()).decode()
        imports = re.findall(r'^import .*"(.+)";', text, re.M)
        waiting += {urljoin(address, name) for name in imports} - seen
    assert {"base.css", "htmx-2.min.js", "canvas.js"} <= {name.split("/")[-1] for name in seen}


def test_no_source_goes_round_the_versioned_addresses():
    sources = [path for path in (ROOT / "frontend").rglob("*") if path.suffix in (".css", ".js")]
    sources += (ROOT / "frontend").rglob("*.html")
    assert not [path for path in sources if "/static/" in path.read_text()]


@pytest.mark.parametrize("versioned", [True, False])
def test_plotly_is_a_third_of_its_size_also_at_its_plain_address(client, versioned):
    address = static("plotly/plotly.min.js") if versioned else "/static/plotly/plotly.min.js"
    response, head = client.get(address, headers=GZIP), client.head(address, headers=GZIP)
    sent = response.getvalue()
    assert gzip.decompress(sent) == PLOTLY.read_bytes() and len(sent) < PLOTLY.stat().st_size / 3
    assert response["Content-Length"] == head["Content-Length"] == str(len(sent))
    assert response["Content-Type"].startswith("text/javascript") and not head.getvalue()
    assert cached_for_good(response) == versioned
    unchanged = client.get(address, headers=GZIP | {"If-None-Match": response["ETag"]})
    assert unchanged.status_code == 304 and cached_for_good(unchanged) == versioned


@pytest.mark.parametrize("accepted", ["", "identity", "br, gzip;q=0", "gzip; q=0.0"])
def test_a_client_without_gzip_gets_the_file_as_it_is(client, accepted):
    response = client.get(static("emweb/logo.svg"), headers={"Accept-Encoding": accepted})
    assert response.getvalue() == (ROOT / "frontend/static/emweb/logo.svg").read_bytes()
    assert "Content-Encoding" not in response


def test_a_range_is_of_the_file_as_it_is(client):
    response = client.get(static("plotly/plotly.min.js"), headers=GZIP | {"Range": "bytes=0-9"})
    assert (response.status_code, response.getvalue()) == (206, PLOTLY.read_bytes()[:10])


FILES = {
    "own/scripts/main.js": 'import "./part.js";',
    "own/scripts/part.js": "one",
    "own/styles/base.css": "a { background: url(../mark.svg) }",
    "own/mark.svg": "one",
    "library/large.js": "one",
}


@pytest.mark.parametrize(
    ("entry", "reference", "changed"),
    [
        ("own/scripts/main.js", "./part.js", "own/scripts/part.js"),
        ("own/styles/base.css", "../mark.svg", "own/mark.svg"),
    ],
)
def test_an_address_changes_with_what_its_file_refers_to(
    client, install, entry, reference, changed
):
    install(FILES)
    old, library = static(entry), static("library/large.js")
    install(FILES)
    assert static(entry) == old
    install(FILES | {changed: "two"})
    assert static(entry) != old and static("library/large.js") == library
    new, outdated = (client.get(urljoin(address, reference)) for address in (static(entry), old))
    assert new.getvalue() == outdated.getvalue() == b"two"
    assert cached_for_good(new) and not cached_for_good(outdated)


def test_a_file_that_changes_under_the_server_is_not_kept_under_its_old_address(client, install):
    path, address = install(FILES) / "own/scripts/part.js", static("own/scripts/part.js")
    assert cached_for_good(client.get(address, headers=GZIP))
    path.write_text("two")
    os.utime(path, (1e9, 1e9))
    response = client.get(address, headers=GZIP)
    assert gzip.decompress(response.getvalue()) == b"two" and not cached_for_good(response)
    assert static("own/scripts/part.js") != address


def test_while_debugging_new_files_are_found_and_nothing_is_kept(client, install, settings):
    folder, settings.DEBUG = install(FILES), True
    assert client.get(static("own/mark.svg"))["Cache-Control"] == "max-age=0, public"
    (folder / "own" / "new.js").write_text("new")
    assert client.get(static("own/new.js")).getvalue() == b"new"


@pytest.mark.parametrize("name", ["", "emweb", "emweb/absent.js", "emweb/../../__init__.py"])
def test_nothing_else_is_served(db, client, name):
    version = static("emweb/logo.svg").removesuffix("emweb/logo.svg")
    assert (
        client.get(version + name).status_code == client.get(f"/static/{name}").status_code == 404
    )
