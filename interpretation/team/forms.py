"""Forms for accounts and their tokens."""

from typing import Any

from django import forms
from django.contrib.auth.forms import UserCreationForm

from interpretation.models import Role, Survey, User
from interpretation.team import links

PASSWORD_RULE = "At least 8 characters, and not a common one."


class SignUpForm(UserCreationForm):
    class Meta:
        model = User
        fields = ["username"]
        help_texts = {"username": "Letters, digits and @ . + - _"}

    def __init__(self, data: Any) -> None:
        super().__init__(data)
        self.fields["password1"].help_text = PASSWORD_RULE


class AccountForm(forms.Form):
    name = forms.CharField(max_length=100)
    email = forms.EmailField(label="Email (optional)", required=False, max_length=254)


class EmailForm(forms.Form):
    email = forms.EmailField(
        required=False, max_length=254, help_text="Only for resetting a forgotten password."
    )
    password = forms.CharField(label="Your password", widget=forms.PasswordInput, strip=False)

    def __init__(self, user: User, data: Any) -> None:
        super().__init__(data, initial={"email": user.email})
        self.user = user

    def clean_password(self) -> None:
        if not self.user.check_password(self.cleaned_data["password"]):
            raise forms.ValidationError("That is not your password.")


class TokenForm(forms.Form):
    name = forms.CharField(max_length=100, help_text="Who or what will use it.")
    read_only = forms.BooleanField(
        label="It may",
        initial=True,
        required=False,
        widget=forms.Select(choices=[(True, "Read"), (False, "Read and write")]),
    )
    days = forms.IntegerField(
        label="Valid for (days)",
        initial=90,
        min_value=1,
        max_value=3650,
        required=False,
        help_text="If empty, for ever.",
    )

    def __init__(self, user: User, data: Any) -> None:
        super().__init__(data)
        self.fields["surveys"] = forms.ModelMultipleChoiceField(
            Survey.objects.visible_to(user), required=False, widget=forms.CheckboxSelectMultiple
        )


class MemberForm(forms.Form):
    username = forms.CharField(label="User name", max_length=150)
    role = forms.ChoiceField(choices=Role, initial=Role.VIEWER)


class LinkForm(forms.Form):
    """An invitation has a role, and a read-only link a profile."""

    days = forms.IntegerField(
        label="Valid for (days)", initial=14, min_value=1, max_value=links.LONGEST_DAYS
    )

    def __init__(self, survey: Survey, data: Any, sharing: bool) -> None:
        super().__init__(data, auto_id=f"{'share' if sharing else 'invite'}-%s")
        if sharing:
            self.fields["profile"] = forms.ModelChoiceField(
                survey.profiles.alive(), empty_label=None
            )
        else:
            self.fields["role"] = forms.ChoiceField(
                label="Invite as", choices=Role, initial=Role.COMMENTER
            )
        self.order_fields(["profile", "role"])
