"""What a user has told emweb about their files, kept for the next import."""

from django.db import models

from interpretation.models.accounts import User


class Preset(models.Model):
    """The import options of an instrument."""

    user = models.ForeignKey(User, models.CASCADE, related_name="presets")
    name = models.CharField(max_length=100)
    options = models.JSONField()

    class Meta:
        ordering = ["name"]
        constraints = [models.UniqueConstraint(fields=["user", "name"], name="preset_names")]

    def __str__(self) -> str:
        return self.name


class Mapping(models.Model):
    """What the columns of a table hold. It applies to every table with the same `key`."""

    user = models.ForeignKey(User, models.CASCADE, related_name="mappings")
    key = models.CharField(max_length=16)
    example = models.CharField(max_length=200, help_text="The file that it was made for.")
    method = models.CharField(max_length=20)
    headings = models.JSONField(help_text='One for each column. "-" skips it; empty keeps its own.')

    class Meta:
        ordering = ["pk"]
        constraints = [models.UniqueConstraint(fields=["user", "key"], name="one_mapping_each")]

    def __str__(self) -> str:
        return self.example
