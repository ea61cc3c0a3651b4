import re

from django.test import Client

from interpretation import accounts
from interpretation.models import Token


def test_a_sign_in_link_works_once(users):
    link = accounts.sign_in_path(users["viewer"])
    assert Client().get(link, follow=True).context["user"] == users["viewer"]
    assert "has been used" in Client().get(link, follow=True).text


def test_a_token_is_shown_once_and_can_be_revoked(editor, client):
    secret = re.search(r"emweb_[\w-]{40,}", editor.post("/account/", {"name": "script"}).text)[0]
    assert secret not in editor.get("/account/").text
    assert secret not in str(list(Token.objects.values()))
    header = {"Authorization": f"Bearer {secret}"}
    assert client.get("/api/v1/surveys/", headers=header).status_code == 200
    editor.post(f"/tokens/{Token.objects.get().pk}/revoke/")
    assert client.get("/api/v1/surveys/", headers=header).status_code == 401


def test_an_administrator_makes_an_account_whose_password_can_be_changed(db, client):
    client.force_login(accounts.create("admin", administrator=True))
    password = client.post("/people/", {"name": "partner"}).context["made"]["password"]
    assert "already an account" in client.post("/people/", {"name": "Partner"}).text
    assert client.login(username="partner", password=password)
    new = "a long new phrase"
    client.post("/account/", {"old_password": password, "new_password1": new, "new_password2": new})
    assert Client().login(username="partner", password=new)


def test_members_come_and_go_but_an_owner_stays(empty_survey, browser_of):
    owner, address = browser_of("owner"), f"/surveys/{empty_survey.pk}/members/"
    assert "no account" in owner.post(address, {"username": "nobody", "role": "viewer"}).text
    assert "needs an owner" in owner.post(address, {"username": "owner", "role": "viewer"}).text
    owner.post(address, {"username": "outsider", "role": "viewer"})
    assert browser_of("outsider").get(address).status_code == 200
    owner.post(f"/memberships/{empty_survey.memberships.last().pk}/remove/")
    assert browser_of("outsider").get(address).status_code == 404
