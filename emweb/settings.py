"""Settings. The defaults suit one machine; docs/operations.md lists the environment variables."""

import logging
import os
from datetime import timedelta
from typing import Any
from urllib.parse import urlsplit

import dj_database_url
import dj_email_url
from django.conf import global_settings

from compute import InputError
from compute.formats.limits import MAX_FILES
from emweb import api_settings, installation, redis_address

DATA_DIRECTORY = installation.data_directory()
CODE_VERSION = installation.code_version()
_FRONTEND = installation.package_directory("frontend")

SECRET_KEY = os.environ.get("EMWEB_SECRET_KEY") or installation.secret_key(DATA_DIRECTORY)
DEBUG = os.environ.get("EMWEB_DEBUG") == "1"
ALLOWED_HOSTS = ["localhost", "127.0.0.1", "[::1]"]
ALLOWED_HOSTS += os.environ.get("EMWEB_ALLOWED_HOSTS", "").replace(",", " ").split()

# The address that users type. With https, a proxy in front of the site is taken to provide it.
_ORIGIN = urlsplit(os.environ.get("EMWEB_ORIGIN", ""))
if _ORIGIN.hostname:
    ALLOWED_HOSTS.append(_ORIGIN.hostname)
    CSRF_TRUSTED_ORIGINS = [f"{_ORIGIN.scheme}://{_ORIGIN.netloc}"]
BEHIND_PROXY = SECURE_SSL_REDIRECT = SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = (
    _ORIGIN.scheme == "https"
)
if BEHIND_PROXY:
    SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
    SECURE_REDIRECT_EXEMPT = ["^healthz$"]
    SECURE_HSTS_SECONDS = 365 * 24 * 3600
    SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = True

SENDS_MAIL = bool(os.environ.get("EMAIL_URL"))
if SENDS_MAIL:
    globals().update(dj_email_url.config())
DEFAULT_FROM_EMAIL = os.environ.get("EMWEB_MAIL_FROM") or f"emweb@{_ORIGIN.hostname or 'localhost'}"

API_REQUESTS_PER_MINUTE = installation.number("EMWEB_RATE_LIMIT", 6000)
LIMIT_FACTOR = installation.number("EMWEB_LIMIT_FACTOR", 1)
BIN_DAYS = installation.number("EMWEB_BIN_DAYS", 30)

INSTALLED_APPS = [
    "emweb",
    "interpretation",
    "axes",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.messages",
    "django.contrib.sessions",
    "django.contrib.staticfiles",
    "django.forms",
    "django_filters",
    "django_htmx",
    "drf_spectacular",
    "drf_spectacular_sidecar",
    "rest_framework",
]
MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "emweb.static_files.StaticFiles",
    "emweb.compression.Compression",
    "emweb.middleware.Frame",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.auth.middleware.LoginRequiredMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "django_htmx.middleware.HtmxMiddleware",
    "axes.middleware.AxesMiddleware",
]
ROOT_URLCONF = "emweb.urls"
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [_FRONTEND / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "builtins": [
                "django.templatetags.static",
                "interpretation.templatetags.discussion",
                "interpretation.templatetags.display",
            ],
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
            ],
        },
    }
]
FORM_RENDERER = "interpretation.common.forms.rendering.Renderer"

# Immediate transactions make writers queue, where deferred ones would fail on a busy database.
SQLITE_OPTIONS = {
    "init_command": "PRAGMA journal_mode=WAL; PRAGMA synchronous=NORMAL",
    "transaction_mode": "IMMEDIATE",
    "timeout": 120,
}
_SQLITE = {
    "ENGINE": "django.db.backends.sqlite3",
    "NAME": DATA_DIRECTORY / "emweb.sqlite3",
    "OPTIONS": SQLITE_OPTIONS,
}
_URL = os.environ.get("DATABASE_URL")
_DATABASE: dict[str, Any] = dict(dj_database_url.parse(_URL)) if _URL else _SQLITE
if "sqlite" in _DATABASE["ENGINE"]:
    _DATABASE["OPTIONS"] = SQLITE_OPTIONS
elif "postgresql" in _DATABASE["ENGINE"]:
    _DATABASE["OPTIONS"] = {"connect_timeout": 5} | _DATABASE.get("OPTIONS", {})
DATABASES = {"default": _DATABASE | {"CONN_MAX_AGE": 600, "CONN_HEALTH_CHECKS": True}}
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

