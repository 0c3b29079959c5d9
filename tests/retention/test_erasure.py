import asyncio
import io
import json
import shutil

import pytest
from pypdf import PdfReader

from sparring.v1 import retention_service_pb2 as api
from sparring.v1.case_service_pb2 import CaseEntry, CreateCaseRequest, ListCasesRequest
from sparring.v1.case_service_pb2_grpc import CaseServiceStub
from sparring.v1.erasure_service_pb2 import ERASURE_CAUSE_EXPIRED, BeginErasureRequest, ErasureBegun
from sparring.v1.erasure_service_pb2_grpc import ErasureServiceStub
from sparring.v1.golden_service_pb2 import CreateGoldenCaseRequest, GoldenCase, SearchGoldenCasesRequest
from sparring.v1.golden_service_pb2_grpc import GoldenServiceStub
from sparring.v1.log_service_pb2 import EraseLogRequest
from sparring.v1.log_service_pb2_grpc import LogServiceStub
from sparring.v1.suite_pb2 import Case
from sparring_analytics import open_store
from sparring_analytics.retention import wiring
from sparring_providers.embedders.provider import ProviderEmbedder
from sparring_resource.vectors.qdrant import LocalQdrant
from sparring_runtime.hosting.caller import Caller
from tests.retention.team import EVERYWHERE, LOGS, Team, until
from tests.secrets.workspace import Workspace, refusal_of
from tests.support.hosted import hosted

pytestmark = pytest.mark.asyncio(loop_scope="module")


async def test_an_expired_run_keeps_its_figures_and_a_rebuild_brings_no_text_back(team, clock, world):
    run = await team.run()
    assert (run.progress.passed, run.progress.failed, run.progress.errors) == (1, 1, 1)
    await team.client.set_baseline(run.id)
    trends = await team.views(["daily_rollups"])
    compared = await team.client.compare_runs("baseline", run.id, None)
    clock.days_ahead = 366
    assert (await team.apply(validate_only=True)).erased_run_ids == [run.id]
    assert await team.places_of_word(run.id) == EVERYWHERE

    # Two at once, as replicas would.
    assert [list(it.problems) for it in await asyncio.gather(team.apply(), team.apply())] == [[], []]
    assert await team.places_of_word(run.id) == set()
    report = await team.archived(run.id)
    assert [it["status"] for it in json.loads(report)["results"]] == ["passed", "failed", "error"]
    pdf = "".join(it.extract_text() for it in PdfReader(io.BytesIO(await team.archived(run.id, "pdf"))).pages)
    assert "case 1" in pdf and team.word not in pdf + report.decode()
    async with open_store(None, world.path / "analytics").session() as session:
        replaced = "SELECT count() FROM system.parts WHERE table = 'stored_turns' AND rows AND NOT active"
        assert await session.execute(replaced) == "0"

    again = await team.client.compare_runs("baseline", run.id, None)
    assert "transcripts are gone" in again.warnings[-1]
    assert compared.causes and not again.causes
    del again.warnings[:], compared.warnings[:], compared.causes[:]
    assert again == compared
    rows = await team.views()
    assert rows["daily_rollups"] == trends["daily_rollups"] != []
    shutil.rmtree(world.path / "analytics")
    assert await team.views() == rows

    for call in (
        team.client.resume_run(run.id, errors=True, max_cost=None),
        team.client.create_run(await team.save_suite(), source=run.id),
    ):
        code, message = await refusal_of(call)
        assert code == "FAILED_PRECONDITION" and "transcripts were erased" in message


async def test_nothing_is_deleted_while_the_report_cannot_be_archived(team, clock, world):
    run = await team.run()
    (world.path / "archive").mkdir(exist_ok=True)
    (obstacle := world.path / "archive" / team.id).touch()
    code, message = await refusal_of(team.retention.EraseRun(api.EraseRunRequest(run_id=run.id)))
    assert code == "UNAVAILABLE" and "nothing was deleted" in message
    clock.days_ahead = 366
    outcome = await team.apply()
    assert not outcome.erased_run_ids and "SPARRING_ARCHIVE" in outcome.problems[0]
    assert await team.places_of_word(run.id) == EVERYWHERE
    obstacle.unlink()
    assert (await team.apply()).erased_run_ids == [run.id]


async def test_a_server_finishes_by_itself_an_erasure_that_a_crash_cut_short(team, world, monkeypatch):
    run = await team.run()
    begun = BeginErasureRequest(run_id=run.id, erasure=ErasureBegun(cause=ERASURE_CAUSE_EXPIRED))
    await ErasureServiceStub(team.host.channel("orchestrator")).BeginErasure(
        begun, metadata=Caller(team.id).metadata
    )
    assert team.word in repr(await team.log("simulator", run.id))
    monkeypatch.setattr(wiring, "FIRST_SWEEP_SECONDS", 0)

    async def is_gone():
        return not await team.places_of_word(run.id)

    async with hosted(
        world, ["analytics"], is_embedded=False, addresses=dict.fromkeys(LOGS, team.host.address)
    ):
        await until(is_gone)


