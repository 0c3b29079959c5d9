import asyncio

import pytest

from sparring_judge.review import override_sender
from sparring_orchestrator.runs import OpenRun
from sparring_runtime.hosting.settings import SERVICES_OF_A_RUN
from tests.review.scene import Scene, refusal
from tests.support.hosted import hosted, new_caller


@pytest.mark.parametrize(
    ("lost_step", "successor"), [("replace_result", "command"), ("renew_ending", "server")]
)
async def test_an_override_that_its_command_left_half_way_arrives_once(shared_home, lost_step, successor):
    workspace = new_caller().workspace

    async def do_nothing(*_):
        pass

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(OpenRun, lost_step, do_nothing)
        patch.setattr(override_sender, "_DELIVERY_SECONDS", 0.2)
        async with (
            hosted(shared_home, SERVICES_OF_A_RUN, owner=workspace) as host,
            Scene(host, workspace) as scene,
        ):
            run = await scene.imported([1, 1])
            review = await scene.send((await scene.results(run))[0])
            assert await refusal(scene.decide(review, "fail")) == "UNAVAILABLE"
            assert (await scene.client.get_run(run.id)).aggregate.pass_rate == 1

    owner = new_caller().workspace if successor == "command" else ""
    async with (
        hosted(shared_home, ["orchestrator", "judge"], owner=owner) as host,
        Scene(host, workspace) as scene,
    ):
        async with asyncio.timeout(60):
            while (await scene.listed())[0].is_in_transit:
                await asyncio.sleep(0.01)
        assert (await scene.client.get_run(run.id)).aggregate.pass_rate == 0.5
        tail = [it.type for it in (await scene.log(run))[-4:]]
        assert tail == ["RunCompleted", "ResultRecorded", "RunAmended", "RunCompleted"]