AUTH_USER_MODEL = "interpretation.User"
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": "django.contrib.auth.password_validation.MinimumLengthValidator"},
    {"NAME": "django.contrib.auth.password_validation.CommonPasswordValidator"},
]
AUTHENTICATION_BACKENDS = [
    "axes.backends.AxesStandaloneBackend",
    "django.contrib.auth.backends.ModelBackend",
]
# By name and address together, so that a stranger cannot lock a colleague out.
AXES_LOCKOUT_PARAMETERS = [["username", "ip_address"]]
AXES_FAILURE_LIMIT = 5
AXES_COOLOFF_TIME = timedelta(minutes=15)
AXES_RESET_COOL_OFF_ON_FAILURE_DURING_LOCKOUT = False
AXES_RESET_ON_SUCCESS = AXES_DISABLE_ACCESS_LOG = True
AXES_CLIENT_IP_CALLABLE = "interpretation.common.rates.address_of"
AXES_LOCKOUT_CALLABLE = "interpretation.team.views.signing_in.locked_out"
LOGIN_URL = LOGOUT_REDIRECT_URL = "sign-in"
LOGIN_REDIRECT_URL = "surveys"

TIME_ZONE = "UTC"
USE_I18N = False

# Static files are served from the installed packages, so there is nothing to collect.
STATIC_URL = "/static/"
STATICFILES_DIRS = [
    _FRONTEND / "static",
    ("plotly", installation.package_directory("plotly") / "package_data"),
]
STORAGES = global_settings.STORAGES | {
    "staticfiles": {"BACKEND": "emweb.static_files.VersionedStorage"}
}

DATA_UPLOAD_MAX_NUMBER_FILES = DATA_UPLOAD_MAX_NUMBER_FIELDS = MAX_FILES
DATA_UPLOAD_MAX_MEMORY_SIZE = 20 * 1024**2
FILE_UPLOAD_HANDLERS = ["interpretation.common.uploads.SpoolingUploadHandler"]

CELERY_BROKER_URL = os.environ.get("CELERY_BROKER_URL")
if not CELERY_BROKER_URL:
    CELERY_BROKER_URL = f"sqla+sqlite:///{DATA_DIRECTORY / 'broker.sqlite3'}"
    CELERY_BROKER_TRANSPORT = "emweb.broker:Transport"
elif redis_address.is_redis(CELERY_BROKER_URL):
    _REDIS = redis_address.parse(CELERY_BROKER_URL)
    # Celery prefers the environment's CELERY_BROKER_URL to that setting, but not to these two.
    CELERY_BROKER_READ_URL = CELERY_BROKER_WRITE_URL = _REDIS.broker_url
    CELERY_BROKER_USE_SSL = _REDIS.tls
    CELERY_BROKER_TRANSPORT_OPTIONS = _REDIS.options | {"max_retries": 0}
    # Several processes serve the site, and must count requests together.
    CACHES = {
        "default": {
            "BACKEND": "emweb.cache.ForgivingRedisCache",
            "LOCATION": [_REDIS.cache_url],
            "OPTIONS": _REDIS.options | _REDIS.tls,
        }
    }
CELERY_BROKER_CONNECTION_MAX_RETRIES = None
CELERY_TASK_IGNORE_RESULT = True
CELERY_WORKER_ENABLE_REMOTE_CONTROL = False
CELERY_WORKER_HIJACK_ROOT_LOGGER = False
CELERY_WORKER_PREFETCH_MULTIPLIER = 1

REST_FRAMEWORK = api_settings.REST_FRAMEWORK
SPECTACULAR_SETTINGS = api_settings.SPECTACULAR_SETTINGS

_STRUCTURED = os.environ.get("EMWEB_LOG_FORMAT") == "json"
_LEVEL = os.environ.get("EMWEB_LOG_LEVEL") or ("info" if _STRUCTURED else "warning")
if _LEVEL.upper() not in logging.getLevelNamesMapping():
    raise InputError(
        f'EMWEB_LOG_LEVEL must be debug, info, warning, error or critical, not "{_LEVEL}".'
    )
_LEVEL = _LEVEL.upper()
_PLAIN = {"format": "%(asctime)s %(levelname)s %(name)s: %(message)s"}
LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"own": {"()": "emweb.logs.JsonFormatter"} if _STRUCTURED else _PLAIN},
    "handlers": {"console": {"class": "logging.StreamHandler", "formatter": "own"}},
    "root": {"handlers": ["console"], "level": "WARNING"},
    "loggers": {
        **{name: {"level": _LEVEL} for name in ("emweb", "interpretation")},
        "gunicorn.error": {"level": _LEVEL, "handlers": [], "propagate": True},
        # Refused requests and a busy moment are everyday events. Lock-outs are in the audit trail.
        **{
            name: {"level": "ERROR"}
            for name in ("axes", "django.request", "gunicorn.access", "waitress.queue")
        },
    },
}
