import gc
import os
import signal
from pathlib import Path
from types import SimpleNamespace

import pytest
from hypothesis import settings

from sparring_ops.stack import Stack
from sparring_runtime.hosting.settings import SERVICES_WITH_LOGS
from tests.support.command_line import CommandLine, clean_environment
from tests.support.homes import ready_home
from tests.support.longest_first import longest_first
from tests.support.mock import running_mock

settings.register_profile("seeded", derandomize=True, max_examples=60, deadline=None, database=None)
settings.load_profile("seeded")

# Otherwise adding a case would be slower, and might warn, on a machine that has the embedding model.
os.environ["SPARRING_DUPLICATE_SIMILARITY"] = "off"

# NumPy's idle threads spin for a while in every process that imports it.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

# Started in the background, pytest ignores Ctrl-C, and so would the processes that tests interrupt.
signal.signal(signal.SIGINT, signal.default_int_handler)

PUBLIC_DATA = Path(__file__).parents[2] / "shared" / "data"


def pytest_collection():
    gc.disable()


@pytest.hookimpl(trylast=True)
def pytest_collection_modifyitems(config, items):
    if worker := getattr(config, "workerinput", None):
        items[:] = longest_first(items, worker["workercount"])


@pytest.hookimpl(wrapper=True)
def pytest_report_to_serializable():
    """A lone surrogate in a failure's text would crash the worker that reports it."""
    return _encodable((yield))


def _encodable(value):
    if isinstance(value, dict):
        return {key: _encodable(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return type(value)(map(_encodable, value))
    return value.encode(errors="backslashreplace").decode() if isinstance(value, str) else value


def pytest_collection_finish():
    """What has been imported lives to the end, so no garbage collection need walk it."""
    gc.freeze()
    gc.enable()


@pytest.fixture
def mock():
    with running_mock() as server:
        yield server


@pytest.fixture(scope="session")
def public_data():
    if not PUBLIC_DATA.is_dir():
        pytest.skip(f"the public data sets are not at {PUBLIC_DATA}")
    return PUBLIC_DATA


@pytest.fixture(scope="session")
def shared_home():
    """One home whose servers stay up, for the tests that are not about starting and stopping them."""
    stack = Stack(ready_home(), SERVICES_WITH_LOGS)
    with stack as addresses:
        yield SimpleNamespace(path=stack.home, addresses=addresses)


@pytest.fixture
def sparring(tmp_path, shared_home, mock):
    """The command, in an empty folder, with the mock as its OpenAI."""
    command_line = CommandLine(tmp_path, clean_environment())
    yield command_line.using(SPARRING_HOME=shared_home.path, **mock.environment)
    command_line.stop_all()
