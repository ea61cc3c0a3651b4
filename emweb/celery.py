"""The Celery app."""

from celery import Celery

app = Celery("emweb", include=["interpretation.runs.tasks"])
app.config_from_object("django.conf:settings", namespace="CELERY")
