import pytest

from tests.models.fixtures import other_server, private_price_file, server  # noqa: F401
from tests.scenario.playing import World


@pytest.fixture
def world(server):  # noqa: F811
    return World(server)
