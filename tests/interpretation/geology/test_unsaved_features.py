"""The markup that the editor asks for while a drawing is unsaved."""

import json
from xml.etree import ElementTree

import pytest

from compute.data.drawings import Drawing
from interpretation.geology import sections

HORIZON = {"id": "a", "kind": "horizon", "points": [[0, 80], [200, 40]], "name": "<b>Top"}


@pytest.fixture
def blank(profile, users):
    return sections.create(profile, users["editor"], "", Drawing(), sections.Backdrop())


def post(client, section, feature):
    body = {"drawing": json.dumps({"features": [feature]})}
    return client.post(f"/sections/{section.pk}/picture.svg", body)


def test_a_feature_is_labelled_and_nothing_is_stored(blank, browser_of):
    picture = ElementTree.fromstring(post(browser_of("editor"), blank, HORIZON).content)
    label = picture.find(".//*[@data-label='a']")
    assert (label.text.strip(), label.get("data-place")) == ("<b>Top", "150.0,50.0")
    assert picture.find(".//*[@data-feature='a']") is not None
    assert blank.revisions.count() == 1


def test_a_refusal_names_the_field(blank, browser_of):
    response = post(browser_of("editor"), blank, HORIZON | {"points": [[0, 80]]})
    assert response.status_code == 400 and response.text.startswith("drawing.features.0.points:")
