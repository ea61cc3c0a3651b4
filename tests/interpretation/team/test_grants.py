"""What a person granted holds only while they could grant it again, and never comes back."""

import pytest
from django.contrib.auth.tokens import default_token_generator
from django.test import Client

from compute import InputError
from interpretation.models import Link, Survey, User
from interpretation.team import accounts, links, members, tokens
from interpretation.team.signed_links import ResetTokens

SIGN_UP = {"username": "newcomer", "password1": "lignite-seam", "password2": "lignite-seam"}


@pytest.fixture
def admin(users):
    return accounts.create("admin", administrator=True)


@pytest.fixture
def granter(survey, users):
    """A second owner."""
    return members.set_role(survey, users["owner"], "outsider", "owner").user


def opens(address):
    return Client().get(address).status_code == 200


def sets_a_password(address):
    return Client().get(address, follow=True).context["validlink"]


def status_with(secret):
    return (
        Client().get("/api/v1/surveys/", headers={"Authorization": f"Bearer {secret}"}).status_code
    )


@pytest.mark.parametrize("loss", ["removal", "demotion", "closing", "transfer"])
def test_links_end_with_their_makers_ownership(loss, survey, profile, users, granter, admin):
    owner = users["owner"]
    invitation = links.issue(survey, granter, 9, role="owner")[1]
    report = links.issue(survey, granter, 9, profile=profile)[1]
    others = links.issue(survey, owner, 9, profile=profile)[1]
    assert opens(invitation) and opens(report)

    {
        "removal": lambda: members.remove(survey.memberships.get(user=granter), owner),
        "demotion": lambda: members.set_role(survey, owner, granter.username, "editor"),
        "closing": lambda: accounts.close(granter, admin),
        "transfer": lambda: members.transfer(survey, admin, owner),
    }[loss]()
    assert Client().post(invitation, SIGN_UP).status_code == 404
    assert not User.objects.filter(username="newcomer").exists()
    assert not opens(report) and opens(others)
    assert survey.links.count() == 1

    accounts.reopen(granter, admin)
    members.set_role(survey, owner, granter.username, "owner")
    assert not opens(invitation) and not opens(report)


def test_a_link_made_while_its_maker_was_removed_never_holds(survey, users, granter):
    members.remove(survey.memberships.get(user=granter), users["owner"])
    invitation = links.issue(survey, granter, 9, role="owner")[1]
    assert not opens(invitation)
    members.set_role(survey, users["owner"], granter.username, "owner")
    assert not opens(invitation)


def test_reopening_revives_no_session_token_or_link(users, admin, editor):
    user = users["editor"]
    user.refresh_from_db()
    secret, signing_in = tokens.issue(user, "script"), accounts.sign_in_path(user)
    resetting, mailed = accounts.reset_path(user, admin), ResetTokens().make_token(user)
    assert status_with(secret) == 200 and sets_a_password(resetting)

    accounts.close(user, admin)
    assert status_with(secret) == 401 and not sets_a_password(resetting)
    accounts.reopen(user, admin)
    assert status_with(secret) == 401 and not sets_a_password(resetting)
    assert editor.get("/").status_code == 302
    assert "has been used" in Client().get(signing_in, follow=True).text
    assert not ResetTokens().check_token(user, mailed)

    password, browser = accounts.new_password(user), Client()
    browser.post("/sign-in/", {"username": "editor", "password": password})
    assert browser.get("/").status_code == 200


def test_a_password_link_ends_with_the_administrator_who_gave_it(users, admin):
    second = accounts.create("second", administrator=True)
    address = accounts.reset_path(users["owner"], second)
    assert sets_a_password(address)
    for forged in ("/", f".{admin.pk}/"):
        assert not sets_a_password(address.replace(f".{second.pk}/", forged))
    accounts.close(second, admin)
    assert not sets_a_password(address)
    accounts.reopen(second, admin)
    assert not sets_a_password(address)


def test_a_password_link_from_before_an_upgrade_holds(users):
    user = users["viewer"]
    assert ResetTokens().check_token(user, default_token_generator.make_token(user))


def test_a_limited_token_does_not_regain_a_survey(survey, users, api_of):
    editor = users["editor"]
    own = members.save_survey(Survey(name="Own"), editor, {})
    alone = tokens.issue(editor, "one", surveys=[survey])
    tokens.issue(editor, "two", surveys=[survey, own])
    members.remove(survey.memberships.get(user=editor), users["owner"])
    members.set_role(survey, users["owner"], "editor", "editor")
    assert status_with(alone) == 401
    assert editor.tokens.get().surveys == [own.pk]


def test_lists_say_who_made_each(survey, granter, api_of, browser_of, users):
    links.issue(survey, granter, 9, role="viewer")
    tokens.issue(users["owner"], "nightly", actor=accounts.OPERATOR)
    api, browser = api_of("owner"), browser_of("owner")
    assert api.get(f"/api/v1/links/{Link.objects.get().pk}/").json()["created_by"] == "outsider"
    makers = [token["created_by"] for token in api.get("/api/v1/tokens/").json()["results"]]
    assert makers == ["The operator", "owner"]
    assert "by outsider" in browser.get(f"/surveys/{survey.pk}/members/").text
    assert "Made by The operator" in browser.get("/account/").text


def test_a_closed_owner_does_not_count_as_the_one_who_stays(survey, users, granter, admin):
    accounts.close(granter, admin)
    with pytest.raises(InputError, match="needs an owner"):
        members.remove(survey.memberships.get(user=users["owner"]), users["owner"])
