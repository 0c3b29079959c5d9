import pytest

from tests.gateway.edge.stand_ins import standing_edge


@pytest.fixture
async def edge(monkeypatch):
    monkeypatch.setenv("SPARRING_ALLOWED_ORIGINS", "https://App.example:443/")
    async with standing_edge() as standing:
        yield standing


@pytest.fixture(params=[True, False], ids=["in one process", "apart"])
def is_direct(request, edge, monkeypatch):
    """A test that takes it runs for both ways in which a unary call reaches its service."""
    monkeypatch.setattr(edge.host, "serves", lambda service: request.param)
    return request.param
