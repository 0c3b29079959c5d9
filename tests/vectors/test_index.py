"""One contract for local mode, the HTTP client over the local engine, and a real server."""

import os
import secrets

import pytest

from sparring_resource.vectors.index import Point
from sparring_resource.vectors.qdrant import LocalQdrant, QdrantServer
from sparring_runtime.hosting.refusals import Refusal
from tests.support.qdrant_http import KEY, running_qdrant
from tests.vectors.calls import PASSWORD, REFUND, Calls, refused


@pytest.fixture
def stand_in():
    with running_qdrant() as server:
        yield server


@pytest.fixture(params=["local", "http", "server"])
def qdrant(request, tmp_path):
    if request.param == "http":
        return QdrantServer(request.getfixturevalue("stand_in").url, KEY)
    if request.param == "local":
        return LocalQdrant(tmp_path / "vectors")
    if not (url := os.environ.get("SPARRING_TEST_QDRANT_URL")):
        pytest.skip("SPARRING_TEST_QDRANT_URL names no server")
    return QdrantServer(url, os.environ.get("SPARRING_TEST_QDRANT_KEY", ""))


def nearest(index, **where):
    return [(hit.source, round(hit.similarity, 4)) for hit in index.nearest([[2, 0]], 10, where)[0]]


async def test_an_index_keeps_each_workspaces_points_and_position_apart(qdrant):
    collection = f"test_{secrets.token_hex(6)}"
    async with qdrant.session(collection, "a") as session:
        assert session.index.embedder() is None
        session.index.create("model", 2, ["colour"])
        points = [
            Point("x", 0, [3, 4], {"colour": "red"}),
            Point("x", 1, [0, 1], {}),
            Point("y", 0, [1, 0], {}),
        ]
        session.index.replace(["x", "y"], points)
        session.index.save_position(7)
    async with qdrant.session(collection, "b") as session:
        assert (nearest(session.index), session.index.position()) == ([], 0)
        session.index.replace(["x"], [Point("x", 0, [1, 1], {})])
        session.index.clear()
        assert session.index.count() == 0
    async with qdrant.session(collection, "a") as session:
        index = session.index
        assert (index.embedder(), index.dimensions(), index.position(), index.count()) == ("model", 2, 7, 3)
        assert nearest(index) == [("y", 1), ("x", 0.6), ("x", 0)]
        assert nearest(index, colour=["red"]) == [("x", 0.6)]
        index.replace(["x"], [Point("x", 0, [4, 3], {})])
        assert nearest(index) == [("y", 1), ("x", 0.8)]
        index.drop_collection()
        assert index.embedder() is None


async def test_a_server_that_is_not_qdrant_is_reported_with_its_setting(provider):
    with pytest.raises(Refusal, match="answered with HTTP 501; check SPARRING_QDRANT_URL"):
        async with QdrantServer(provider.url, "").session("any", "a") as session:
            await session.run(session.index.embedder)


async def embedder_of(qdrant):
    async with qdrant.session("any", "a") as session:
        return await session.run(session.index.embedder)


async def test_a_wrong_key_is_reported_with_its_setting(stand_in):
    with pytest.raises(Refusal, match=r"HTTP 401; .* SPARRING_QDRANT_KEY"):
        await embedder_of(QdrantServer(stand_in.url, "wrong"))


async def test_a_server_that_would_forget_the_embedder_is_refused_until_it_is_upgraded(stand_in):
    qdrant, stand_in.version = QdrantServer(stand_in.url, KEY), "1.9.7"
    with pytest.raises(Refusal, match=r"version 1\.9\.7; upgrade it to 1\.16"):
        await embedder_of(qdrant)
    stand_in.version = "2.0.0-dev"
    assert await embedder_of(qdrant) is None


async def test_a_rate_limit_is_waited_out_unless_the_wait_is_long(stand_in):
    qdrant, stand_in.throttled = QdrantServer(stand_in.url, KEY), 2
    assert (await embedder_of(qdrant), stand_in.throttled) == (None, 0)
    stand_in.throttled, stand_in.retry_after = 1, 3600
    with pytest.raises(Refusal, match="rate limit is used up"):
        await embedder_of(qdrant)


async def test_a_strict_server_names_a_missing_index_and_the_next_change_makes_it(stand_in, start):
    async with start(QDRANT_URL=stand_in.url, QDRANT_KEY=KEY) as host:
        calls = Calls(host)
        await calls.add(REFUND)
        assert await calls.questions("money back", category="money") == [REFUND.question]
        del stand_in.indexes["golden_test_cases"]["category"]
        with refused("UNAVAILABLE", 'Index required but not found for "category"'):
            await calls.search("money back", category="money")
        await calls.add(PASSWORD)
        assert await calls.questions(PASSWORD.question, category="money") == [REFUND.question]
