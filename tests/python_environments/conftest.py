from contextlib import closing

import pytest

from sparring_providers.user_code.runner import Runner
from tests.models.fixtures import private_price_file, server  # noqa: F401


@pytest.fixture(scope="session")
def processes():
    with closing(Runner()) as runner:
        yield runner


@pytest.fixture
def children(processes):
    """Shares the child processes among the tests."""
    with processes.in_use():
        yield
