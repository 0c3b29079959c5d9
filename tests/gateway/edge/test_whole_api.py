"""Every RPC in `proto/`, through the real gateway to the real services. A new one is covered by itself."""

import asyncio
from collections import Counter
from contextlib import AsyncExitStack
from types import SimpleNamespace

import pytest
import pytest_asyncio
from grpc import StatusCode
from grpc.aio import AioRpcError

from sparring.v1.log_service_pb2 import ReadLogRequest
from sparring.v1.log_service_pb2_grpc import LogServiceStub
from sparring.v1.options_pb2 import ACCESS_EDITOR, ACCESS_OWNER, ACCESS_SIGNED_IN, ACCESS_VIEWER
from sparring.v1.run_service_pb2 import ImportRunRequest, WatchRunRequest
from sparring.v1.run_service_pb2_grpc import RunServiceStub
from sparring_gateway.service import gateway_of
from sparring_ops.stack import Stack
from sparring_providers.embedders.provider import ProviderEmbedder
from sparring_runtime.hosting.settings import SERVICES, SERVICES_WITH_LOGS
from tests.gateway.edge.workspace import METHODS, Client, Workspace, references
from tests.support.homes import ready_home
from tests.support.hosted import hosted
from tests.support.mock import running_mock
from tests.support.warm_chdb import warm_chdb

pytestmark = pytest.mark.asyncio(loop_scope="module")

READING = ("Compare", "Get", "List", "Read", "Watch", "Search", "Diff", "Export", "Pull", "Query", "Check")
# These work something out, and store nothing.
READING += ("Estimate", "Draft")
OWNERS_BUSINESS = ("sparring.v1.ApiKeyService", "sparring.v1.PlanService", "sparring.v1.WorkspaceService")
# A workspace's key is no person, and an owner is not the operator.
NOT_FOR_KEYS = {"CreateWorkspace", "LeaveWorkspace", "AcceptInvitation", "GrantPlan"}
FAULTS = (StatusCode.INTERNAL, StatusCode.UNAVAILABLE, StatusCode.UNIMPLEMENTED, StatusCode.DEADLINE_EXCEEDED)
OPEN = [name for name, method in METHODS.items() if method.access]


@pytest_asyncio.fixture(scope="module", loop_scope="module")
async def server(tmp_path_factory):
    async with AsyncExitStack() as cleanup:
        folder = tmp_path_factory.mktemp("whole")
        (folder / "plans.yaml").write_text(
            "pair: {name: Pair, limits: {runs: 5, scenarios: 2}, features: []}"
        )
        patch = cleanup.enter_context(pytest.MonkeyPatch.context())
        patch.setenv("SPARRING_PLANS_FILE", str(folder / "plans.yaml"))
        patch.setenv("SPARRING_EMBEDDER", "stand-in")
        # Everything is as near as can be, so only the workspace keeps it out of a search.
        patch.setattr(ProviderEmbedder, "embed", lambda _, texts: [[1.0, 0.0]] * len(texts))
        mock = cleanup.enter_context(running_mock())
        stack = Stack(ready_home(), SERVICES_WITH_LOGS)
        home = SimpleNamespace(addresses=cleanup.enter_context(stack), path=stack.home)
        cleanup.enter_context(warm_chdb(home.path))
        host = await cleanup.enter_async_context(hosted(home, SERVICES))
        gateway = gateway_of(host)
        _, operator_key = await gateway.access.local_owner(None)

        def client(key, workspace=""):
            made = Client(gateway.url, key, workspace)
            cleanup.push_async_callback(made.channel.close)
            return made

        async def workspace(name):
            made = Workspace(f"team-{name}", f"said{name}", mock.endpoint)
            await client(operator_key).do(
                "CreateWorkspace", {"workspace_id": made.id, "workspace": {"name": made.mark}}
            )
            founder = client(operator_key, made.id)
            for role in ("viewer", "editor", "owner"):
                key = {"name": role, "role": f"ROLE_{role.upper()}"}
                made.keys[role] = (await founder.do("CreateApiKey", {"api_key": key})).secret
            await made.fill(client(made.keys["owner"]))
            return made

        async def record_of(workspace):
            """Every event that any service holds of it."""
            events = []
            for service in SERVICES_WITH_LOGS:
                request, logs = ReadLogRequest(service=service), LogServiceStub(host.channel(service))
                while page := (await logs.ReadLog(request)).events:
                    events += [it for it in page if it.workspace == workspace.id]
                    request.after_position = page[-1].position
            assert events
            return events

        yield SimpleNamespace(
            client=client,
            workspace=workspace,
            record_of=record_of,
            operator=client(operator_key),
            ours=await workspace("alpha"),
            theirs=await workspace("beta"),
        )


