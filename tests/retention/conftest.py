from datetime import UTC, datetime, timedelta
from types import SimpleNamespace

import pytest
import pytest_asyncio

from sparring_analytics.retention import wiring
from sparring_ops.stack import Stack
from sparring_runtime.hosting.settings import SERVICES_OF_A_RUN, SERVICES_WITH_LOGS
from tests.retention.team import Team
from tests.support.homes import ready_home
from tests.support.hosted import hosted
from tests.support.mock import running_mock

SERVICES = (*SERVICES_OF_A_RUN, "analytics")


class Clock:
    days_ahead = 0

    def __call__(self):
        return datetime.now(UTC) + timedelta(days=self.days_ahead)


@pytest.fixture(scope="module")
def world():
    """A home of its own, since a sweep with a moved clock would erase other tests' runs."""
    stack = Stack(ready_home(), SERVICES_WITH_LOGS)
    with stack as addresses, running_mock() as mock, pytest.MonkeyPatch.context() as patch:
        patch.setattr(wiring, "clock", clock := Clock())
        yield SimpleNamespace(path=stack.home, addresses=addresses, mock=mock, clock=clock)


@pytest.fixture
def clock(world):
    yield world.clock
    world.clock.days_ahead = 0


@pytest_asyncio.fixture(scope="module", loop_scope="module")
async def host(world):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("SPARRING_EMBEDDER", "stand-in")
        async with hosted(world, SERVICES) as host:
            yield host


@pytest.fixture
def team(host, world):
    return Team(host, world.mock)
