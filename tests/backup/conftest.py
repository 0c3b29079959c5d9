from contextlib import ExitStack
from types import SimpleNamespace

import pytest

from sparring_ops.stack import Stack
from sparring_runtime.hosting.settings import SERVICES_WITH_LOGS
from tests.support.homes import ready_home


@pytest.fixture
def running():
    """Keeps a home's servers up until the test ends, in the form that `hosted` takes."""
    with ExitStack() as stacks:
        yield lambda home: SimpleNamespace(
            path=home, addresses=stacks.enter_context(Stack(home, SERVICES_WITH_LOGS))
        )


@pytest.fixture
def home():
    return ready_home()
