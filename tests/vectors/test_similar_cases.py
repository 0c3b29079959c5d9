import json

from sparring.v1 import similarity_service_pb2 as pb
from sparring.v1.case_service_pb2 import CreateCaseRequest, ImportCasesRequest
from sparring.v1.suite_pb2 import Case
from sparring_providers.embedders.model_files import HubModel
from tests.vectors.calls import Calls, refused

REFUND = Case(name="refund", initial_message="I would like a refund for my order, please.")
AGAIN = Case(name="again", initial_message="Please, I would like a refund for my order.")
LOGIN = Case(name="login", initial_message="I cannot sign in to my account.")


async def create(calls, case):
    return await calls.CreateCase(CreateCaseRequest(case={"definition": case}))


async def similar(calls, **like):
    return [case.name for case in (await calls.ListSimilarCases(pb.ListSimilarCasesRequest(**like))).cases]


async def test_cases_are_found_by_a_text_or_a_case_in_their_own_workspace(host, calls):
    refund, _, _ = [await create(calls, case) for case in (REFUND, LOGIN, AGAIN)]
    assert await similar(calls, text="forgotten password", limit=1) == ["login"]
    assert await similar(calls, case_id=refund.id) == ["again", "login"]
    assert await similar(Calls(host), text="refund") == []
    with refused("NOT_FOUND", refund.id):
        await similar(Calls(host), case_id=refund.id)


async def test_the_cases_nearest_to_a_change_are_ranked_first(calls):
    ranked = await calls.RankCases(pb.RankCasesRequest(text="New authentication flow", cases=[REFUND, LOGIN]))
    assert [case.index for case in ranked.cases] == [1, 0]


async def test_adding_a_near_duplicate_warns_and_still_adds_it(start):
    HubModel("Xenova/all-MiniLM-L6-v2").fetch()
    async with start(DUPLICATE_SIMILARITY="") as host:
        calls = Calls(host)
        refund, login, again = [await create(calls, case) for case in (REFUND, LOGIN, AGAIN)]
    assert not refund.warnings and not login.warnings
    [warning] = again.warnings
    assert again.id and f'"again" is a near-duplicate of "refund" ({refund.id})' in warning


async def test_a_bulk_import_embeds_nothing_then_or_on_the_next_create(start, provider):
    embedder = {"EMBEDDER": "openai/counting", "EMBEDDER_URL": provider.url, "EMBEDDER_KEY": "right-key"}
    async with start(DUPLICATE_SIMILARITY="", **embedder) as host:
        calls = Calls(host)
        cases = [{"name": f"case {number}", "initial_message": "refund"} for number in range(600)]
        await calls.ImportCases(ImportCasesRequest(text=json.dumps(cases)))
        assert provider.requests == []
        [warning] = (await create(calls, REFUND)).warnings
    assert "not checked for near-duplicates" in warning and "refund" not in str(provider.requests)


async def test_adding_a_case_downloads_no_model(start, tmp_path):
    async with start(DUPLICATE_SIMILARITY="", EMBEDDER="onnx/example/absent") as host:
        calls = Calls(host)
        assert [list((await create(calls, case)).warnings) for case in (REFUND, AGAIN)] == [[], []]
    assert not (tmp_path / "vectors").exists()
