import dj_database_url
import pytest
from django.core.cache import cache
from django.db import connections
from hypothesis import settings

from tests.servers import PostgreSQL

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")


def pytest_addoption(parser):
    parser.addoption("--postgresql", action="store_true", help="instead of SQLite")


@pytest.fixture(scope="session")
def django_db_modify_db_settings(request):
    if not request.config.getoption("postgresql"):
        yield
        return
    with PostgreSQL() as server:
        connections["default"].close()
        del connections["default"]
        connections.settings["default"] |= dj_database_url.parse(server.url("postgres"))
        connections.settings["default"]["OPTIONS"] = {}
        assert connections["default"].vendor == "postgresql"
        yield


@pytest.fixture(autouse=True)
def _fresh_counts():
    cache.clear()
