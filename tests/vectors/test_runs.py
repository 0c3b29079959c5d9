"""Golden references and similar cases, in real runs."""

import json
import secrets

import pytest
import yaml

from sparring.v1 import similarity_service_pb2 as pb
from sparring.v1.case_service_pb2 import CaseEntry, CreateCaseRequest
from sparring.v1.run_pb2 import Result, Run
from sparring.v1.run_service_pb2 import CreateRunRequest, WatchRunRequest
from sparring.v1.suite_service_pb2 import SaveSuiteRequest
from sparring_domain.suite import load_suite
from sparring_resource.vectors.outcomes import is_result_of
from sparring_runtime.hosting.settings import SERVICES_OF_A_RUN
from tests.support.suites import one_liner
from tests.vectors.calls import PASSWORD, REFUND, Calls, refused


@pytest.fixture
async def calls(start):
    async with start(SERVICES_OF_A_RUN, owner=secrets.token_hex(8)) as host:
        yield Calls(host)


@pytest.fixture
def run(calls, tmp_path, mock):
    async def running(cases, **settings):
        file = tmp_path / "suite.yaml"
        file.write_text(yaml.safe_dump({"agent": {"endpoint": mock.endpoint}, "cases": cases, **settings}))
        suite = load_suite(file)
        request = SaveSuiteRequest(name=suite.name, config=suite.config, cases=suite.cases)
        saved = await calls.SaveSuite(iter([request]))
        created = await calls.CreateRun(CreateRunRequest(suite_id=saved.suite_id))
        async for _ in calls.WatchRun(WatchRunRequest(run_id=created.id, progress_only=True)):
            pass
        return created.id

    return running


def references_in(request):
    question = request["messages"][1]["content"]
    return [
        json.loads(line) for line in question.partition("<references>\n")[2].partition("</")[0].splitlines()
    ]


async def test_the_nearest_golden_answers_reach_the_judge_only_when_it_asks(calls, run, provider):
    judge = {"model": "openai/judge", "base_url": provider.url}
    cases = [{"name": "a", "initial_message": "I want my money back"}]
    with refused("FAILED_PRECONDITION", "`sparring golden add FILE`"):
        await run(cases, judge=judge | {"golden_references": 1})
    await calls.add(REFUND, PASSWORD)

    await run(cases, judge=judge | {"golden_references": 1})
    [reference] = references_in(provider.requests[-1])
    assert (reference["question"], reference["expected_answer"]) == (REFUND.question, REFUND.expected_answer)

    await run(cases, judge=judge)
    assert references_in(provider.requests[-1]) == []


async def test_a_failed_case_lists_similar_ones_and_how_they_last_did(calls, run):
    stored = {}
    for name, message in (("repay", "Please refund my order"), ("weather", "Will it rain?")):
        definition = {"name": name, "initial_message": message}
        stored[name] = (await calls.CreateCase(CreateCaseRequest(case={"definition": definition}))).id
    await run([one_liner("repay", "Please refund my order", "never")])
    later = await run([one_liner("repay", "Please refund my order")], repetitions=2)
    last = await run(
        [one_liner("refund", "I want a refund", "never"), one_liner("lost", "Cancel my order", "no")]
    )

    like = pb.CaseInRun(run_id="latest", case_name="refund")
    found = await calls.ListSimilarCases(
        pb.ListSimilarCasesRequest(case_in_run=like, with_last_outcomes=True)
    )
    assert [
        (it.name, it.case_id, it.last_outcome.run_id, it.last_outcome.passed, it.last_outcome.failed)
        for it in found.cases
    ] == [
        ("repay", stored["repay"], later, 2, 0),
        ("lost", "", last, 0, 1),
        ("weather", stored["weather"], "", 0, 0),
    ]
    with refused("NOT_FOUND", 'no case "absent"'):
        await calls.ListSimilarCases(
            pb.ListSimilarCasesRequest(case_in_run={"run_id": last, "case_name": "absent"})
        )


def test_a_result_is_never_taken_for_that_of_a_namesake():
    web, app, loose = (
        CaseEntry(id=it or "loose", collection=it, definition={"name": "refund", "initial_message": "Hi"})
        for it in ("web", "app", "")
    )
    from_file = Result(case_name="refund", transcript=[{"role": "user", "content": "Hello"}])
    assert [is_result_of(from_file, Run(name="web"), it) for it in (web, app, loose)] == [True, False, False]
    from_catalogue = Result(case_name="refund", entry_id="app")
    assert [is_result_of(from_catalogue, Run(name="web"), it) for it in (web, app, loose)] == [
        False,
        True,
        False,
    ]
