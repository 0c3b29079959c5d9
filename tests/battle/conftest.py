import pytest

from tests.battle.arena import Arena
from tests.models.fixtures import other_server, private_price_file, server  # noqa: F401


@pytest.fixture
def arena(server):  # noqa: F811
    return Arena(server)
