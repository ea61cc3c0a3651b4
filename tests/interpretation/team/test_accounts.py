import re

from django.test import Client

from interpretation.models import AuditEvent, Token
from interpretation.team import accounts


def sign_in(client, name, password, **options):
    return client.post("/sign-in/", {"username": name, "password": password}, **options)


def set_password_at(link, password):
    visitor = Client()
    form = visitor.get(link, follow=True).request["PATH_INFO"]
    return visitor.post(form, {"new_password1": password, "new_password2": password})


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
    assert sign_in(client, "partner", password).status_code == 302
    new = "a long new phrase"
    client.post("/account/", {"old_password": password, "new_password1": new, "new_password2": new})
    assert sign_in(Client(), "partner", new).status_code == 302


def test_members_come_and_go_but_an_owner_stays(empty_survey, browser_of):
    owner, address = browser_of("owner"), f"/surveys/{empty_survey.pk}/members/"
    assert "no account" in owner.post(address, {"username": "nobody", "role": "viewer"}).text
    assert "needs an owner" in owner.post(address, {"username": "owner", "role": "viewer"}).text
    owner.post(address, {"username": "outsider", "role": "viewer"})
    assert browser_of("outsider").get(address).status_code == 200
    owner.post(f"/memberships/{empty_survey.memberships.last().pk}/remove/")
    assert browser_of("outsider").get(address).status_code == 404


def test_guessing_locks_out_the_guesser_but_not_the_colleague(users, client):
    password = accounts.new_password(users["editor"])
    statuses = [sign_in(client, "editor", "guess").status_code for _ in range(5)]
    assert statuses == [200, 200, 200, 200, 429]
    assert 0 < int(sign_in(client, "editor", password)["Retry-After"]) <= 900
    assert AuditEvent.objects.filter(text__contains="locked out").count() == 1
    assert sign_in(Client(), "editor", password, REMOTE_ADDR="192.0.2.1").status_code == 302


def test_a_password_is_reset_by_mail_once(users, client, settings, mailoutbox):
    settings.SENDS_MAIL = True
    accounts.new_password(users["editor"])
    accounts.set_email(users["editor"], "editor@example.org")
    known, unknown = (
        client.post("/reset/", {"email": f"{name}@example.org"}, follow=True)
        for name in ("editor", "nobody")
    )
    assert "on its way" in known.text and "on its way" in unknown.text
    (mail,) = mailoutbox
    link = re.search(r"/reset/\S+", mail.body)[0]
    assert set_password_at(link, "a long new phrase").status_code == 302
    assert set_password_at(link, "another long phrase").status_code == 200
    assert sign_in(client, "editor", "a long new phrase").status_code == 302


def test_without_mail_an_administrator_gives_the_link(users, client):
    assert "administrator" in client.get("/reset/").text
    client.force_login(accounts.create("admin", administrator=True))
    link = client.post("/people/", {"reset": users["editor"].pk}).context["reset"]["address"]
    set_password_at(link, "a long new phrase")
    assert sign_in(Client(), "editor", "a long new phrase").status_code == 302


def test_changes_of_access_leave_a_trail_that_owners_read(empty_survey, browser_of, api_of, editor):
    owner, address = api_of("owner"), f"/api/v1/surveys/{empty_survey.pk}"
    since = AuditEvent.objects.count()
    member = owner.post(f"{address}/members/", {"username": "outsider", "role": "viewer"}).json()
    owner.delete(f"/api/v1/memberships/{member['id']}/")
    link = owner.post(f"{address}/links/", {"role": "viewer"}).json()
    api_of("outsider").post("/api/v1/links/accept/", {"address": link["address"]})
    editor.post("/account/", {"name": "<b>Sync", "surveys": [empty_survey.pk], "days": 7})
    events = owner.get(f"/api/v1/audit/?survey={empty_survey.pk}").json()["results"][
        -since - 1 :: -1
    ]
    assert [event["actor"] for event in events] == [*["owner"] * 3, "outsider", "editor"]
    assert {event["address"] for event in events} == {"127.0.0.1"}
    assert "&lt;b&gt;Sync" in browser_of("owner").get("/audit/").text
    assert api_of("viewer").get("/api/v1/audit/").json()["count"] == 0
