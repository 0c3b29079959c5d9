import sys

import huggingface_hub
import pytest

from sparring.v1.golden_service_pb2 import ListGoldenCasesRequest
from sparring_providers.embedders.model_files import HubModel
from sparring_resource.vectors.settings import read_settings
from sparring_runtime.hosting.host import CannotStart
from tests.vectors.calls import PASSWORD, REFUND, Calls, refused


def using(provider, key="right-key"):
    return {"EMBEDDER": "openai/counting", "EMBEDDER_URL": provider.url, "EMBEDDER_KEY": key}


async def test_a_collection_refuses_another_embedder_until_it_is_rebuilt(start, calls, provider):
    await calls.add(REFUND, PASSWORD)
    async with start(**using(provider)) as host:
        calls = Calls(host, calls.caller)
        with refused("FAILED_PRECONDITION", "is now openai/counting; run `sparring rebuild`"):
            await calls.search("refund")
        assert await calls.rebuild() == {"golden_test_cases": 2}
        provider.requests.clear()
        # (1, 0, 0, 0.1) with itself, and with (0, 1, 0, 0.1).
        assert [it.similarity for it in await calls.search("refund")] == pytest.approx(
            [1, 0.01 / 1.01], abs=1e-5
        )
        assert [request["input"] for request in provider.requests] == [["refund"]]

        provider.topics = ("refund", "password")
        with refused("FAILED_PRECONDITION", "has 4 dimensions, and the embedder now gives 3"):
            await calls.search("refund")
        await calls.rebuild()
        assert await calls.questions("password", limit=1) == [PASSWORD.question]


async def test_a_refused_key_is_not_shown_and_does_not_cost_the_collection(start, calls, provider):
    await calls.add(REFUND)
    async with start(**using(provider, "planted-key")) as host:
        with refused("FAILED_PRECONDITION", "SPARRING_EMBEDDER_KEY") as raised:
            await Calls(host, calls.caller).rebuild()
        with refused("FAILED_PRECONDITION", "was made with onnx/"):
            await Calls(host, calls.caller).search("refund")
    assert "planted" not in raised.value.details()


async def test_a_folder_can_hold_the_model(start, tmp_path):
    folder = tmp_path / "model"
    folder.mkdir()
    async with start(EMBEDDER=folder) as host:
        calls = Calls(host)
        assert "needs model.onnx and tokenizer.json" in (await calls.add(REFUND, PASSWORD)).warnings[0]
        for file in HubModel("Xenova/all-MiniLM-L6-v2").fetch():
            (folder / file.name).symlink_to(file)
        assert await calls.questions("I want my money back", limit=1) == [REFUND.question]


async def test_a_model_that_cannot_be_downloaded_says_what_to_do(start, monkeypatch):
    def offline(*_):
        raise ConnectionError

    monkeypatch.setattr(huggingface_hub, "hf_hub_download", offline)
    async with start(EMBEDDER="onnx/example/absent") as host:
        [warning] = (await Calls(host).add(REFUND)).warnings
    assert "could not be downloaded" in warning and "SPARRING_EMBEDDER to a folder" in warning


async def test_without_the_extra_only_searching_is_refused(calls, monkeypatch):
    monkeypatch.setitem(sys.modules, "qdrant_client", None)
    assert await calls.rebuild() == {}
    assert (await calls.add(REFUND)).created_count == 1
    assert len((await calls.ListGoldenCases(ListGoldenCasesRequest())).golden_cases) == 1
    with refused("FAILED_PRECONDITION", "[vectors]"):
        await calls.search("refund")


@pytest.mark.parametrize(
    ("name", "value"),
    [("SPARRING_QDRANT_URL", "qdrant:6333"), ("SPARRING_DUPLICATE_SIMILARITY", "90")],
)
def test_a_wrong_setting_is_named(name, value):
    with pytest.raises(CannotStart, match=name):
        read_settings({name: value})
