import django.db.models.deletion
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models

import interpretation.models.base


class Migration(migrations.Migration):
    dependencies = [
        ("interpretation", "0006_grants_and_bin"),
    ]

    operations = [
        migrations.AlterModelOptions(
            name="section",
            options={
                "ordering": [
                    models.OrderBy(models.F("accepted_revision"), descending=True, nulls_last=True),
                    "pk",
                ]
            },
        ),
        migrations.AddField(
            model_name="comment",
            name="changed_at",
            field=models.DateTimeField(default=django.utils.timezone.now, editable=False),
        ),
        migrations.AddField(
            model_name="comment",
            name="deleted_at",
            field=models.DateTimeField(editable=False, null=True),
        ),
        migrations.AddField(
            model_name="comment",
            name="edited_at",
            field=models.DateTimeField(editable=False, null=True),
        ),
        migrations.AddField(
            model_name="comment",
            name="version",
            field=models.PositiveIntegerField(
                default=0,
                editable=False,
                help_text="Send it back with a change, to be told of others'.",
            ),
        ),
        migrations.AddField(
            model_name="section",
            name="accepted_at",
            field=models.DateTimeField(null=True),
        ),
        migrations.AddField(
            model_name="section",
            name="accepted_by",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.SET_NULL,
                related_name="+",
                to=settings.AUTH_USER_MODEL,
            ),
        ),
        migrations.AddField(
            model_name="section",
            name="accepted_revision",
            field=models.PositiveIntegerField(
                help_text="The number of the revision that maps and reports use.", null=True
            ),
        ),
        migrations.AlterField(
            model_name="section",
            name="accepted",
            field=models.BooleanField(
                default=False, help_text="Its newest revision is the accepted one."
            ),
        ),
        migrations.CreateModel(
            name="Change",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "subject",
                    models.CharField(
                        help_text="The kind of record, such as station.", max_length=20
                    ),
                ),
                ("subject_id", models.BigIntegerField()),
                ("before", interpretation.models.base.CompressedJSONField()),
                ("after", interpretation.models.base.CompressedJSONField()),
                (
                    "activity",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="changes",
                        to="interpretation.activity",
                    ),
                ),
            ],
            options={
                "ordering": ["-pk"],
                "indexes": [
                    models.Index(
                        fields=["subject", "subject_id"], name="interpretat_subject_79aa02_idx"
                    )
                ],
            },
        ),
    ]
