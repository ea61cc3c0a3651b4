import gzip
import json

import pytest

GZIP = {"Accept-Encoding": "gzip"}
FAR = {"REMOTE_ADDR": "192.0.2.1"}  # Only a label on the test client's request.


def test_a_page_is_compressed(editor, empty_survey):
    response = editor.get(empty_survey.get_absolute_url(), headers=GZIP, **FAR)
    assert b"</html>" in gzip.decompress(response.content)
    assert "Accept-Encoding" in response["Vary"]


def test_a_compressed_answer_keeps_its_etag(api, empty_survey):
    address = f"/api/v1/surveys/{empty_survey.pk}/"
    api.patch(address, {"description": "long " * 300}, format="json")
    plain, packed = api.get(address, **FAR), api.get(address, headers=GZIP, **FAR)
    assert json.loads(gzip.decompress(packed.content)) == plain.json()
    assert packed["ETag"] == plain["ETag"]


@pytest.mark.parametrize(
    ("method", "address", "headers", "origin"),
    [
        ("get", "/", GZIP, {}),
        ("get", "/", {"Accept-Encoding": "gzip;q=0"}, FAR),
        ("get", "/", GZIP | {"Sec-Fetch-Site": "cross-site"}, FAR),
        ("get", "/", GZIP | {"Sec-Fetch-Site": "same-site"}, FAR),
        ("get", "/account/", GZIP, FAR),
        ("post", "/reset/", GZIP, FAR),
    ],
)
def test_what_gains_nothing_or_might_tell_a_secret_is_not(editor, method, address, headers, origin):
    assert "</html>" in getattr(editor, method)(address, headers=headers, **origin).text
