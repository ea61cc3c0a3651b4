from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("interpretation", "0009_run_verdicts"),
    ]

    operations = [
        migrations.AddField(
            model_name="survey",
            name="stated_crs",
            field=models.CharField(
                blank=True,
                default="",
                editable=False,
                help_text="The system that the first positions came in, if it is not true to the "
                "ground in metres. Exports use it.",
                max_length=20,
            ),
        ),
    ]