async def walk(client, workspace, names=METHODS):
    return {name: await client.ask(name, workspace.sample(name)) for name in names}


def with_code(answers, *codes):
    return {name for name, answer in answers.items() if answer.code in codes}


async def test_no_key_a_wrong_key_and_another_workspaces_header_get_nothing(server):
    ours, theirs = server.ours, server.theirs
    before = await server.record_of(ours)
    for key in ("", ours.keys["owner"][:-1]):
        answers = await walk(server.client(key, ours.id), ours)
        assert with_code(answers, StatusCode.UNAUTHENTICATED) == set(OPEN)
        assert with_code(answers, StatusCode.PERMISSION_DENIED) == set(METHODS) - set(OPEN)
    answers = await walk(server.client(theirs.keys["owner"], ours.id), ours)
    assert with_code(answers, StatusCode.PERMISSION_DENIED) == set(METHODS)
    assert await server.record_of(ours) == before


async def test_a_viewer_only_reads(server):
    ours = server.ours
    before = await server.record_of(ours)
    answers = await walk(server.client(ours.keys["viewer"]), ours)
    allowed = set(METHODS) - with_code(answers, StatusCode.PERMISSION_DENIED)
    assert [name for name in allowed if not name.startswith(READING)] == []
    assert allowed == names_with(ACCESS_SIGNED_IN, ACCESS_VIEWER)
    assert "has no archived report" in answers["ReadArchivedReport"].error
    answered = allowed - {"ReadArchivedReport"}
    assert {name: answers[name].error for name in answered if answers[name].error} == {}
    # So the same requests would show a leak.
    for name in ("GetAgent", "ListResults", "ReadLog", "Query", "SearchGoldenCases", "SearchKnowledge"):
        assert ours.mark in answers[name].text, name
    assert await server.record_of(ours) == before


@pytest.mark.parametrize("role", ["editor", "owner"])
async def test_an_editor_and_an_owner_get_what_their_roles_allow(server, role):
    own = await server.workspace(role)
    answers = await walk(server.client(own.keys[role]), own, sorted(METHODS, key=lambda it: "Delete" in it))
    allowed = set(METHODS) - with_code(answers, StatusCode.PERMISSION_DENIED)
    levels = [ACCESS_SIGNED_IN, ACCESS_VIEWER, ACCESS_EDITOR, *[ACCESS_OWNER] * (role == "owner")]
    # The server offers no plan to choose.
    assert allowed - {"ChoosePlan"} == names_with(*levels) - {"ChoosePlan"}
    assert "FetchSecrets" in set(METHODS) - allowed
    assert {name: answers[name].error for name in with_code(answers, *FAULTS)} == {}
    governs = {it for it in allowed if METHODS[it].service in OWNERS_BUSINESS and not it.startswith(READING)}
    assert bool(governs) == (role == "owner")


def names_with(*levels):
    return {name for name, method in METHODS.items() if method.access in levels} - NOT_FOR_KEYS


async def test_another_workspaces_owner_sees_and_changes_nothing_with_our_ids(server):
    ours, theirs = server.ours, server.theirs
    stranger, before = server.client(theirs.keys["owner"]), await server.record_of(ours)
    # One person founded both, so their id is no secret.
    private = [ours.mark, *(value for kind, value in ours.ids.items() if kind != "user")]
    told, problems = set(), []

    async def attempt(name, request, path=()):
        answer = await stranger.ask(name, request)
        sent = {it for it in private if it.encode() in request.SerializeToString()}
        place = ".".join([name, *(it.name for it in path)])
        if leaked := [it for it in private if it in answer.text and it not in sent | told]:
            problems.append(f"{place} shows {leaked}")
        if answer.code in FAULTS:
            problems.append(f"{place} fails: {answer.error}")
        if sent and answer.code == StatusCode.OK:
            told.update(sent)
            if not ignores_or_filters_by(name, path):
                problems.append(f"{place} takes our id")

    for name in sorted(OPEN, key=lambda it: "Delete" in it):
        for path in references(METHODS[name].request_type.DESCRIPTOR):
            # Alone, and among ids of their own that would not be refused.
            for request in (METHODS[name].request_type(), theirs.sample(name)):
                ours.put_id(request, path)
                await attempt(name, request, path)
        await attempt(name, theirs.sample(name))
    assert problems == []
    assert await server.record_of(ours) == before


