from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("interpretation", "0008_accepted_revisions"),
    ]

    operations = [
        migrations.AddField(
            model_name="run",
            name="verdicts",
            field=models.JSONField(default=dict, editable=False),
        ),
    ]
