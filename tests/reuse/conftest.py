import os
from collections import Counter

import pytest

import sparring as sdk
from tests.support.command_line import clean_environment


@pytest.fixture
async def client(shared_home, mock, monkeypatch, tmp_path):
    """With the mock as its OpenAI."""
    monkeypatch.chdir(tmp_path)
    for name in set(os.environ) - set(clean_environment()):
        monkeypatch.delenv(name)
    for name, value in mock.environment.items():
        monkeypatch.setenv(name, value)
    async with sdk.AsyncClient(home=shared_home.path) as opened:
        yield opened


@pytest.fixture
def paid(mock):
    """Gives the calls that the mock got since it was last asked, by model."""
    seen = Counter()

    def since():
        new = Counter(mock.stats()["calls"]) - seen
        seen.update(new)
        return dict(new)

    return since
