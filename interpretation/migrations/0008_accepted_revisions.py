from typing import Any

from django.db import migrations


def find_accepted_revisions(apps: Any, schema_editor: Any) -> None:
    """The activity tells when a section was accepted, and so which revision was the newest then."""
    sections, activities = (
        apps.get_model("interpretation", name).objects.using(schema_editor.connection.alias)
        for name in ("Section", "Activity")
    )
    acceptances = activities.filter(text__startswith="accepted the section").order_by("-pk")
    for section in sections.filter(accepted=True):
        numbers = section.revisions.order_by("-number").values_list("number", flat=True)
        section.accepted_revision = newest = numbers.first()
        if event := acceptances.filter(url=f"/sections/{section.pk}/").first():
            section.accepted_by_id, section.accepted_at = event.user_id, event.created_at
            then = numbers.filter(created_at__lte=event.created_at).first()
            section.accepted_revision = then or newest
        section.accepted = section.accepted_revision == newest
        section.save()


class Migration(migrations.Migration):
    dependencies = [("interpretation", "0007_history")]

    operations = [migrations.RunPython(find_accepted_revisions)]
