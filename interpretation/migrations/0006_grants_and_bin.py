from typing import Any

from django.db import migrations, models
from django.utils import timezone


def end_stale_grants(apps: Any, schema_editor: Any) -> None:
    """End what was granted by people who could not grant it again."""
    users, tokens, links, memberships, events = (
        apps.get_model("interpretation", name).objects.using(schema_editor.connection.alias)
        for name in ("User", "Token", "Link", "Membership", "AuditEvent")
    )
    users.filter(is_active=False).update(closed_at=timezone.now())
    owners = set(
        memberships.filter(role="owner", user__is_active=True).values_list("survey", "user")
    )
    for link in links.all():
        if (link.survey_id, link.created_by_id) not in owners:
            text = "ended a link whose maker is no longer an owner"
            events.create(actor="The upgrade", survey_id=link.survey_id, text=text)
            link.delete()
    for token in tokens.select_related("user"):
        name = token.user.username
        if token.surveys is not None:
            joined = set(memberships.filter(user=token.user).values_list("survey", flat=True))
            token.surveys = [survey for survey in token.surveys if survey in joined]
        token.created_by = "The operator" if token.name == "command line" else name
        token.save()
        if not token.user.is_active:
            events.create(actor="The upgrade", text=f'revoked the token "{token.name}" of {name}')
            token.delete()


class Migration(migrations.Migration):
    dependencies = [
        ("interpretation", "0005_tests_records_and_layers"),
    ]

    operations = [
        migrations.AddField(
            model_name="survey",
            name="erase_after",
            field=models.DateTimeField(
                editable=False, help_text="In the bin: when it is erased for good.", null=True
            ),
        ),
        migrations.AddField(
            model_name="token",
            name="created_by",
            field=models.CharField(
                default="", help_text="Its user, or the operator.", max_length=150
            ),
        ),
        migrations.AddField(
            model_name="user",
            name="closed_at",
            field=models.DateTimeField(
                editable=False,
                help_text="When it was last closed. Reopening keeps this.",
                null=True,
            ),
        ),
        migrations.RunPython(end_stale_grants),
    ]
