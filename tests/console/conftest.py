"""One server and one browser for all of the console's tests. Each test has a workspace of its own."""

import os
from itertools import count

import pytest

from tests.console.driver import Console, new_tab
from tests.console.server import Server
from tests.support.browser import chromium
from tests.support.command_line import CommandLine, clean_environment
from tests.support.mock import running_mock

_workspaces = count(1)


@pytest.fixture(scope="package")
def server_mock():
    """The server's OpenAI, and an agent's endpoint."""
    with running_mock() as mock:
        yield mock


@pytest.fixture(scope="package")
def server(tmp_path_factory, server_mock):
    folder = tmp_path_factory.mktemp("console")
    command_line = CommandLine(folder, clean_environment()).using(
        SPARRING_HOME=folder / "home",
        SPARRING_CONSOLE_FOLDER=os.environ.get("SPARRING_CONSOLE_FOLDER"),
        **server_mock.environment,
    )
    try:
        yield Server(command_line).start()
    finally:
        command_line.stop_all()


# Not for the whole session: Playwright holds the thread's event loop, which other tests need.
@pytest.fixture(scope="package")
def owners_browser(server):
    with chromium() as browser:
        context = browser.new_context()
        assert context.request.get(server.link).ok
        yield context


@pytest.fixture(scope="package")
def tabs(owners_browser):
    """The owner's, and one that shares no cookie with it."""
    return new_tab(owners_browser), new_tab(owners_browser.browser.new_context())


@pytest.fixture
def console(server, tabs):
    workspace = f"team-{next(_workspaces)}"
    request = {"workspace_id": workspace, "workspace": {"name": workspace.replace("team-", "Team ")}}
    server.call("WorkspaceService/CreateWorkspace", "default", request)
    console = Console(tabs[0], server, workspace, guests_tab=tabs[1])
    yield console
    console.close()
    assert not console.faults
