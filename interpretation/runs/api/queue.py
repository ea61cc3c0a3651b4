"""The queues and their workers."""

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import api_view
from rest_framework.request import Request
from rest_framework.response import Response

from interpretation.models import User
from interpretation.runs import queue


class QueueSerializer(serializers.Serializer):
    name = serializers.CharField()
    workers = serializers.IntegerField()
    waiting = serializers.IntegerField(help_text="Parts, of everybody's runs.")
    running = serializers.IntegerField()


class WorkerSerializer(serializers.Serializer):
    id = serializers.IntegerField()
    host = serializers.CharField(help_text="For administrators.")
    queues = serializers.ListField(child=serializers.CharField())
    code_version = serializers.CharField()
    same_version = serializers.BooleanField(help_text="As the web server's.")
    started_at = serializers.DateTimeField()
    busy = serializers.BooleanField()
    run = serializers.IntegerField(allow_null=True, help_text="If you may see it.")


class QueueStateSerializer(serializers.Serializer):
    queues = QueueSerializer(many=True)
    workers = WorkerSerializer(many=True)


@extend_schema(responses=QueueStateSerializer)
@api_view()
def queue_state(request: Request) -> Response:
    """The queues and the living workers. Without a worker, runs wait."""
    assert isinstance(request.user, User)
    return Response(QueueStateSerializer(queue.overview(request.user)).data)
