import pytest

from sparring_providers.user_code.runner import Runner


@pytest.fixture
def runner():
    """The processes of one test, which end with it."""
    runner = Runner()
    with runner.in_use():
        yield runner
    runner.close()
