import asyncio
import json
import re
import signal
from collections import Counter

import grpc
import nats
import pytest
from grpc_health.v1.health_pb2 import HealthCheckRequest, HealthCheckResponse
from grpc_health.v1.health_pb2_grpc import HealthStub

from sparring.v1.events_pb2 import RunRequested, TurnProduced, VerdictReady
from sparring.v1.log_service_pb2 import ReadLogRequest
from sparring.v1.log_service_pb2_grpc import LogServiceStub
from sparring_runtime.events.credentials import connect_options
from sparring_runtime.hosting.rpc import open_channel
from tests.support.cluster import OWNER_KEY, running_cluster
from tests.support.command_line import processes_of, wait_until
from tests.support.homes import ready_home
from tests.support.mock import running_mock
from tests.support.suites import MODELS, essence, one_liner, talks


async def test_seven_processes_give_the_embedded_results_and_a_plain_subscriber_sees_the_events(sparring):
    suite = sparring.suite(**MODELS, cases=talks(5))
    embedded = sparring("run", suite, "--json", code=1).json

    # Fresh, so that no service or client leans on a module that only another imports.
    with running_cluster(sparring.fresh) as cluster:
        assert len({process.pid for process in cluster.replicas.values()}) == 7
        for replica in cluster.replicas:
            async with open_channel(cluster.address(replica), OWNER_KEY) as past_the_gateway:
                health = await HealthStub(past_the_gateway).Check(HealthCheckRequest())
                assert health.status == HealthCheckResponse.SERVING
                with pytest.raises(grpc.aio.AioRpcError, match="call the gateway"):
                    await LogServiceStub(past_the_gateway).ReadLog(ReadLogRequest())
        bus = await nats.connect(**connect_options(cluster.addresses.nats_url))
        subscription = await bus.subscribe("sparring.v1.default.>")
        await bus.flush()
        apart = (await asyncio.to_thread(cluster.client, "run", suite, "--json", code=1)).json
        expected = {
            "RunRequested": 1,
            "TurnProduced": 40,
            "ConversationEnded": 5,
            "VerdictReady": 5,
            "RunCompleted": 1,
        }
        messages = [await subscription.next_msg(60) for _ in range(sum(expected.values()))]
        await bus.close()
        rows = cluster.client("sql", "SELECT count() AS turns FROM conversation_turns", "--json").json
        printed = [
            json.loads(line) for line in cluster.client("events", "latest", "--follow").out.splitlines()
        ]

    assert essence(apart) == essence(embedded)
    assert rows == [{"turns": 20}]
    assert Counter(it.subject.rpartition(".")[2] for it in messages) == expected
    assert sorted(it.headers["ce-id"] for it in messages) == sorted(it["id"] for it in printed)
    assert (printed[0]["type"], printed[-1]["type"]) == ("RunRequested", "RunCompleted")

    def bodies(kind):
        subject = f"sparring.v1.default.run.{apart['run']['id']}.{kind.__name__}"
        return [kind.FromString(it.data) for it in messages if it.subject == subject]

    assert bodies(RunRequested)[0].conversation_count == 5
    assert [it.turn.index for it in bodies(TurnProduced) if it.case_name == "case 0"] == list(range(8))
    assert sorted(it.verdict.overall_score for it in bodies(VerdictReady)) == [40, 80, 80, 80, 80]


def test_a_service_on_loopback_needs_a_token_too(sparring):
    refused = sparring("serve", "analytics", "--nats-url", "nats://127.0.0.1:1", code=2)
    assert "SPARRING_SERVICE_TOKEN" in refused.err


def test_up_serves_those_with_its_key_refuses_local_features_and_resumes_by_itself(sparring, tmp_path):
    def start_up():
        server = local.start("up", "--port", 0)
        return server, local.using(**dict(re.findall(r"(\w+)=(\S+)", server.said("export .*\n")[0])))

    with running_mock("--latency-ms", 30) as mock:
        local = sparring.using(SPARRING_HOME=ready_home(tmp_path / "home"), **mock.environment)
        server, remote = start_up()
        assert "SPARRING_API_KEY" in remote.using(SPARRING_API_KEY="wrong")("runs", code=2).err
        (tmp_path / "agent.py").write_text("def respond(_): return 'Reply'")
        cases = [one_liner("one", "hi")]
        python = sparring.suite(agent={"python": "agent.py:respond"}, cases=cases)
        assert "a server does not run" in remote("run", python, code=2).err
        local("run", python)
        secretive = sparring.suite(
            agent={"endpoint": mock.endpoint, "headers": {"X": "${HOME}"}}, cases=cases
        )
        assert "HOME" in remote("run", secretive, code=2).err

        watcher = remote.start("run", sparring.suite(**MODELS, cases=talks(40), concurrency=4))
        run_id = watcher.run_id
        wait_until(lambda: mock.stats()["total"] > 20)
        server.send_signal(signal.SIGTERM)
        server.finish()
        watcher.send_signal(signal.SIGINT)
        assert "goes on at the server" in watcher.finish(3).err
        assert processes_of(tmp_path / "home") == []
        assert mock.stats()["total"] < 320
        assert "cannot reach the server" in remote("runs", code=3).err

        server, remote = start_up()
        remote("events", run_id, "--follow")
        assert remote("show", run_id, "--json").json["aggregate"]["passed_count"] == 32
        # A drain records the calls in flight, so not one is made again.
        assert mock.stats()["total"] == 320
