import asyncio
import shutil

import asyncpg

from sparring.v1 import golden_service_pb2 as pb
from sparring.v1.catalogue_service_pb2 import ListHistoryRequest
from sparring.v1.rebuild_service_pb2 import RebuildCatalogueRequest
from sparring_domain.suite import load_golden_cases
from sparring_runtime.text import pack
from tests.vectors.calls import EXAMPLE, PASSWORD, REFUND, Calls, refused

IN_OTHER_WORDS = {
    "I want my money back": "How do I get a refund for my order?",
    "I forgot my login credentials": "How do I reset my password?",
    "Can you send things abroad?": "Do you ship internationally?",
    "You billed me two times": "Why was I charged twice?",
    "Let me talk with a real person": "How do I speak to a human agent?",
    "What time does the shop close?": "What are your opening hours?",
}


async def test_a_question_in_other_words_finds_its_golden_case_first(calls):
    assert (await calls.add(*load_golden_cases(EXAMPLE))).created_count == 32
    for asked, question in IN_OTHER_WORDS.items():
        matches = await calls.search(asked)
        similarities = [match.similarity for match in matches]
        assert matches[0].golden_case.question == question
        assert len(matches) == 10 and similarities == sorted(similarities, reverse=True)


async def test_a_search_can_be_narrowed(calls):
    await calls.add(REFUND, PASSWORD)
    assert await calls.questions(PASSWORD.question, limit=1) == [PASSWORD.question]
    assert await calls.questions(PASSWORD.question, min_similarity=0.999) == [PASSWORD.question]
    assert await calls.questions(PASSWORD.question, category="money") == [REFUND.question]
    assert await calls.questions(PASSWORD.question, difficulty="hard") == []


async def test_adding_again_adds_nothing_and_a_new_answer_replaces_the_old(calls):
    await calls.add(REFUND, PASSWORD)
    assert await calls.add(REFUND, PASSWORD, REFUND) == pb.AddGoldenCasesResponse(unchanged_count=3)
    changed = pb.GoldenCase(question=PASSWORD.question, expected_answer="Call us.")
    assert await calls.add(changed) == pb.AddGoldenCasesResponse(updated_count=1)
    answers = [match.golden_case.expected_answer for match in await calls.search("password")]
    assert answers == ["Call us.", REFUND.expected_answer]


async def test_a_list_with_a_fault_adds_nothing(calls):
    with refused("INVALID_ARGUMENT", "golden_cases[1].expected_answer: is empty"):
        await calls.add(REFUND, pb.GoldenCase(question="Why?"))
    with refused("INVALID_ARGUMENT", "is also golden_cases[0]"):
        await calls.add(PASSWORD, pb.GoldenCase(question=PASSWORD.question, expected_answer="No."))
    assert not (await calls.ListGoldenCases(pb.ListGoldenCasesRequest())).golden_cases


async def test_a_search_follows_edits_and_deletions_and_history_keeps_them(calls):
    await calls.add(REFUND, PASSWORD)
    case = (await calls.search("refund"))[0].golden_case
    case.question = "Where is my parcel?"
    await calls.UpdateGoldenCase(pb.UpdateGoldenCaseRequest(golden_case=case))
    with refused("ABORTED", "has changed"):
        await calls.UpdateGoldenCase(pb.UpdateGoldenCaseRequest(golden_case=case))
    assert await calls.questions(case.question, min_similarity=0.999) == [case.question]
    await calls.DeleteGoldenCase(pb.DeleteGoldenCaseRequest(golden_case_id=case.id))
    assert await calls.questions(case.question, limit=1) == [PASSWORD.question]
    history = await calls.ListHistory(ListHistoryRequest(entry_id=case.id))
    assert [it.action for it in history.revisions] == ["created", "updated", "deleted"]


async def test_another_workspace_finds_nothing(host, calls):
    other = Calls(host)
    await calls.add(REFUND)
    assert await other.questions(REFUND.question) == []
    await other.add(PASSWORD)
    assert await other.questions(REFUND.question, limit=1) == [PASSWORD.question]
    theirs = (await calls.search("refund"))[0].golden_case.id
    with refused("NOT_FOUND", theirs):
        await other.GetGoldenCase(pb.GetGoldenCaseRequest(golden_case_id=theirs))


async def test_awkward_text_comes_back_as_it_went_in(calls):
    odd = pack("nul \0 lone \ud800 emoji 🙂")
    await calls.add(pb.GoldenCase(question=odd + " long" * 10**6, expected_answer=odd, category=odd))
    [match] = await calls.search(odd, category=odd)
    assert match.golden_case.expected_answer == odd and len(match.golden_case.question) > 5 * 10**6


async def test_a_deleted_store_is_restored_for_every_workspace(host, calls, tmp_path):
    other = Calls(host)
    await calls.add(REFUND, PASSWORD)
    await other.add(PASSWORD)
    before = await calls.search("money back")
    shutil.rmtree(tmp_path / "vectors")
    assert await calls.rebuild() == {"golden_test_cases": 2}
    assert await calls.search("money back") == before
    assert await other.questions("login") == [PASSWORD.question]


async def test_a_damaged_store_names_the_rebuild_that_repairs_it(calls, tmp_path):
    await calls.add(REFUND)
    (tmp_path / "vectors" / "golden_test_cases" / "meta.json").write_text("{")
    with refused("FAILED_PRECONDITION", "`sparring rebuild`"):
        await calls.search("refund")
    await calls.rebuild()
    assert await calls.questions("refund") == [REFUND.question]


async def test_two_hosts_share_one_local_store(start, calls):
    async with start() as second:
        both = (calls, Calls(second, calls.caller))
        added = await asyncio.gather(both[0].add(REFUND), both[1].add(PASSWORD))
        found = await asyncio.gather(*(it.questions("refund") for it in both * 3))
    assert not any(it.warnings for it in added)
    assert found == [[REFUND.question, PASSWORD.question]] * 6


async def test_a_bad_search_names_its_field(calls):
    with refused("INVALID_ARGUMENT", "text: is empty"):
        await calls.search(" ")
    with refused("INVALID_ARGUMENT", "limit"):
        await calls.search("a", limit=-1)
    with refused("INVALID_ARGUMENT", "min_similarity"):
        await calls.search("a", min_similarity=float("nan"))


async def test_a_rebuild_restores_the_read_tables_from_the_log(calls, shared_home):
    await calls.add(REFUND, PASSWORD)
    connection = await asyncpg.connect(shared_home.addresses.postgres_url("resource"))
    await connection.execute("DELETE FROM resource.entries WHERE workspace = $1", calls.caller.workspace)
    await connection.close()
    assert await calls.questions("refund") == []
    assert (await calls.RebuildCatalogue(RebuildCatalogueRequest())).event_count == 2
    assert await calls.questions("refund") == [REFUND.question, PASSWORD.question]
