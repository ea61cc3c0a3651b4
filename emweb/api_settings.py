"""Settings of the API and of its OpenAPI document."""

from emweb import __version__

REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": [
        "interpretation.common.api.authentication.BearerAuthentication",
        "rest_framework.authentication.SessionAuthentication",
    ],
    "DEFAULT_FILTER_BACKENDS": ["django_filters.rest_framework.DjangoFilterBackend"],
    "DEFAULT_PAGINATION_CLASS": "interpretation.common.api.paging.Paging",
    "DEFAULT_PERMISSION_CLASSES": ["interpretation.common.api.authentication.WithinToken"],
    "DEFAULT_PARSER_CLASSES": [
        "interpretation.common.api.parsers.StorableJSONParser",
        "rest_framework.parsers.FormParser",
        "rest_framework.parsers.MultiPartParser",
    ],
    "DEFAULT_THROTTLE_CLASSES": ["interpretation.common.api.authentication.AccountThrottle"],
    "DEFAULT_RENDERER_CLASSES": ["interpretation.common.api.unknown_names.WarningRenderer"],
    "DEFAULT_SCHEMA_CLASS": "drf_spectacular.openapi.AutoSchema",
    "EXCEPTION_HANDLER": "interpretation.common.api.errors.handle",
    "TEST_REQUEST_DEFAULT_FORMAT": "json",
}
SPECTACULAR_SETTINGS = {
    "TITLE": "emweb API",
    "DESCRIPTION": "Surveys, data and runs. Send a token as `Authorization: Bearer TOKEN`.",
    "VERSION": __version__,
    "OAS_VERSION": "3.1.0",
    "SCHEMA_PATH_PREFIX": "/api/v1",
    "COMPONENT_SPLIT_REQUEST": True,
    "SERVE_INCLUDE_SCHEMA": False,
    "SWAGGER_UI_SETTINGS": {"deepLinking": True, "docExpansion": "none", "filter": True},
    "SWAGGER_UI_DIST": "SIDECAR",
    "SWAGGER_UI_FAVICON_HREF": "/static/emweb/logo.svg",
    "POSTPROCESSING_HOOKS": ["interpretation.common.api.schema.complete"],
}
