from typing import Any

import django.db.models.deletion
import django.db.models.functions.datetime
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models


def count_points_and_parts(apps: Any, editor: Any) -> None:
    dataset, run, part = (
        apps.get_model("interpretation", name).objects.using(editor.connection.alias)
        for name in ("Dataset", "Run", "Part")
    )
    for pk in list(dataset.values_list("pk", flat=True)):
        one = dataset.filter(pk=pk)
        columns = one.values_list("measured", flat=True).get()["columns"]
        one.update(points=max(map(len, columns.values()), default=0))
    sizes = part.filter(run=models.OuterRef("pk")).order_by().values("run")
    counted = sizes.annotate(size=models.Count("pk")).values("size")
    run.filter(models.Exists(sizes)).update(size=models.Subquery(counted))


class Migration(migrations.Migration):
    dependencies = [
        ("interpretation", "0002_lines_and_habits"),
    ]

    operations = [
        migrations.CreateModel(
            name="AuditEvent",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("actor", models.CharField(blank=True, max_length=150)),
                (
                    "address",
                    models.CharField(
                        blank=True, help_text="Where the request came from.", max_length=45
                    ),
                ),
                ("text", models.TextField()),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now)),
            ],
            options={
                "ordering": ["-pk"],
            },
        ),
        migrations.CreateModel(
            name="Receipt",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("key", models.CharField(max_length=255)),
                ("fingerprint", models.CharField(max_length=64)),
                ("status", models.PositiveSmallIntegerField(default=0)),
                ("body", models.TextField(blank=True)),
                (
                    "created_at",
                    models.DateTimeField(db_index=True, default=django.utils.timezone.now),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Worker",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("host", models.CharField(max_length=255)),
                ("queues", models.CharField(help_text="Parted by spaces.", max_length=50)),
                ("code_version", models.CharField(max_length=50)),
                (
                    "started_at",
                    models.DateTimeField(db_default=django.db.models.functions.datetime.Now()),
                ),
                (
                    "seen_at",
                    models.DateTimeField(db_default=django.db.models.functions.datetime.Now()),
                ),
            ],
            options={
                "ordering": ["pk"],
            },
        ),
        migrations.AddField(
            model_name="activity",
            name="changed_at",
            field=models.DateTimeField(default=django.utils.timezone.now, editable=False),
        ),
        migrations.AddField(
            model_name="borehole",
            name="changed_at",
            field=models.DateTimeField(default=django.utils.timezone.now, editable=False),
        ),
        migrations.AddField(
            model_name="dataset",
            name="changed_at",
            field=models.DateTimeField(default=django.utils.timezone.now, editable=False),
        ),
        migrations.AddField(
            model_name="dataset",
            name="points",
            field=models.PositiveIntegerField(default=0),
        ),
        migrations.AddField(
            model_name="link",
            name="changed_at",
            field=models.DateTimeField(default=django.utils.timezone.now, editable=False),
        ),
        migrations.AddField(
            model_name="membership",
            name="changed_at",
            field=models.DateTimeField(default=django.utils.timezone.now, editable=False),
        ),
        migrations.AddField(
            model_name="notification",
            name="changed_at",
            field=models.DateTimeField(default=django.utils.timezone.now, editable=False),
        ),
        migrations.AddField(
            model_name="part",
            name="failures",
            field=models.PositiveSmallIntegerField(
                default=0, help_text="Attempts whose worker died."
            ),
        ),
        migrations.AddField(
            model_name="profile",
            name="changed_at",
            field=models.DateTimeField(default=django.utils.timezone.now, editable=False),
        ),
        migrations.AddField(
            model_name="run",
            name="changed_at",
            field=models.DateTimeField(default=django.utils.timezone.now, editable=False),
        ),
        migrations.AddField(
            model_name="run",
            name="queue",
            field=models.CharField(default="quick", max_length=10),
        ),
        migrations.AddField(
            model_name="run",
            name="size",
            field=models.PositiveIntegerField(default=1, help_text="The number of its parts."),
        ),
        migrations.AddField(
            model_name="sample",
            name="changed_at",
            field=models.DateTimeField(default=django.utils.timezone.now, editable=False),
        ),
        migrations.AddField(
            model_name="section",
            name="changed_at",
            field=models.DateTimeField(default=django.utils.timezone.now, editable=False),
        ),
        migrations.AddField(
            model_name="sourcefile",
            name="changed_at",
            field=models.DateTimeField(default=django.utils.timezone.now, editable=False),
        ),
        migrations.AddField(
            model_name="station",
            name="changed_at",
            field=models.DateTimeField(default=django.utils.timezone.now, editable=False),
        ),
        migrations.AddField(
            model_name="survey",
            name="changed_at",
            field=models.DateTimeField(default=django.utils.timezone.now, editable=False),
        ),
        migrations.AddField(
            model_name="thread",
            name="changed_at",
            field=models.DateTimeField(default=django.utils.timezone.now, editable=False),
        ),
        migrations.AddField(
            model_name="token",
            name="expires_at",
            field=models.DateTimeField(null=True),
        ),
        migrations.AddField(
            model_name="token",
            name="read_only",
            field=models.BooleanField(default=False),
        ),
        migrations.AddField(
            model_name="token",
            name="surveys",
            field=models.JSONField(
                help_text="The ids that it is limited to. Null for all.", null=True
            ),
        ),
        migrations.AddField(
            model_name="token",
            name="used_at",
            field=models.DateTimeField(help_text="Last, to within an hour.", null=True),
        ),
        migrations.AddField(
            model_name="unit",
            name="changed_at",
            field=models.DateTimeField(default=django.utils.timezone.now, editable=False),
        ),
        migrations.AddField(
            model_name="user",
            name="served_at",
            field=models.DateTimeField(editable=False, help_text="By a worker, last.", null=True),
        ),
        migrations.AlterField(
            model_name="part",
            name="touched_at",
            field=models.DateTimeField(help_text="When its state last changed."),
        ),
        migrations.AddIndex(
            model_name="activity",
            index=models.Index(fields=["survey", "-id"], name="interpretat_survey__5c7832_idx"),
        ),
        migrations.AddIndex(
            model_name="part",
            index=models.Index(fields=["run", "state", "id"], name="interpretat_run_id_cef58a_idx"),
        ),
        migrations.AddIndex(
            model_name="run",
            index=models.Index(fields=["survey", "-id"], name="interpretat_survey__3a593f_idx"),
        ),
        migrations.AddIndex(
            model_name="run",
            index=models.Index(
                fields=["survey", "changed_at"], name="interpretat_survey__a7af1c_idx"
            ),
        ),
        migrations.AddField(
            model_name="auditevent",
            name="survey",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.SET_NULL,
                related_name="audit_events",
                to="interpretation.survey",
            ),
        ),
        migrations.AddField(
            model_name="receipt",
            name="user",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE,
                related_name="+",
                to=settings.AUTH_USER_MODEL,
            ),
        ),
        migrations.AddField(
            model_name="worker",
            name="part",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.SET_NULL,
                related_name="workers",
                to="interpretation.part",
            ),
        ),
        migrations.AddConstraint(
            model_name="receipt",
            constraint=models.UniqueConstraint(fields=("user", "key"), name="one_answer_each"),
        ),
        *(
            migrations.AddIndex(
                model_name="dataset",
                index=models.Index(
                    fields=["survey", f"{end}_resistivity"], name=f"datasets_by_{end}"
                ),
            )
            for end in ("lowest", "highest")
        ),
        migrations.RunPython(count_points_and_parts, migrations.RunPython.noop),
    ]
