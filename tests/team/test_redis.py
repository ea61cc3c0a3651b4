"""The broker and the rate limiter understand CELERY_BROKER_URL alike."""

import logging
import runpy

import pytest
from celery import Celery
from kombu.exceptions import OperationalError

from compute import InputError
from interpretation.common import rates
from tests.servers import Redis, SecureRedis
from tests.support import ROOT

TLS, BY_ADDRESS = (
    f"rediss://:{{password}}@{host}:{{tls}}/3" for host in ("localhost", "127.0.0.1")
)


@pytest.fixture(scope="module")
def server():
    with SecureRedis() as running:
        yield running


@pytest.fixture
def configure(server, settings, monkeypatch):
    """Set the site up for a URL, and return its Celery app."""

    def configure(url):
        values = {"tls": server.tls_port, "ca": f"ssl_ca_certs={server.authority}"}
        monkeypatch.setenv("CELERY_BROKER_URL", url.format_map(vars(server) | values))
        found = runpy.run_path(str(ROOT / "emweb" / "settings.py"))
        settings.CACHES = found["CACHES"]
        app = Celery(set_as_current=False, fixups=[])
        app.config_from_object(found, namespace="CELERY")
        return app

    server.client().flushall()
    monkeypatch.setattr("emweb.cache.ForgivingRedisCache.quiet_until", 0.0, raising=False)
    original = settings.CACHES
    yield configure
    settings.CACHES = original


def deliver(app):
    with app.connection_for_write() as writer, app.connection_for_read() as reader:
        writer.ensure_connection(max_retries=0).SimpleQueue("trial").put("hello")
        return reader.SimpleQueue("trial").get_nowait().payload


def three_requests():
    return [rates.allowed("trial", 2, 10**9) for _ in range(3)]


@pytest.mark.parametrize(
    "url",
    [
        "redis://:{password}@127.0.0.1:{port}/3",
        "redis://default:{password}@127.0.0.1:{port}?db=3&socket_timeout=2.5",
        "redis://:{password}@127.0.0.1:{port}/3;redis://:{password}@localhost:{port}/3",
        "redis+socket://:{password}@{socket}?virtual_host=3",
        "redis+socket://:{password}@{socket}?db=3",
        "unix://:{password}@{socket}?db=3",
        TLS + "?{ca}",
        TLS + "?{ca}&ssl_cert_reqs=CERT_REQUIRED",
        TLS + "?{ca}&ssl_cert_reqs=required&ssl_min_version=772",
        TLS.replace("rediss", "redis") + "?{ca}",
        TLS.replace("rediss", "REDISS") + "?{ca}",
        *(f"{BY_ADDRESS}?ssl_cert_reqs={word}" for word in ("CERT_NONE", "none", "None", "0")),
        *(f"{BY_ADDRESS}?{{ca}}&ssl_check_hostname={word}" for word in ("false", "0", "No")),
    ],
)
def test_both_clients_reach_the_same_database(server, configure, url):
    assert deliver(configure(url)) == "hello"
    assert three_requests() == [True, True, False]
    assert list(server.client().info("keyspace")) == ["db3"]


@pytest.mark.parametrize(
    "url",
    [
        TLS,
        TLS + "?ssl_cert_reqs=CERT_OPTIONAL",
        TLS + "?ssl_check_hostname=false",
        BY_ADDRESS + "?{ca}",
        BY_ADDRESS + "?{ca}&ssl_cert_reqs=CERT_REQUIRED",
    ],
)
def test_neither_client_trusts_an_unknown_authority_or_another_name(server, configure, url, caplog):
    with pytest.raises(OperationalError, match="certificate verify failed"):
        deliver(configure(url))
    assert three_requests() == [True] * 3
    assert "certificate verify failed" in caplog.text and server.password not in caplog.text
    assert not server.client().info("keyspace")


def test_a_limiter_that_cannot_count_says_so_once_and_recovers(configure, caplog):
    with Redis() as own:
        configure(f"redis://:{own.password}@127.0.0.1:{own.port}")
        own.stop()
        assert three_requests() == [True] * 3
        (record,) = caplog.records
        assert record.levelno == logging.WARNING and "Rate limits are not enforced" in caplog.text
        own.start()
        assert three_requests() == [True, True, False]


@pytest.mark.parametrize(
    ("url", "message"),
    [
        (TLS + "?ssl_cert_reqs=nope", "ssl_cert_reqs cannot be"),
        (TLS + "?ssl_check_hostname=", "ssl_check_hostname cannot be"),
        (TLS + "?ssl_ca_cert=a.pem", 'no option "ssl_ca_cert"'),
        (TLS + "?ssl_ca_certs=absent.pem", 'ssl_ca_certs names "absent.pem"'),
        (TLS + "a", "database"),
        ("redis://:{password}@localhost:port/0", "malformed"),
        ("redis+socket://:{password}@{socket}?{ca}", "A socket has no TLS"),
        (TLS + ";redis://localhost:{port}", "same options"),
    ],
)
def test_a_mistake_is_named_at_the_start(server, configure, url, message):
    with pytest.raises(InputError, match=f"CELERY_BROKER_URL.*{message}") as refusal:
        configure(url)
    assert server.password not in str(refusal.value)
