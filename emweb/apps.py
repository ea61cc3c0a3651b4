"""Makes the Celery app the default one once Django is set up."""

from django.apps import AppConfig


class SiteConfig(AppConfig):
    name = "emweb"

    def ready(self) -> None:
        from emweb.celery import app

        app.set_default()
        import interpretation.team.audit  # noqa: F401 (it listens for lock-outs)
