import pytest

from sparring.cli.commands.new_secrets import generate


@pytest.fixture
def secrets():
    return generate()
