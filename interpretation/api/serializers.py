"""The records as JSON."""

from rest_framework import serializers

from interpretation import models


class ActivitySerializer(serializers.ModelSerializer):
    user = serializers.CharField(allow_null=True)

    class Meta:
        model = models.Activity
        fields = ["id", "survey", "user", "text", "url", "created_at"]
