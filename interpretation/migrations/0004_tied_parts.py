from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("interpretation", "0003_workers_tokens_and_audit"),
    ]

    operations = [
        migrations.AddField(
            model_name="part",
            name="follows",
            field=models.BooleanField(
                default=False, help_text="The run's first part computes it too."
            ),
        ),
        migrations.AddField(
            model_name="part",
            name="position",
            field=models.JSONField(
                help_text="Its station's, if the result depends on it.", null=True
            ),
        ),
    ]