async def test_a_run_that_hangs_for_a_year_is_cancelled_and_a_refused_upload_is_erased(team, clock):
    run = await team.client.create_run(await team.save_suite(["#hang"]))
    cases = [Case(name="a", initial_message=team.word)]
    await refusal_of(team.client.import_run("no recordings", run.config, cases, []))
    assert len({it.run_id for it in await team.log("orchestrator") if team.word in repr(it)}) == 2
    assert not (await team.apply()).erased_run_ids
    clock.days_ahead = 366
    assert (await team.apply()).erased_run_ids == [run.id]
    assert json.loads(await team.archived(run.id))["run"]["status"] == "cancelled"
    assert team.word not in repr([await team.log(service) for service in LOGS])


async def test_erasing_one_run_spares_the_others_and_only_services_reach_the_logs(team, host, world):
    erased, kept, stranger = await team.run(), await team.run(), Team(host, world.mock)
    request = api.EraseRunRequest(run_id=kept.id)
    assert (await refusal_of(stranger.retention.EraseRun(request)))[0] == "NOT_FOUND"
    request = EraseLogRequest(service="simulator", run_ids=[kept.id])
    assert (await refusal_of(LogServiceStub(team.channel).EraseLog(request)))[0] == "PERMISSION_DENIED"
    await LogServiceStub(host.channel("simulator")).EraseLog(request, metadata=Caller(stranger.id).metadata)
    await team.retention.EraseRun(api.EraseRunRequest(run_id=erased.id))
    assert await team.places_of_word(erased.id) == set()
    assert await team.places_of_word(kept.id) == EVERYWHERE
    assert await team.tiers() == {"hot": 1, "erased": 1}
    assert (await refusal_of(stranger.archived(erased.id)))[0] == "NOT_FOUND"
    assert (await refusal_of(team.archived(kept.id)))[0] == "NOT_FOUND"


async def test_an_erased_workspace_is_empty_for_good_and_can_be_used_again(team, host, world, monkeypatch):
    monkeypatch.setattr(ProviderEmbedder, "embed", lambda _, texts: [[1.0, 0.0]] * len(texts))
    neighbour = Team(host, world.mock)
    archived, run, theirs = await team.run(), await team.run(), await neighbour.run()
    await team.retention.EraseRun(api.EraseRunRequest(run_id=archived.id))
    old_suite, cases, vault = (
        await team.save_suite(),
        CaseServiceStub(team.channel),
        Workspace(host, team.caller),
    )
    await cases.CreateCase(
        CreateCaseRequest(case=CaseEntry(definition=Case(name="a", initial_message=team.word)))
    )
    await vault.set("TOKEN", f"key-{team.word}")
    for owner in (team, neighbour):
        golden, case = GoldenServiceStub(owner.channel), GoldenCase(question=owner.word, expected_answer="a")
        await golden.CreateGoldenCase(CreateGoldenCaseRequest(golden_case=case))
        await golden.SearchGoldenCases(SearchGoldenCasesRequest(text="a"))
    wrong = api.EraseWorkspaceRequest(confirmation=neighbour.id)
    assert (await refusal_of(team.retention.EraseWorkspace(wrong)))[0] == "INVALID_ARGUMENT"
    assert await team.places_of_word(run.id) == EVERYWHERE

    assert (
        await team.retention.EraseWorkspace(api.EraseWorkspaceRequest(confirmation=team.id))
    ).run_count == 2
    async with open_store(None, world.path / "analytics").session() as session:
        assert team.id.encode().hex() not in await session.execute("SHOW DATABASES")
    assert not any((await team.views()).values())
    assert await team.places_of_word(run.id) == set()
    assert team.word not in repr([await team.log(service) for service in ("resource", *LOGS)])
    assert not (await cases.ListCases(ListCasesRequest())).cases
    for owner, count in ((team, 0), (neighbour, 1)):
        async with LocalQdrant(world.path / "vectors").session("golden_test_cases", owner.id) as session:
            assert await session.run(session.index.count) == count
    assert await vault.values("TOKEN") == {}
    assert not (world.path / "archive" / team.id).exists()
    assert (await refusal_of(team.client.create_run(old_suite)))[0] == "NOT_FOUND"

    later = await team.run()
    assert later.progress == run.progress
    shutil.rmtree(world.path / "analytics")
    assert await team.rows("SELECT run_id FROM runs") == [{"run_id": later.id}]
    assert await neighbour.places_of_word(theirs.id) == EVERYWHERE
