import pytest

from tests.team.deployment import Team


@pytest.fixture(scope="package")
def deployed(tmp_path_factory):
    with Team(tmp_path_factory.mktemp("team")) as running:
        yield running


@pytest.fixture
def team(deployed):
    """With one worker process."""
    if not deployed.workers:
        deployed.add_worker()
    return deployed
