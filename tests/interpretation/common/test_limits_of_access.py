"""Limits of access that the walk over all routes does not meet."""

from django.test import Client
from rest_framework.test import APIClient

from interpretation.models import Survey
from interpretation.surveys import removal
from interpretation.team import links, tokens
from tests.interpretation.helpers import uploads
from tests.support import ROOT


def limited_to(survey, user):
    secret = tokens.issue(user, "limited", surveys=[survey])
    return APIClient(headers={"Authorization": f"Bearer {secret}"})


def test_the_links_of_a_deleted_survey_lead_nowhere(survey, profile, users):
    owner = users["owner"]
    grants = ({"role": "viewer"}, {"profile": profile})
    addresses = [links.issue(survey, owner, 1, **grant)[1] for grant in grants]
    assert [Client().get(address).status_code for address in addresses] == [200, 200]
    removal.delete(survey, owner)
    assert [Client().get(address).status_code for address in addresses] == [404, 404]


def test_an_administrators_limited_token_administers_nothing(empty_survey, users, api_of):
    users["owner"].is_staff = True
    users["owner"].save()
    limited = limited_to(empty_survey, users["owner"])
    for address in ("/api/v1/accounts/", "/api/v1/all-surveys/"):
        assert api_of("owner").get(address).status_code == 200
        assert limited.get(address).status_code == 403


def test_a_limited_token_opens_no_archive(empty_survey, users):
    files = uploads({"a.zip": (ROOT / "tests" / "releases" / "1.emweb.zip").read_bytes()})
    limited = limited_to(empty_survey, users["owner"])
    response = limited.post("/api/v1/surveys/archives/", {"archive": files}, "multipart")
    assert response.status_code == 403 and Survey.objects.count() == 1