def ignores_or_filters_by(name, path):
    is_output_only = path[-1].name == "id" and not name.startswith("Update")
    # The services fill these in themselves, and look nothing up by them.
    is_output_only |= path[-1].full_name in ("sparring.v1.Cell.matrix_id", "sparring.v1.Case.entry_id")
    # An estimate of an unsaved suite looks nothing up.
    return is_output_only or name in (
        "ListRuns",
        "ReadLog",
        "CreateSubscription",
        "RankCases",
        "EstimateSuite",
    )


async def test_fifty_requests_racing_for_the_last_run_of_the_quota_get_one(server):
    own = await server.workspace("racing")
    grant = {"workspace_id": own.id, "plan_id": "pair", "period": "BILLING_PERIOD_MONTHLY"}
    await server.operator.do("GrantPlan", grant)
    editor = server.client(own.keys["editor"])
    # Two runs, a shrink and a bisect have used four of the five, and a refused request uses none.
    assert (await editor.ask("CreateRun", {"suite_id": "0" * 32})).code == StatusCode.NOT_FOUND
    answers = await asyncio.gather(*(editor.ask("CreateRun", own.sample("CreateRun")) for _ in range(50)))
    assert Counter(it.code for it in answers) == {StatusCode.OK: 1, StatusCode.RESOURCE_EXHAUSTED: 49}
    assert len((await editor.do("ListRuns")).runs) == 3


async def test_deleting_a_scenario_frees_its_place_in_the_plan(server):
    own = await server.workspace("drawing")
    grant = {"workspace_id": own.id, "plan_id": "pair", "period": "BILLING_PERIOD_MONTHLY"}
    await server.operator.do("GrantPlan", grant)
    editor = server.client(own.keys["editor"])
    answers = await asyncio.gather(
        *(editor.ask("CreateScenario", {"scenario": {"name": it}}) for it in "abc")
    )
    assert Counter(it.code for it in answers) == {StatusCode.OK: 1, StatusCode.RESOURCE_EXHAUSTED: 2}
    await editor.do("DeleteScenario", {"scenario_id": "one"})
    await editor.do("CreateScenario", {"scenario": {"name": "d"}})
    [usage] = (it for it in (await editor.do("GetUsage")).quotas if it.quota == "scenarios")
    assert (usage.used, usage.limit) == (2, 2)


async def test_a_catalogue_agent_is_probed_only_on_a_plan_with_red_teaming(server):
    own = await server.workspace("probing")
    editor = server.client(own.keys["editor"])
    probing = {"agent_id": own.ids["agent"], "red_team": {"strategies": ["jailbreak"], "intensity": 0}}
    run = {"run_id": (await editor.do("CreateRun", probing)).id}
    assert (await editor.do("WatchRun", run)).run.aggregate.red_team.strategies[0].unproven_count == 1
    suite = own.sample("SaveSuite")
    suite.cases.extend((await editor.do("ReadSuite", probing)).cases)
    with_a_probe = {"suite_id": (await editor.do("SaveSuite", suite)).suite_id}

    grant = {"workspace_id": own.id, "plan_id": "free", "period": "BILLING_PERIOD_MONTHLY"}
    await server.operator.do("GrantPlan", grant)
    for name, request in (
        ("CreateRun", probing),
        ("CreateRun", with_a_probe),
        ("CreateRun", {"suite_id": own.ids["suite"], "source_run_id": run["run_id"]}),
        ("ImportRun", ImportRunRequest(config=suite.config, cases=suite.cases)),
        ("ResumeRun", run),
        ("KeepFindings", run),
    ):
        answer = await editor.ask(name, request)
        assert (answer.code, "red_teaming" in answer.error) == (StatusCode.RESOURCE_EXHAUSTED, True), name
    await editor.do("CreateRun", own.sample("CreateRun"))


async def test_an_open_stream_ends_when_its_key_is_revoked(server):
    own = await server.workspace("revoking")
    owner = server.client(own.keys["owner"])
    hanging = {
        "name": "held",
        "initial_message": "#hang",
        "checks": [{"type": "contains", "value_json": '"a"'}],
    }
    case = await owner.do("CreateCase", {"case": {"definition": hanging}})
    held = await owner.do("CreateSet", {"set": {"name": "held"}, "case_ids": [case.id]})
    run = await owner.do("CreateRun", {"agent_id": own.ids["agent"], "set_id": held.id})
    key = own.things["api_key"]
    watch = RunServiceStub(server.client(key.secret).channel).WatchRun(WatchRunRequest(run_id=run.id))
    await watch.read()
    await owner.do("RevokeApiKey", {"key_id": key.id})
    with pytest.raises(AioRpcError, match="UNAUTHENTICATED"):
        while True:
            assert (await watch.read()).run.status == "running"
    await owner.do("CancelRun", {"run_id": run.id})
